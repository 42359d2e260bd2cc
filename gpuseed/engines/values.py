"""What is known of a seed, whole however small it is: float64 [..., (hit, miss, log)].

`log` is the log10 of the smaller of hit and miss. Engines sum in float64. Where that comes near
underflow, the same sum is made again with an unbounded exponent.
"""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from gpuseed.automata.batch import Batch, compile_batches
from gpuseed.engines.base import Engine
from gpuseed.engines.covers import fill_by_either
from gpuseed.engines.plan import Plan
from gpuseed.engines.task import Task
from gpuseed.guarantees.set_cover import SetCover
from gpuseed.models.transducer import Floats
from gpuseed.problem import Problem
from gpuseed.seeds.packed import PackedSeeds

HIT, MISS, LOG = range(3)
CERTAIN = (1.0, 0.0, -math.inf)  # The values of a seed that misses nothing.
# Underflow costs a sum less than 1e-310 in all, so a larger value than this is whole.
TINY = 1e-300
_SMALLEST_NORMAL = np.finfo(np.float64).tiny


def is_likely(values: Floats) -> NDArray[np.bool_]:
    """Where the miss is the smaller of the two."""
    return values[..., HIT] > 0.5


def smaller(values: Floats) -> Floats:
    return np.where(is_likely(values), values[..., MISS], values[..., HIT])


def with_log(pairs: Floats) -> Floats:
    """Values from [..., (hit, miss)], taken as they are."""
    pairs = np.clip(pairs, 0, 1)  # Negative weights can leave a trace of rounding below 0.
    with np.errstate(divide="ignore"):
        log = np.log10(smaller(pairs))
    return np.concatenate([pairs, log[..., None]], axis=-1)


def log10_miss(values: Floats) -> Floats:
    from_hit = np.log1p(-smaller(values)) / np.log(10) + 0.0  # Adding 0 turns -0 into 0.
    return np.where(is_likely(values), values[..., LOG], from_hit)


def may_have_underflowed(values: Floats, task: Task) -> NDArray[np.bool_]:
    """[seed, chain]. Where every path of the chain is likelier than TINY, a 0 is a true 0."""
    doubtful = smaller(values) < TINY
    if doubtful.any():
        doubtful &= [chain.log10_least_path < np.log10(TINY) for chain in task.chains]
    return doubtful


def _unbounded_values(engine: Engine, batch: Batch, task: Task, at: int, miss: bool) -> Floats:
    """[seed, length, value] under the task's chain number `at`, by summing one side."""
    lengths = task.lengths or [len(task.chains[at].columns)]
    fraction, exponent = engine.sum_unbounded(batch, task, at, miss, lengths)
    summed = np.ldexp(fraction, np.maximum(exponent, -2000).astype(np.int32))
    summed[summed < _SMALLEST_NORMAL] = 0  # Below that a float has lost digits.
    summed = np.minimum(summed, 1)
    values = with_log(np.stack([1 - summed, summed] if miss else [summed, 1 - summed], axis=-1))
    tiny = (summed < TINY) & (fraction > 0)
    values[tiny, LOG] = np.log10(fraction[tiny]) + exponent[tiny] * np.log10(2)
    return values


def _at_lengths(engine: Engine, batch: Batch, task: Task) -> Floats:
    values = _unbounded_values(engine, batch, task, 0, miss=False)
    likely = is_likely(values)
    if likely.any():
        values[likely] = _unbounded_values(engine, batch, task, 0, miss=True)[likely]
    return values


def _repaired(engine: Engine, batch: Batch, task: Task, values: Floats) -> Floats:
    doubtful = may_have_underflowed(values, task)
    likely = is_likely(values)
    for at in np.flatnonzero(doubtful.any(axis=0)).tolist():
        for miss in (False, True):
            rows = np.flatnonzero(doubtful[:, at] & (likely[:, at] == miss))
            if len(rows):
                values[rows, at] = _unbounded_values(engine, batch[rows], task, at, miss)[:, 0]
    return values


def batch_values(engine: Engine, batch: Batch, task: Task) -> Floats:
    """[seed, chain or length, value]"""
    if task.lengths:
        return _at_lengths(engine, batch, task)
    return _repaired(engine, batch, task, with_log(engine.evaluate(batch, task)))


def seed_values(
    engine: Engine, seeds: PackedSeeds, task: Task, fixed_order: bool = False
) -> Floats:
    """The same for spelled seeds. In the fixed order, every engine gives the same bits."""
    if task.lengths:
        values = np.empty((len(seeds), len(task.lengths), 3))
        for rows, batch in compile_batches(task.canonical(seeds), task.table):
            values[rows] = _at_lengths(engine, batch, task)
        return values
    values = with_log(engine.rescore(seeds, task) if fixed_order else engine.score(seeds, task))
    doubtful = np.flatnonzero(may_have_underflowed(values, task).any(axis=1))
    if engine.is_exact and len(doubtful):
        for rows, batch in compile_batches(task.canonical(seeds[doubtful]), task.table):
            values[doubtful[rows]] = _repaired(engine, batch, task, values[doubtful[rows]])
    return values


def _from_fraction(miss: Fraction) -> Floats:
    pair = np.array([float(1 - miss), float(miss)])
    values = with_log(np.where(pair < _SMALLEST_NORMAL, 0, pair))
    size = min(miss, 1 - miss)
    if 0 < size < TINY:
        values[LOG] = math.log10(size.numerator) - math.log10(size.denominator)
    return values


def score_seeds(
    engine: Engine, plan: Plan, seeds: PackedSeeds, fixed_order: bool = False
) -> Floats:
    """The same for seeds that may use any of the alphabet's seed letters."""
    shape = (len(plan.lengths or plan.problems), 3)

    def by_cover(cover: SetCover, problem: Problem) -> Floats | None:
        miss = cover.miss(problem.identity)
        return None if miss is None else _from_fraction(miss)

    def by_automata(part: PackedSeeds) -> Floats:
        values = np.empty((len(part), *shape))
        for rows, task in plan.groups(part):
            values[rows] = seed_values(engine, part[rows], task, fixed_order)
        return values

    values = np.empty((len(seeds), *shape))
    fill_by_either(values, seeds, plan, by_cover, by_automata)
    return values
