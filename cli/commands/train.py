"""`gpuseed train`"""

from __future__ import annotations

from typing import Any

import click

from gpuseed.io.alignments.choice import READERS, read_alignments
from gpuseed.io.model_files import save_model
from gpuseed.io.tables import FORMATS
from gpuseed.training.train import DEFAULT_LEVELS, DEFAULT_ORDER, TRAINABLE, train

from .. import values
from ..command import Command, given
from ..options.alignments import SPECIES
from ..options.output import check_files, write_listing
from ..options.run import RANDOM_SEED, THREADS
from ..terminal import ProgressMeter

_MODEL_FILE = click.Option(
    ["-o", "--output"],
    type=values.FILE,
    metavar="FILE",
    required=True,
    help="The model file to write.",
)
_KIND = click.Option(
    ["--kind"],
    type=click.Choice(TRAINABLE),
    help="The kind of model.  [default: codon; hmm for proteins; markov with --order]",
)
_ALPHABET = click.Option(
    ["--alphabet"],
    type=click.Choice(["dna", "protein"], case_sensitive=False),
    default="dna",
    help="What the alignments hold.  [default: dna]",
)
_INDELS = click.Option(
    ["--indels"],
    is_flag=True,
    help="Keep the gaps in the model. Without this, it describes gapless stretches.",
)
_REPORT_FORMAT = click.Option(
    ["--format"], type=click.Choice(FORMATS), help="Of the report on the fit."
)
_INPUT_FORMAT = click.Option(
    ["--input-format"],
    type=click.Choice(["auto", *READERS, "bam"]),
    default="auto",
    metavar="FORMAT",
    help=f"{', '.join(READERS)}, bam.  [default: by the contents]",
)
_ORDER = click.Option(
    ["--order"], type=values.COUNT, help=f"The letters of context.  [default: {DEFAULT_ORDER}]"
)
_LEVELS = [
    click.Option(
        ["--levels"],
        type=values.POSITIVE,
        help=f"Conservation levels.  [default: {DEFAULT_LEVELS['codon']} for codons, "
        f"else {DEFAULT_LEVELS['hmm']}]",
    ),
    click.Option(
        ["-l", "--length"],
        type=values.POSITIVE,
        help="Of the windows that it is fitted to.  [default: 64]",
    ),
    RANDOM_SEED,
    THREADS,
]


@click.command(
    "train",
    cls=Command,
    examples=[
        "gpuseed train pair.maf -o pair.json",
        "gpuseed train hits.tsv family.a3m --alphabet protein -l 40 -o proteins.json",
        "gpuseed train multiz.maf.gz --species hg38,mm10 --order 2 -o markov.json",
    ],
    arguments=[
        click.Argument(
            ["alignments"], type=values.FILE, nargs=-1, required=True, metavar="ALIGNMENT..."
        )
    ],
    groups={
        "Common options": [_MODEL_FILE, _ALPHABET, _KIND, _INDELS, _REPORT_FORMAT],
        "Reading the files": [SPECIES, _INPUT_FORMAT],
        "Models with conservation levels": _LEVELS,
        "Markov models": [_ORDER],
    },
)
def command(**options: Any) -> None:
    """Fit a model to real alignments.

    They may be MAF, AXT, aligned FASTA, Clustal, A3M, Stockholm, XMFA, PAF with cs, SAM or BAM with
    MD or cs, or a table with aligned sequences from BLAST, DIAMOND or MMseqs2.

    The report gives likelihoods as log2 per column; higher is better. Use the model with --model.
    """
    check_files(options)
    if (options["alphabet"], options["kind"]) == ("protein", "codon"):
        raise click.UsageError("proteins have no codons; use --kind hmm")
    usual = "hmm" if options["alphabet"] == "protein" else "codon"
    kind = options["kind"] or (usual if options["order"] is None else "markov")
    arguments = given(options, "order", "levels", "length", "indels", "random_seed", "threads")
    with ProgressMeter("columns") as meter:
        alignments = read_alignments(
            options["alignments"],
            species=options["species"],
            format=options["input_format"],
            alphabet=options["alphabet"],
            progress=meter,
        )
        fitted = train(alignments, kind, progress=meter.stage("rounds"), **arguments)
    save_model(fitted.model, options["output"])
    if options["output"] != "-":
        report = {
            "kind": kind,
            "columns": fitted.columns,
            "identity": fitted.identity,
            "log_likelihood": fitted.log_likelihood,
            "held_out": fitted.held_out,
            "p_indel": fitted.p_indel,
        }
        write_listing([report], "training", options["format"])
