from __future__ import annotations

from typing import Any

import click

import gpuseed
from gpuseed.io.alignments.choice import READERS
from gpuseed.training.train import DEFAULT_LEVELS, TRAINABLE

from .. import options as shared
from .. import values
from ..output import check_files, emit_listing
from ..terminal import ProgressMeter


@click.command("train", short_help="A model fitted to real alignments.")
@click.argument("alignments", nargs=-1, required=True, metavar="ALIGNMENT...")
@click.option("-o", "--output", metavar="FILE", required=True, help="The model file to write.")
@click.option("--kind", type=click.Choice(TRAINABLE), help="[default: codon; markov with --order]")
@click.option(
    "--levels",
    type=values.POSITIVE,
    help=f"A codon model's conservation levels.  [default: {DEFAULT_LEVELS}]",
)
@click.option("--order", type=values.COUNT, help="A Markov model's order.  [default: 3]")
@click.option(
    "-l",
    "--length",
    type=values.POSITIVE,
    help="Of the windows that a codon model is fitted to.  [default: 64]",
)
@shared.species
@click.option(
    "--input-format",
    type=click.Choice(["auto", *READERS, "bam"]),
    default="auto",
    help="Override the guess.",
)
@click.option("--random-seed", type=values.COUNT, help="Chooses the windows.  [default: 0]")
@shared.threads
@click.option(
    "--format", type=click.Choice(["table", "tsv", "csv", "json"]), help="Of the report on the fit."
)
def command(**options: Any) -> None:
    """Fit a model to real alignments.

    They may be MAF, AXT, aligned FASTA, XMFA, PAF with cs, SAM or BAM with MD or cs, or BLAST's
    table with qseq and sseq.

    The report gives likelihoods as log2 per column; higher is better. Use the model with --model.
    """
    check_files(options)
    kind = options["kind"] or ("codon" if options["order"] is None else "markov")
    with ProgressMeter("columns") as meter:
        alignments = gpuseed.read_alignments(
            options["alignments"],
            species=options["species"],
            format=options["input_format"],
            progress=meter,
        )
        settings = shared.pick(options, "order levels length random_seed threads")
        fitted = gpuseed.train(alignments, kind, progress=meter.stage("rounds"), **settings)
    gpuseed.save_model(fitted.model, options["output"])
    if options["output"] != "-":
        figures = {name: value for name, value in vars(fitted).items() if name != "model"}
        emit_listing([{"kind": kind, **figures}], "training", {**options, "output": None})
