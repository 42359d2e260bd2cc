from __future__ import annotations

from typing import Any

import click

import gpuseed

from .. import options as shared
from ..output import check_files, emit
from ..terminal import ProgressMeter


@click.command("eval", short_help="The sensitivity of each seed.")
@shared.seed_arguments
@shared.problem(lists=True)
@click.option(
    "--polynomial",
    is_flag=True,
    help="Add the exact number of words hit, by number of matches from 0.",
)
@shared.estimate
@shared.alignments
@shared.engine
@shared.output
def command(**options: Any) -> None:
    """The sensitivity of each seed or family, in the order given.

    \b
      gpuseed eval '###_#__#_#__##_###' 11111111111 -p 0.7,0.8
      gpuseed eval lastz --tolerate-transitions 1 --model nt
    """
    if options["polynomial"] and options["estimate"]:
        raise click.UsageError("--polynomial is exact; drop --estimate")
    problems = shared.problems(options)
    seeds, names = shared.given_seeds(options, problems[0].alphabet)
    check_files(options)
    with ProgressMeter("seeds") as meter:
        results = gpuseed.evaluate(
            seeds,
            problems,
            polynomial=options["polynomial"],
            progress=meter,
            **shared.engine_arguments(options),
        )
    emit(results, options, names)
    meter.summarise(results.candidates, results.engine)
