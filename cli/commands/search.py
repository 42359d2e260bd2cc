"""`gpuseed search`"""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from gpuseed.problem import Problem
from gpuseed.search.exhaustive import exhaustive_search
from gpuseed.seeds.ranges import default_spans

from .. import values
from ..command import Command, Options
from ..options.candidates import CANDIDATES, SPAN, WEIGHT, candidate_arguments
from ..options.output import (
    NOTATION,
    OUTPUT,
    check_files,
    format_option,
    write_listing,
    write_results,
)
from ..options.problem import IDENTITY, LENGTH, PROBLEM_GROUPS, read_problem
from ..options.run import CHECKPOINT, ENGINE, ESTIMATE, run_arguments
from ..terminal import ProgressMeter, note

_SAMPLING = ("estimate", "random_seed")
_TOP = click.Option(
    ["--top"],
    type=values.POSITIVE,
    help="How many rows.  [default: 10 of the best; all of the others]",
)
_GOALS = [
    click.Option(
        ["--pareto"],
        is_flag=True,
        help="The sensitivity-selectivity front over a range of weights.",
    ),
    click.Option(
        ["--dominant"],
        is_flag=True,
        help="The seeds that no other beats at every number of matches.",
    ),
    click.Option(
        ["--lossless"], is_flag=True, help="The seeds that miss nothing within --max-mismatches."
    ),
    click.Option(
        ["--all"], is_flag=True, help="Stream every candidate's value, as TSV or Parquet."
    ),
]
_LARGE_SEARCHES = [
    click.Option(
        ["--dry-run"],
        is_flag=True,
        help="Count the candidates, and estimate time and memory. Writes no file.",
    ),
    CHECKPOINT,
    click.Option(
        ["--shard"],
        type=values.SHARD,
        help="Search one of N equal shares; `merge` joins their checkpoints.",
    ),
    click.Option(
        ["--scheduler"],
        metavar="ADDRESS",
        help="Run on the Dask cluster at that address, or in that scheduler file.",
    ),
]


@click.command(
    "search",
    cls=Command,
    examples=[
        "gpuseed search -w 11 -s 11-22",
        "gpuseed search -w 16 -s any",
        "gpuseed search -w 9 --transitions 2 -s 10-16 --model nt",
        "gpuseed search -w 12 -l 25 --max-mismatches 2 --lossless",
    ],
    groups={
        "Common options": [WEIGHT, SPAN, _TOP, LENGTH, IDENTITY, OUTPUT, format_option("parquet")],
        "Candidates": CANDIDATES,
        "In place of the best": _GOALS,
        **PROBLEM_GROUPS,
        "Large searches": _LARGE_SEARCHES,
        "Notation": [NOTATION],
        "Estimates": ESTIMATE,
        "Engine": ENGINE,
    },
)
def command(**options: Any) -> None:
    """Consider every seed of a weight and span. Without -s, spans run to the weight + 8.

    A seed and its mirror image share a row where their values must be equal.
    """
    goal = _read_goal(options)
    problem = read_problem(options)
    check_files(options, ["parquet"])
    arguments = {
        **candidate_arguments(options),
        **run_arguments(options, problem),
        "shard": options["shard"],
    }
    _note_the_defaults(goal, options)
    if options["dry_run"]:
        _forecast(problem, goal, arguments, options)
        return
    arguments |= {"checkpoint": options["checkpoint"], "client": options["scheduler"]}
    if goal == "all":
        _export(problem, arguments, options)
    else:
        _search(problem, goal, arguments, options)


def _read_goal(options: Options) -> str:
    goals = [name for name in ("pareto", "dominant", "lossless", "all") if options[name]]
    if len(goals) > 1:
        raise click.UsageError(f"--{goals[0]} and --{goals[1]} exclude each other")
    if options["lossless"] and options["max_mismatches"] is None:
        raise click.UsageError("--lossless needs --max-mismatches")
    suffix = Path(options["output"] or "").suffix.lower()[1:]
    if options["all"]:
        if (options["format"] or suffix) in ("csv", "json", "table"):
            raise click.UsageError("--all writes TSV or Parquet")
        if options["top"] or options["notation"] or options["estimate"] or options["samples"]:
            raise click.UsageError("--all takes no --top, --notation, --estimate or --samples")
    elif "parquet" in (options["format"], suffix):
        raise click.UsageError("Parquet is for --all")
    return goals[0] if goals else "best"


def _note_the_defaults(goal: str, options: Options) -> None:
    if options["span"] is None and goal != "lossless" and not options["aligner"]:
        note(f"searching spans {default_spans(options['weight'])}; -s any tries them all")
    if options["shard"] and not (options["checkpoint"] or options["all"] or options["dry_run"]):
        note("this ranks one shard alone; `merge` needs each to have a --checkpoint")


def _search(problem: Problem, goal: str, arguments: Options, options: Options) -> None:
    with ProgressMeter("positions" if goal == "lossless" else "candidates") as meter:
        results = exhaustive_search(
            problem, goal=goal, top=options["top"], progress=meter, **arguments
        )
    write_results(results, options)
    meter.summarise(results.candidates, results.engine)


def _export(problem: Problem, arguments: Options, options: Options) -> None:
    from gpuseed.search.export_all import export_search

    path = options["output"] or "-"
    arguments = {name: value for name, value in arguments.items() if name not in _SAMPLING}
    with ProgressMeter("candidates") as meter:
        count = export_search(path, problem, format=options["format"], progress=meter, **arguments)
    meter.summarise(count)


def _forecast(problem: Problem, goal: str, arguments: Options, options: Options) -> None:
    from gpuseed.search.forecast import forecast_search

    forecast = forecast_search(problem, goal=goal, top=options["top"], **arguments)
    note(f"{forecast} and {forecast.megabytes:,.0f} MB here")
    row = asdict(forecast)
    row["seconds"] = float(f"{forecast.seconds:.3g}")
    row["megabytes"] = round(forecast.megabytes)
    write_listing([row], "forecast", None if options["format"] == "parquet" else options["format"])
