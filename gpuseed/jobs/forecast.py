"""The size of a search, and its cost as a short sample suggests."""

from __future__ import annotations

import math
import resource
import sys
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from gpuseed.engines.base import Engine
from gpuseed.jobs.export import AsText
from gpuseed.jobs.job import Job, Span, Weight, crew_for, goal_named
from gpuseed.problem import Problem
from gpuseed.search.goals import Goal
from gpuseed.search.order import NOTHING

SAMPLE_SECONDS = 1.5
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
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1024
    )


def _seconds_per_position(job: Job[Any], engine: Engine) -> float:
    """Chunks at evenly scattered places. The first third only warm up and find a bound to beat."""
    began, size, found, total = time.perf_counter(), 1, NOTHING, job.positions
    rates: list[float] = []
    while (
        total
        and len(rates) < 200
        and (len(rates) < 3 or time.perf_counter() < began + SAMPLE_SECONDS)
    ):
        start = int((len(rates) + 1) * _GOLDEN % 1 * (total - size))
        before = time.perf_counter()
        part = job.sift(engine, start, start + size, job.goal.hint(found))
        rates.append((time.perf_counter() - before) / size)
        found = job.goal.join([found, part]) if isinstance(job.goal, Goal) else found
        size = max(1, min(int(0.02 / rates[-1]), 16 * size, total))
    later = rates[len(rates) // 3 :]
    return sum(later) / max(len(later), 1)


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
    backend: str = "auto",
    threads: int | None = None,
    devices: Sequence[int] | None = None,
    max_states: int | None = None,
) -> Forecast:
    """What `exhaustive_search` would take. The goal "all" stands for `export_search`."""
    kind = AsText if goal == "all" else goal_named(goal)
    job: Job[Any] = Job.of(
        problem, weight, span, transitions, letters, symmetric, kind, top, shard, max_states
    )
    with crew_for(job, backend, threads, devices) as crew:
        engine, idle = crew.engine, _peak_megabytes()
        seconds = crew.threads.call(_seconds_per_position, job, engine) * job.positions
    rows = min(job.goal.top or 0, job.positions) * (4 * job.goal.space.span[1] + 200) / 1e6
    megabytes = idle + (_peak_megabytes() - idle) * engine.workers + rows
    return Forecast(
        job.candidates, seconds / engine.workers, megabytes, engine.name, engine.workers
    )
