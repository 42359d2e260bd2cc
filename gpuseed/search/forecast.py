"""The size of a search, and its cost as a short sample suggests."""

from __future__ import annotations

import math
import resource
import sys
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from gpuseed.engines.base import Engine
from gpuseed.engines.settings import RunSettings
from gpuseed.problem import Problem, check_problem
from gpuseed.search.base import Search, Selection, warn_of_long_spans
from gpuseed.search.export_all import TsvExport
from gpuseed.search.goals import goal_named
from gpuseed.search.workers import workers_for
from gpuseed.seeds.ranges import Span, Weight
from gpuseed.seeds.rows import NO_SEEDS

SAMPLE_SECONDS = 1.5
_FEWEST_CHUNKS, _MOST_CHUNKS = 3, 200
_CHUNK_SECONDS = 0.02
_GOLDEN = (math.sqrt(5) - 1) / 2


@dataclass(frozen=True)
class Forecast:
    """`candidates` is exact. `seconds` and `megabytes` are estimates for this machine."""

    candidates: int
    seconds: float
    megabytes: float
    engine: str
    threads: int


def _peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 1e6 if sys.platform == "darwin" else peak / 1024


def _seconds_per_position(search: Search, engine: Engine) -> float:
    """Chunks at evenly scattered places. The first third only warm up and find a bound to beat."""
    total = search.positions
    if total == 0:
        return 0
    deadline = time.perf_counter() + SAMPLE_SECONDS
    size = 1
    found = NO_SEEDS
    rates: list[float] = []
    for number in range(1, _MOST_CHUNKS + 1):
        start = int(number * _GOLDEN % 1 * (total - size))
        began = time.perf_counter()
        part = search.search_range(engine, start, start + size, search.hint(found))
        rates.append((time.perf_counter() - began) / size)
        if isinstance(search, Selection):
            found = search.join([found, part])
        size = max(1, min(int(_CHUNK_SECONDS / rates[-1]), 16 * size, total))
        if number >= _FEWEST_CHUNKS and time.perf_counter() > deadline:
            break
    later = rates[len(rates) // 3 :]
    return sum(later) / len(later)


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
    return _forecast(search, settings)


def _forecast(search: Search, settings: RunSettings) -> Forecast:
    with workers_for(search, settings) as workers:
        engine = workers.engine
        idle = _peak_megabytes()
        rate = workers.pool.call(_seconds_per_position, search, engine)
    per_thread = _peak_megabytes() - idle
    row_bytes = 4 * search.space.span.high + 200
    kept = min(search.top or 0, search.positions) * row_bytes / 1e6
    return Forecast(
        candidates=search.candidates,
        seconds=rate * search.positions / engine.workers,
        megabytes=idle + per_thread * engine.workers + kept,
        engine=engine.name,
        threads=engine.workers,
    )
