from __future__ import annotations

import math
from dataclasses import asdict
from typing import Any

import click

import gpuseed
from gpuseed.seeds.space import DEFAULT_JOKERS

from .. import options as shared
from .. import values
from ..output import check_files, emit, emit_listing
from ..terminal import ProgressMeter, duration, note


@click.command("search", short_help="The best of all seeds of a weight and span.")
@shared.candidates
@click.option(
    "--top",
    type=values.POSITIVE,
    help="How many rows.  [default: 10 of the best; all of the others]",
)
@click.option(
    "--pareto", is_flag=True, help="The sensitivity-selectivity front over a range of weights."
)
@click.option(
    "--dominant", is_flag=True, help="The seeds that no other beats at every number of matches."
)
@click.option(
    "--lossless", is_flag=True, help="The seeds that miss nothing within --max-mismatches."
)
@click.option("--all", is_flag=True, help="Stream every candidate's value, as TSV or Parquet.")
@shared.problem()
@click.option(
    "--dry-run",
    is_flag=True,
    help="Count the candidates, and estimate time and memory. Writes no file.",
)
@shared.checkpoint
@click.option(
    "--shard",
    type=values.SHARD,
    help="Search one of N equal shares; `merge` joins their checkpoints.",
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster there.")
@shared.engine
@shared.notation
@shared.table("parquet")
def command(**options: Any) -> None:
    """Consider every seed of a weight and span. Without -s, spans run to the weight + 8.

    A seed and its mirror image share a row where their values must be equal.

    \b
      gpuseed search -w 11 -s 11-22
      gpuseed search -w 9 --transitions 2 -s 10-16 --model nt
      gpuseed search -w 12 -l 25 --max-mismatches 2 --lossless
    """
    goal = _goal(options)
    (problem,) = shared.problems(options)
    check_files(options, "parquet")
    arguments = {
        **shared.candidate_arguments(options),
        **shared.engine_arguments(options),
        "shard": options["shard"],
    }
    if options["span"] is None and goal != "lossless":
        low, high = map(math.ceil, options["weight"])
        note(f"searching spans {max(low, 1)}-{high + DEFAULT_JOKERS}; -s changes that")
    if options["shard"] and not (options["checkpoint"] or options["all"] or options["dry_run"]):
        note("this ranks one shard alone; `merge` needs each to have a --checkpoint")
    if options["dry_run"]:
        forecast = gpuseed.forecast_search(problem, goal=goal, top=options["top"], **arguments)
        note(
            f"{forecast.candidates:,} candidates: about {duration(forecast.seconds)} "
            f"and {forecast.megabytes:,.0f} MB here"
        )
        rounded = {
            "seconds": float(f"{forecast.seconds:.3g}"),
            "megabytes": round(forecast.megabytes),
        }
        emit_listing(
            [asdict(forecast) | rounded],
            "forecast",
            {
                **options,
                "output": None,
                "format": None if options["format"] == "parquet" else options["format"],
            },
        )
        return
    arguments |= {"checkpoint": options["checkpoint"], "client": options["scheduler"]}
    with ProgressMeter("prefixes" if goal == "lossless" else "candidates") as meter:
        if goal == "all":
            count = gpuseed.export_search(
                options["output"] or "-",
                problem,
                format=options["format"],
                progress=meter,
                **arguments,
            )
        else:
            results = gpuseed.exhaustive_search(
                problem, goal=goal, top=options["top"], progress=meter, **arguments
            )
    if goal == "all":
        meter.summarise(count, "dask" if options["scheduler"] else options["backend"])
        return
    emit(results, options)
    if goal == "lossless" and not len(results):
        note(f"none of the {results.candidates:,} candidates is lossless")
    meter.summarise(results.candidates, results.engine)


def _goal(options: shared.Options) -> str:
    goals = [name for name in ("pareto", "dominant", "lossless", "all") if options[name]]
    if len(goals) > 1:
        raise click.UsageError(f"--{goals[0]} and --{goals[1]} exclude each other")
    if options["lossless"] and options["max_mismatches"] is None:
        raise click.UsageError("--lossless needs --max-mismatches")
    if options["all"]:
        suffix = (options["output"] or "").lower().rpartition(".")[2]
        if (options["format"] or suffix) in ("csv", "json", "table"):
            raise click.UsageError("--all writes TSV or Parquet")
        if options["top"] or options["notation"]:
            raise click.UsageError("--all takes no --top or --notation")
    elif options["format"] == "parquet" or (options["output"] or "").lower().endswith(".parquet"):
        raise click.UsageError("Parquet is for --all")
    return goals[0] if goals else "best"
