from __future__ import annotations

from typing import Any

import click

import gpuseed
from gpuseed.io.seed_lists.choice import INPUT_FORMATS

from .. import options as shared
from .. import values
from ..output import check_files, emit
from ..terminal import ProgressMeter


@click.command("rank", short_help="The seeds in files, best first.")
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@click.option("--top", type=values.POSITIVE, help="Keep only the best N, in constant memory.")
@click.option("--column", metavar="NAME|N", help="The column of a table that holds the seeds.")
@click.option("--as-family", is_flag=True, help="All the seeds of a file are one family.")
@click.option(
    "--input-format",
    type=click.Choice(INPUT_FORMATS, case_sensitive=False),
    default="auto",
    metavar="LAYOUT",
    help=f"{', '.join(INPUT_FORMATS[1:])}.  [default: by the contents]",
)
@shared.input_notation
@shared.problem()
@shared.estimate
@shared.alignments
@shared.engine
@shared.output
def command(**options: Any) -> None:
    """The seeds in the files, best first. - is standard input.

    A file holds a seed on each line, or is a table with a column of seeds. LAST's .seed files are
    read too, and the output of gpuseed, iedera, rasbhari, SpEED, ALeS and PerFSeeB.
    """
    (problem,) = shared.problems(options)
    check_files(options)
    seeds = gpuseed.read_seeds(
        options["files"],
        format=options["input_format"],
        notation=options["input_notation"],
        column=options["column"],
        as_family=options["as_family"],
    )
    with ProgressMeter("seeds") as meter:
        results = gpuseed.rank(
            seeds, problem, top=options["top"], progress=meter, **shared.engine_arguments(options)
        )
    emit(results, options)
    meter.summarise(results.candidates, results.engine)
