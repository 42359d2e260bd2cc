"""The values of many seeds, computed on a pool of threads."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from gpuseed.arrays import Floats, Ints
from gpuseed.automata.batch import Batch
from gpuseed.engines.base import Engine
from gpuseed.engines.screening import Cutoff
from gpuseed.engines.values import batch_values, score_seeds
from gpuseed.jobs.chunks import T, in_chunks, in_order
from gpuseed.planning.lengths import Sweep, sweeps_for
from gpuseed.planning.plan import Plan
from gpuseed.seeds.packed import PackedSeeds, has_letter
from gpuseed.seeds.rows import Measures, SeedRows, join_measures
from gpuseed.threads import Progress, ThreadPool


class AutomatonGroup(NamedTuple):
    """Automata that are already built, and their rows in a list."""

    rows: Ints
    letters: list[str] | None  # The seed letters that they use; None for a user's own automata.
    batch: Batch


def _by_problem(sweeps: list[Sweep], score: Callable[[Plan], Floats]) -> Floats:
    """[seed, problem, value], from what `score` gives for each part of a plan."""
    values = np.concatenate([score(sweep.plan)[:, sweep.answers] for sweep in sweeps], axis=1)
    problems = np.concatenate([sweep.problems for sweep in sweeps])
    return values[:, np.argsort(problems)]


def list_in_chunks(
    pool: ThreadPool,
    engine: Engine,
    plan: Plan,
    seeds: PackedSeeds,
    work: Callable[..., T],
    arguments: Callable[[], tuple[Any, ...]] = tuple,
) -> Iterator[tuple[int, T]]:
    """`in_chunks`, in sizes that suit the engine and the first few seeds."""
    smallest = engine.smallest_chunk(plan.is_plain and not has_letter(seeds[:64], ",").any())
    places = range(len(seeds))
    return in_chunks(pool, work, places, arguments, smallest=smallest, largest=engine.largest_chunk)


def score_in_threads(
    pool: ThreadPool, engine: Engine, plan: Plan, seeds: PackedSeeds, progress: Progress
) -> Floats:
    """[seed, problem, value]"""
    sweeps = sweeps_for(plan)

    def work(start: int, stop: int) -> Floats:
        return _by_problem(sweeps, lambda part: score_seeds(engine, part, seeds[start:stop]))

    values = np.empty((len(seeds), len(plan.problems), 3))
    for stop, part in list_in_chunks(pool, engine, plan, seeds, work):
        values[stop - len(part) : stop] = part
        progress(stop, len(seeds))
    return values


def score_automata(
    pool: ThreadPool, engine: Engine, plan: Plan, groups: list[AutomatonGroup], progress: Progress
) -> Floats:
    """[automaton, problem, value]"""
    sweeps = sweeps_for(plan)

    def work(rows: Ints, letters: list[str] | None, batch: Batch) -> tuple[Ints, Floats]:
        values = _by_problem(sweeps, lambda part: batch_values(engine, batch, part.task(letters)))
        return rows, values

    count = sum(len(group.rows) for group in groups)
    values = np.empty((count, len(plan.problems), 3))
    done = 0
    for rows, part in in_order(pool, work, groups):
        values[rows] = part
        done += len(rows)
        progress(done, count)
    return values


def measure_in_threads(
    pool: ThreadPool, engine: Engine, plan: Plan, seeds: PackedSeeds, progress: Progress
) -> Measures:
    if plan.objective.ranks_by_probability or not len(seeds):
        return {}

    def work(start: int, stop: int) -> Measures:
        return plan.objective.measure(engine, plan, seeds[start:stop])

    parts = []
    for stop, part in in_chunks(pool, work, range(len(seeds))):
        parts.append(part)
        progress(stop, len(seeds))
    return join_measures(parts)


def shortlist(
    engine: Engine, plan: Plan, listed: SeedRows, cutoff: Cutoff | None
) -> tuple[Ints, SeedRows]:
    """The rows that may beat the cutoff, or all if there is none, and those seeds scored."""
    rows = np.arange(len(listed.seeds))
    if cutoff is not None:
        rows = plan.objective.contenders(engine, plan, listed.seeds, cutoff)
    return rows, plan.objective.scored(engine, plan, listed.take(rows))
