"""The one order of all rankings, and the best k seeds under it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuseed.arrays import Floats, Ints
from gpuseed.engines.screening import Cutoff
from gpuseed.engines.values import HIT, LOG, TINY, UNKNOWN_LOG, is_likely, smaller
from gpuseed.errors import LimitError
from gpuseed.seeds.packed import spans
from gpuseed.seeds.rows import SeedRows

_POWERS = np.array([float(f"1e{exponent}") for exponent in range(-307, 1)])


def rounded(values: Floats) -> Ints:
    """12 significant digits, as an integer that grows with the value."""
    decade = np.maximum(np.searchsorted(_POWERS, values, side="right") - 1, 0)
    # Rounding is off centre, since exact values often end in a 5 just after the 12th digit.
    digits = np.floor(values / _POWERS[decade] * 1e11 + 0.5137).astype(np.int64)
    keys: Ints = decade * (9 * 10**11) + digits
    return keys


def sort_key(values: Floats) -> Ints:
    """Larger is better. It is made from the smaller of hit and miss, which has more digits."""
    sizes = smaller(values)
    keys = rounded(sizes)
    tiny = sizes < TINY
    if tiny.any():
        if np.isnan(values[tiny, LOG]).any():
            raise LimitError(f"the seeds cannot be ranked, since {UNKNOWN_LOG}")
        # How far below 1 a value is, from 0 to 1. No log of a value above 0 is as low as -1e12.
        depth = np.minimum(-values[tiny, LOG] / 1e12, 1)
        keys[tiny] = -rounded(depth)
    half = rounded(np.array([0.5]))[0]
    return np.where(is_likely(values), 2 * half - keys, keys)


def _dense_ranks(keys: NDArray[Any]) -> Ints:
    return np.unique(keys, return_inverse=True)[1]


def best_first(scored: SeedRows, top: int | None = None) -> Ints:
    """Rows by the objective's key, then by probability, then by span, then by spelling."""
    keys = -sort_key(scored.values)
    if scored.measures:
        keys = _dense_ranks(keys) - len(keys) * _dense_ranks(scored.sort_keys())
    rows = np.argsort(keys, kind="stable")
    if top is not None and len(rows) > top:
        last_key = keys[rows[top - 1]]
        rows = rows[: np.searchsorted(keys[rows], last_key, side="right")]
    same_as_next = np.diff(keys[rows]) == 0
    places = np.flatnonzero(np.append(same_as_next, False) | np.append(False, same_as_next))
    if len(places):
        tied = rows[places]
        seeds = scored.seeds[tied]
        rows[places] = tied[np.lexsort((seeds, spans(seeds), keys[tied]))]
    return rows[:top]


def best_of(scored: SeedRows, top: int | None = None) -> SeedRows:
    return scored.take(best_first(scored, top))


def cutoff_for(best: SeedRows, top: int) -> Cutoff:
    """The cutoff that a seed must beat to join `best`, which is sorted."""
    if not len(best.seeds):
        return Cutoff(top)
    if len(best.seeds) < top:
        return Cutoff(top, miss=bool(best.values[-1, HIT] > 0.5))
    return cutoff_at(best.values[-1].tolist(), float(best.take([-1]).sort_keys()[0]), top)


def cutoff_at(values: Sequence[float], key: float, top: int) -> Cutoff:
    """The cutoff that a rival sets, given its values and the objective's key for it."""
    hit, miss, _ = values
    return Cutoff(top, miss=hit > 0.5, bound=min(hit, miss), key=key)
