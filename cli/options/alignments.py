"""The options that bring in real alignments."""

from __future__ import annotations

import os

import click

from gpuseed.errors import InputError
from gpuseed.results import Results

from .. import values
from ..command import Options
from ..terminal import ProgressMeter

SPECIES = click.Option(
    ["--species"], type=values.TWO_NAMES, help="The two rows to use from a multiple alignment."
)
REAL_ALIGNMENTS = [
    click.Option(
        ["--alignments"],
        type=values.FILE,
        metavar="FILE",
        multiple=True,
        help="Add the hit rate observed on these real alignments. Repeatable.",
    ),
    SPECIES,
]


def check_alignments(options: Options) -> None:
    if options.get("species") and not options.get("alignments"):
        raise click.UsageError("--species needs --alignments")
    for name in options.get("alignments", ()):
        if name != "-" and not os.access(name, os.R_OK):
            raise InputError(f"cannot read {name}: there is no such readable file")


def with_observed_rates(results: Results, options: Options) -> Results:
    if not options.get("alignments"):
        return results
    from gpuseed.io.alignments.choice import read_alignments
    from gpuseed.training.observe import observe

    with ProgressMeter("columns") as meter:
        alignments = read_alignments(
            options["alignments"],
            species=options["species"],
            alphabet=results.problems[0].alphabet,
            progress=meter,
        )
        return observe(results, alignments)
