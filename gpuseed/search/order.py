"""The one order of all rankings, and the best k seeds under it."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuseed.engines.screening import Cut
from gpuseed.engines.values import LOG, TINY, is_likely, smaller
from gpuseed.models.transducer import Floats, Ints
from gpuseed.seeds.spellings import Spellings, joined, spans, spellings_of

_POWERS = np.array([float(f"1e{exponent}") for exponent in range(-307, 1)])


class Found(NamedTuple):
    """Seeds, and what is known of each: usually the values of engines/values.py."""

    seeds: Spellings
    values: NDArray[Any]

    def take(self, rows: Any) -> Found:
        return Found(self.seeds[rows], self.values[rows])

    def plus(self, other: Found) -> Found:
        if not len(self.seeds) or not len(other.seeds):
            return self if len(self.seeds) else other
        return Found(joined([self.seeds, other.seeds]), np.concatenate([self.values, other.values]))


NOTHING = Found(spellings_of([]), np.zeros((0, 3)))


def rounded(values: Floats) -> Ints:
    """12 significant digits, as an integer that grows with the value."""
    decade = np.maximum(np.searchsorted(_POWERS, values, side="right") - 1, 0)
    # Rounding is off centre, since exact values often end in a 5 just after the 12th digit.
    digits = np.floor(values / _POWERS[decade] * 1e11 + 0.5137).astype(np.int64)
    keys: Ints = decade * (9 * 10**11) + digits
    return keys


def merit(values: Floats) -> Ints:
    """The sort key: larger is better. It rests on the smaller of hit and miss, or on its log."""
    sizes = smaller(values)
    keys, tiny = rounded(sizes), sizes < TINY
    if tiny.any():  # No log of a value above 0 is as low as -1e12.
        keys[tiny] = -rounded(np.minimum(values[tiny, LOG] / -1e12, 1))
    half = rounded(np.array([0.5]))[0]
    return np.where(is_likely(values), 2 * half - keys, keys)


def best_first(found: Found, top: int | None = None) -> Ints:
    """Rows by merit, then span, then spelling."""
    keys = -merit(found.values)
    rows = np.argsort(keys, kind="stable")
    if top is not None and len(rows) > top:
        rows = rows[: np.searchsorted(keys[rows], keys[rows[top - 1]], side="right")]
    same = np.diff(keys[rows]) == 0
    if len(places := np.flatnonzero(np.append(same, False) | np.append(False, same))):
        tied = rows[places]
        rows[places] = tied[np.lexsort((found.seeds[tied], spans(found.seeds[tied]), keys[tied]))]
    return rows[:top]


def cut_for(best: Found, top: int) -> Cut:
    """What a newcomer to the sorted list `best` must beat."""
    if not len(best.seeds):
        return Cut(top)
    hit, miss, _ = best.values[-1].tolist()
    return Cut(top, hit > 0.5, min(hit, miss) if len(best.seeds) >= top else None)
