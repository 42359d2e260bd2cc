"""`gpuseed design`"""

from __future__ import annotations

from typing import Any

import click

from gpuseed.aligners.seed_parser import Notation
from gpuseed.families.budget import DEFAULT_SECONDS
from gpuseed.families.design import DesignInterrupted, design

from .. import values
from ..command import Command, given
from ..options.candidates import CANDIDATES, SPAN, WEIGHT, candidate_arguments
from ..options.output import FORMAT, NOTATION, OUTPUT, check_files, write_results
from ..options.problem import IDENTITY, LENGTH, PROBLEM_GROUPS, read_problem
from ..options.run import CHECKPOINT, ENGINE, ESTIMATE, RANDOM_SEED, run_arguments
from ..options.seeds import INPUT_NOTATION
from ..terminal import ProgressMeter, note

_COUNT = click.Option(
    ["-n", "--seeds"],
    type=values.POSITIVE,
    help="The number of members, fixed ones included.  [default: 1]",
)
_WEIGHT = click.Option(
    WEIGHT.opts, type=WEIGHT.type, help=f"{WEIGHT.help}  [required, unless --lossless]"
)
_LOSSLESS = click.Option(
    ["--lossless"],
    is_flag=True,
    help="Instead, the heaviest spaced seeds found that miss nothing within --max-mismatches.",
)
_TIME = click.Option(
    ["--time", "seconds"],
    type=values.SECONDS,
    help=f"A budget in seconds.  [default: {DEFAULT_SECONDS}]",
)
_EVALUATIONS = click.Option(
    ["--evaluations"],
    type=values.POSITIVE,
    help="A budget in families. With it alone, a result repeats exactly.",
)
_MEMBERS = [
    click.Option(
        ["--fixed"],
        metavar="SEED",
        multiple=True,
        help="Members that stay as they are. Repeatable.",
    ),
    click.Option(["--start"], metavar="FAMILY", multiple=True, help="Members to start from."),
]


@click.command(
    "design",
    cls=Command,
    examples=[
        "gpuseed design -n 4 -w 11 --time 60",
        "gpuseed design -n 3 -w 10 -s 10-19 --fixed 111101110111 --evaluations 5000",
        "gpuseed design --lossless -l 100 --max-mismatches 4",
    ],
    groups={
        "Common options": [
            _COUNT,
            _WEIGHT,
            SPAN,
            _LOSSLESS,
            _TIME,
            LENGTH,
            IDENTITY,
            OUTPUT,
            FORMAT,
        ],
        "Members": [*_MEMBERS, *CANDIDATES],
        "Repeating and resuming": [_EVALUATIONS, RANDOM_SEED, CHECKPOINT],
        **PROBLEM_GROUPS,
        "Notation": [INPUT_NOTATION, NOTATION],
        "Estimates": ESTIMATE,
        "Engine": ENGINE,
    },
)
def command(**options: Any) -> None:
    """Search for a sensitive family of seeds. Without -s, the search chooses the spans.

    Ctrl-C prints the best so far.
    """
    if options["lossless"] and options["max_mismatches"] is None:
        raise click.UsageError("--lossless needs --max-mismatches")
    if options["weight"] is None and not options["lossless"]:
        raise click.MissingParameter(param=_WEIGHT)
    problem = read_problem(options)
    check_files(options)
    notation = Notation(problem.alphabet, options["input_notation"])
    arguments = {
        "fixed": [notation.parse(seed) for seed in options["fixed"]],
        "start": [notation.parse(seed) for seed in options["start"]],
        **given(options, "seeds", "lossless", "seconds", "evaluations", "checkpoint"),
        **candidate_arguments(options),
        **run_arguments(options, problem),
    }
    if not given(options, "seconds", "evaluations"):
        note(f"searching for up to {DEFAULT_SECONDS} s; --time changes that")
    try:
        with ProgressMeter("families") as meter:
            results = design(problem, progress=meter, **arguments)
    except DesignInterrupted as interrupt:
        if len(interrupt.results):
            write_results(interrupt.results, options)
        raise
    write_results(results, options)
    meter.summarise(results.candidates, results.engine)
