from __future__ import annotations

from typing import Any

import click

import gpuseed
from gpuseed.io.plots import picture_format

from .. import options as shared
from ..output import annotated, check_files
from ..terminal import ProgressMeter


@click.command("plot", short_help="Sensitivity curves, or predicted against observed.")
@shared.seed_arguments
@click.option("-o", "--output", metavar="FILE", required=True, help="A .png, .svg or .pdf file.")
@click.option("--log-miss", is_flag=True, help="Draw the miss, on a log axis.")
@shared.problem(lists=True)
@shared.estimate
@shared.alignments
@shared.engine
@shared.notation
def command(**options: Any) -> None:
    """Draw sensitivity against identity or length, whichever has several values.

    If neither has: predicted against observed with --alignments, otherwise against identity, or
    against length if the identity or the model is given.

    \b
      gpuseed plot patternhunter blastn -o curves.png
      gpuseed plot patternhunter blastn -p 0.8 -l 20:150:5 -o lengths.svg
    """
    with shared.as_usage():
        picture_format(options["output"])
    check_files(options, "png svg pdf")
    if not options["alignments"] and all(
        len(options[name] or ()) <= 1 for name in ("identity", "length")
    ):
        if options["identity"] is None and options["model"] is None:
            highest = 100 - round(100 * (options["p_transition"] or 0) + 0.499)
            options["identity"] = [
                percent / 100 for percent in range(min(40, highest // 2), highest + 1)
            ]
        else:
            longest = (options["length"] or [160])[0]
            options["length"] = list(range(longest, 0, -max(1, longest // 40)))[::-1]
    problems = shared.problems(options)
    seeds, names = shared.given_seeds(options, problems[0].alphabet)
    with ProgressMeter("seeds") as meter:
        results = gpuseed.evaluate(
            seeds, problems, progress=meter, **shared.engine_arguments(options)
        )
    gpuseed.plot(
        annotated(results, options, names), options["output"], log_miss=options["log_miss"]
    )
