"""Hit and miss probabilities, with a logarithm for when one underflows: [..., (hit, miss, log)].

`log` is the log10 of the smaller of hit and miss. Engines sum in float64. Where that comes near
underflow, the same sum is made again with an unbounded exponent.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from gpuseed.arrays import Flags, Floats, Ints
from gpuseed.automata.batch import Batch, compile_batches
from gpuseed.engines.base import Engine
from gpuseed.engines.sums.syncmers import log_hit_and_miss
from gpuseed.guarantees.set_cover import SetCover
from gpuseed.models.chain import Chain
from gpuseed.planning.plan import Plan, SeedShape
from gpuseed.planning.set_covers import fill_by_either
from gpuseed.planning.task import Task
from gpuseed.problem import Problem
from gpuseed.rules.syncmer import ROUGHNESS, Syncmer
from gpuseed.rules.table import Use
from gpuseed.seeds.packed import PackedSeeds

HIT, MISS, LOG = range(3)
CERTAIN = (1.0, 0.0, -math.inf)  # The values of a seed that misses nothing.
# Underflow changes a sum by less than 1e-310 in all, so a value above this has all its digits.
TINY = 1e-300
UNKNOWN_LOG = (
    "under this syncmer a miss is below 1e-308, and its logarithm is too slow to compute; "
    "shorten the alignment, or raise --max-states"
)
# Above this value, cancellation in a sum with negative terms is too small to matter.
_SAFE_FROM_CANCELLING = 1e-4
_AGREEMENT = 2e-9  # How closely the perturbed sum must match the usual, more accurate one.
_SMALLEST_NORMAL = np.finfo(np.float64).tiny


def is_likely(values: Floats) -> Flags:
    """Where a hit is likelier than a miss, so that the miss is the smaller value."""
    return values[..., HIT] > 0.5


def smaller(values: Floats) -> Floats:
    return np.where(is_likely(values), values[..., MISS], values[..., HIT])


def with_log(pairs: Floats) -> Floats:
    """Append the logarithm to [..., (hit, miss)], without checking for underflow."""
    pairs = np.clip(pairs, 0, 1)  # Negative weights can leave a trace of rounding below 0.
    with np.errstate(divide="ignore"):
        log = np.log10(smaller(pairs))
    return np.concatenate([pairs, log[..., None]], axis=-1)


def log10_miss(values: Floats) -> Floats:
    from_hit = np.log1p(-smaller(values)) / np.log(10) + 0.0  # Adding 0 turns -0 into 0.
    return np.where(is_likely(values), values[..., LOG], from_hit)


def may_have_underflowed(values: Floats, task: Task) -> Flags:
    """Flags [seed, chain]. If every path of a chain is likelier than TINY, its zeros are exact."""
    doubtful = smaller(values) < TINY
    if doubtful.any():
        doubtful &= [chain.log10_least_path < np.log10(TINY) for chain in task.chains]
    return doubtful


def _unbounded_values(engine: Engine, batch: Batch, task: Task, at: int, miss: bool) -> Floats:
    """[seed, length, value] for chain `at`, from an underflow-free sum of the miss or the hit."""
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
    """Values at each length. Hits are summed only while unlikely, and misses after that."""
    early = replace(task, lengths=task.lengths[: len(task.lengths) // 8 + 1])
    hits = _unbounded_values(engine, batch, early, 0, miss=False)
    if not is_likely(hits[:, -1]).all():
        hits = _unbounded_values(engine, batch, task, 0, miss=False)
    unlikely = ~is_likely(hits)
    if unlikely.all():
        return hits
    values = _unbounded_values(engine, batch, task, 0, miss=True)
    values[:, : hits.shape[1]][unlikely] = hits[unlikely]
    return values


def _repaired(engine: Engine, batch: Batch, task: Task, values: Floats) -> Floats:
    """Recompute, with an unbounded exponent, the values that may have underflowed."""
    doubtful = may_have_underflowed(values, task)
    likely = is_likely(values)
    for at in np.flatnonzero(doubtful.any(axis=0)).tolist():
        for miss in (False, True):
            rows = np.flatnonzero(doubtful[:, at] & (likely[:, at] == miss))
            if len(rows):
                values[rows, at] = _unbounded_values(engine, batch[rows], task, at, miss)[:, 0]
    return values


def batch_values(engine: Engine, batch: Batch, task: Task) -> Floats:
    """The values of compiled automata, as [seed, chain or length, (hit, miss, log)]."""
    if task.lengths:
        return _at_lengths(engine, batch, task)
    return _repaired(engine, batch, task, with_log(engine.evaluate(batch, task)))


def seed_values(
    engine: Engine, seeds: PackedSeeds, task: Task, fixed_order: bool = False
) -> Floats:
    """Like `batch_values`, for seed texts. With `fixed_order`, all engines give the same bits."""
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


class _SignedSums(NamedTuple):
    """Verifies small values under a syncmer, whose chain has negative weights that can cancel."""

    engine: Engine
    plan: Plan
    letters: list[str]
    shape: SeedShape
    fixed_order: bool

    def _task(self, use: Use) -> Task:
        return self.plan.for_use(use).task(self.letters, self.shape)

    def verified(self, seeds: PackedSeeds, values: Floats) -> Floats:
        """Keep a small value if a perturbed sum agrees. Recompute it unless it is provably 0."""
        doubtful = smaller(values) < _SAFE_FROM_CANCELLING
        for use in (Use.SUPPORT, Use.CHECK):
            rows = np.flatnonzero(doubtful.any(axis=1))
            if not len(rows):
                return values
            other = seed_values(self.engine, seeds[rows], self._task(use), self.fixed_order)
            if use is Use.SUPPORT:
                is_settled = np.isinf(other[..., LOG])
                values[rows] = np.where(is_settled[..., None], other, values[rows])
            else:
                is_settled = self._agree(values[rows], other)
            doubtful[rows] &= ~is_settled
        for row in np.flatnonzero(doubtful.any(axis=1)).tolist():
            self._sum_again(seeds[row : row + 1], values[row], np.flatnonzero(doubtful[row]))
        return values

    def _agree(self, values: Floats, rough: Floats) -> Flags:
        """Below the smallest float, only the logarithm is printed, so only it must be precise."""
        log = values[..., LOG]
        of_a_float = (_AGREEMENT + ROUGHNESS * self.plan.longest) / math.log(10)
        allowed = np.where(smaller(values) > 0, of_a_float, _AGREEMENT * np.abs(log))
        with np.errstate(invalid="ignore"):
            agree: Flags = np.abs(log - rough[..., LOG]) <= allowed
        agree &= np.isfinite(log) & (is_likely(values) == is_likely(rough))
        return agree

    def _sum_again(self, seed: PackedSeeds, values: Floats, places: Ints) -> None:
        """Recompute `places` of one seed's values[chain or length, value] from positive terms."""
        task = self._task(Use.OTHER_PICKS)
        conditions = self.plan.conditions_for(self.shape)
        (syncmer,) = (one for one in conditions if isinstance(one, Syncmer))
        smers = syncmer.smers(self.shape.shortest)
        ((_, batch),) = compile_batches(task.canonical(seed), task.table)

        def logs(chain: Chain, lengths: Sequence[int]) -> Floats:
            next_state = batch.next_state[0].astype(np.int64)
            ages = syncmer.picked_ages(smers)
            return log_hit_and_miss(next_state, task.table, chain, lengths, smers, ages)

        if task.lengths:
            sums = logs(task.chains[0], [task.lengths[at] for at in places])
        else:
            chains = [task.chains[at] for at in places]
            sums = np.concatenate([logs(chain, [len(chain.columns)]) for chain in chains])
        values[places] = _from_logs(sums)


def _from_logs(logs: Floats) -> Floats:
    """Values from natural logarithms [..., (hit, miss)]. NaN is a miss that underflows."""
    log = logs.min(axis=-1)
    size = np.exp(log)
    size[~(size >= _SMALLEST_NORMAL)] = 0
    is_miss = ~(logs[..., MISS] >= logs[..., HIT])
    hit, miss = np.where(is_miss, [1 - size, size], [size, 1 - size])
    return np.stack([hit, miss, log / math.log(10)], axis=-1)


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
    """Values [seed, problem or length, (hit, miss, log)], by set cover or by automata."""
    shape = (len(plan.lengths or plan.problems), 3)

    def by_cover(cover: SetCover, problem: Problem) -> Floats | None:
        miss = cover.miss(problem.identity)
        return None if miss is None else _from_fraction(miss)

    def by_automata(part: PackedSeeds) -> Floats:
        values = np.empty((len(part), *shape))
        for rows, letters, kind in plan.kinds(part):
            task = plan.task(letters, kind)
            values[rows] = seed_values(engine, part[rows], task, fixed_order)
            if task.table.is_signed:
                signed = _SignedSums(engine, plan, letters, kind, fixed_order)
                values[rows] = signed.verified(part[rows], values[rows])
        return values

    values = np.empty((len(seeds), *shape))
    fill_by_either(values, seeds, plan, by_cover, by_automata)
    return values
