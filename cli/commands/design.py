from __future__ import annotations

from typing import Any

import click

import gpuseed
from gpuseed.aligners.notation import Notation
from gpuseed.families.budget import DEFAULT_SECONDS

from .. import options as shared
from .. import values
from ..output import check_files, emit
from ..terminal import ProgressMeter, note


@click.command("design", short_help="The best family found within a budget.")
@click.option(
    "-n",
    "--seeds",
    type=values.POSITIVE,
    help="The number of members, fixed ones included.  [default: 1]",
)
@shared.candidates
@click.option(
    "--fixed", metavar="SEED", multiple=True, help="Members that stay as they are. Repeatable."
)
@click.option("--start", metavar="FAMILY", multiple=True, help="Members to start from.")
@shared.input_notation
@click.option(
    "--time",
    "seconds",
    type=values.SECONDS,
    help=f"A budget in seconds.  [default: {DEFAULT_SECONDS}]",
)
@click.option(
    "--evaluations",
    type=values.POSITIVE,
    help="A budget in families. With it, a result repeats exactly.",
)
@shared.problem()
@shared.estimate
@shared.checkpoint
@shared.engine
@shared.output
def command(**options: Any) -> None:
    """Search for a sensitive family of seeds. Without -s, the search chooses the spans.

    Ctrl-C prints the best so far.

    \b
      gpuseed design -n 4 -w 11 --time 60
      gpuseed design -n 3 -w 10 -s 10-19 --fixed 111101110111 --evaluations 5000
    """
    (problem,) = shared.problems(options)
    check_files(options)
    parse = Notation(problem.alphabet, options["input_notation"]).parse
    arguments: shared.Options = {
        name: list(map(parse, options[name])) for name in ("fixed", "start")
    }
    arguments |= shared.pick(options, "seeds seconds evaluations checkpoint")
    arguments |= shared.candidate_arguments(options) | shared.engine_arguments(options)
    if not shared.pick(options, "seconds evaluations"):
        note(f"searching for up to {DEFAULT_SECONDS} s; --time changes that")
    try:
        with ProgressMeter("families") as meter:
            results = gpuseed.design(problem, progress=meter, **arguments)
    except gpuseed.DesignInterrupted as interrupt:
        if len(interrupt.results):
            emit(interrupt.results, options)
        raise
    emit(results, options)
    meter.summarise(results.candidates, results.engine)
