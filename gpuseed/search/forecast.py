"""`search --dry-run`: estimates a search's time and memory without running it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from gpuseed.evaluation.settings import RunSettings
from gpuseed.problem import Problem, check_problem
from gpuseed.search.base import warn_of_long_spans
from gpuseed.search.duration import Forecast, forecast_of
from gpuseed.search.export_all import TsvExport
from gpuseed.search.goals import goal_named
from gpuseed.seeds.ranges import Span, Weight


def forecast_search(
    problem: Problem | None = None,
    *,
    weight: Weight,
    span: Span = None,
    transitions: int = 0,
    letters: Mapping[str, int] | None = None,
    symmetric: bool = False,
    goal: str = "best",
    top: int | None = None,
    shard: tuple[int, int] | None = None,
    estimate: bool | int = False,
    random_seed: int = 0,
    backend: str = "auto",
    threads: int | None = None,
    devices: Sequence[int] | None = None,
    max_states: int | None = None,
) -> Forecast:
    """What `exhaustive_search` would take. The goal "all" stands for `export_search`."""
    kind = TsvExport if goal == "all" else goal_named(goal)
    settings = RunSettings(
        backend=backend,
        threads=threads,
        devices=devices,
        estimate=estimate,
        random_seed=random_seed,
    )
    plan = settings.plan([check_problem(problem)], max_states)
    space = kind.space_of(plan, weight, span, transitions, letters, symmetric)
    search = kind(plan, space, top, shard)
    warn_of_long_spans(search)
    with settings.advising(plan, kind.takes_estimates):
        early = search.early_finds()
        return forecast_of(search.narrowed(early), early, settings)
