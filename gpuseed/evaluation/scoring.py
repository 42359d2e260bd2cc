"""The values of many seeds, computed on a pool of threads."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuseed.arrays import Floats, Ints
from gpuseed.automata.batch import Batch
from gpuseed.engines.base import Engine
from gpuseed.engines.screening import Cutoff
from gpuseed.engines.values import batch_values, score_seeds
from gpuseed.jobs.chunks import T, in_chunks, in_order
from gpuseed.objectives.worst_case import least_above, with_worst_cases, worst_cases
from gpuseed.planning.lengths import Sweep, sweeps_for
from gpuseed.planning.plan import Plan
from gpuseed.planning.set_covers import set_covers
from gpuseed.seeds.packed import PackedSeeds, has_letter
from gpuseed.seeds.rows import SeedRows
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


def worst_cases_in_threads(
    pool: ThreadPool, plan: Plan, seeds: PackedSeeds, progress: Progress
) -> NDArray[Any] | None:
    if plan.problem.worst_case is None or not len(seeds):
        return None
    parts = []
    for stop, part in in_chunks(
        pool, lambda start, stop: worst_cases(seeds[start:stop], plan), range(len(seeds))
    ):
        parts.append(part)
        progress(stop, len(seeds))
    return np.concatenate(parts)


def contending_rows(engine: Engine, plan: Plan, seeds: PackedSeeds, cutoff: Cutoff) -> Ints:
    """The rows that may make the cutoff, in the order given."""
    is_kept = np.zeros(len(seeds), dtype=np.bool_)
    rows = np.arange(len(seeds))
    if plan.problem.worst_case is not None:
        least, needed = least_above(seeds, plan, cutoff)
        if needed > 0:  # Those that tie are mostly lossless, and sensitivity would not part them.
            return rows[least >= needed]
        is_kept = least > 0
    for row, covers in set_covers(seeds, plan):
        is_kept[row] |= 2 ** covers[0].doublings > plan.max_states / 8  # It may have no automaton.
    rows = rows[~is_kept]
    for group, task in plan.groups(seeds[rows]):
        if not task.table.is_signed:  # Otherwise a small value is unreliable until it is checked.
            group = group[engine.shortlist(seeds[rows[group]], task, cutoff)]
        is_kept[rows[group]] = True
    return np.flatnonzero(is_kept)


def ranking_values(engine: Engine, plan: Plan, listed: SeedRows) -> SeedRows:
    """With all that `best_first` reads, the same on every engine."""
    values = score_seeds(engine, plan, listed.seeds, fixed_order=True)[:, 0]
    return with_worst_cases(listed._replace(values=values), plan)


def shortlist(
    engine: Engine, plan: Plan, listed: SeedRows, cutoff: Cutoff | None
) -> tuple[Ints, SeedRows]:
    """The contending rows, and their ranking values. With no cutoff, all the rows."""
    seeds = listed.seeds
    rows = np.arange(len(seeds)) if cutoff is None else contending_rows(engine, plan, seeds, cutoff)
    return rows, ranking_values(engine, plan, listed.take(rows))
