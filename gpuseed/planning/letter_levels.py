"""Seed letters ranked by strictness, for the cascade's bounds, which need no automaton.

The bounds hold for one hit under independent columns, if the seed letters are nested: each accepts
all that the next stricter one does. docs/proofs.md proves them.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuseed.models.chain import Chain
from gpuseed.rules.table import RuleTable

MASK_BITS = 64
MOST_LEVELS = 3


class Levels(NamedTuple):
    """Seed letters by strictness, as kernels/shared/overlap_bound.hpp reads them."""

    of_letter: NDArray[np.uint8]  # [ASCII]: a letter's level, from 0 for the most permissive.
    log_ratio: NDArray[np.float32]  # [level]: log(its chance of accepting / the previous level's).
    power: NDArray[np.uint16]  # [level, exponent]: ratio ** exponent, rounded down, in 65,536ths.
    masks: int  # One less than the levels in use.


def _letter_chances(table: RuleTable, chain: Chain) -> NDArray[np.float64] | None:
    """[ASCII]: the chance that a seed letter accepts a column. None if the bounds do not hold."""
    if not (table.is_plain and table.is_nested) or chain.memoryless is None:
        return None
    return np.minimum((table.fit > 0) @ chain.memoryless, 1)


def find_levels(table: RuleTable, chain: Chain) -> Levels | None:
    chances = _letter_chances(table, chain)
    if chances is None:
        return None
    in_use = table.fit.any(axis=1)
    distinct = sorted(set(chances[in_use].tolist()), reverse=True)
    if not 2 <= len(distinct) <= MOST_LEVELS or distinct[-1] < 1e-30:
        return None
    ratios = np.ones(MOST_LEVELS)
    ratios[: len(distinct)] = np.divide(distinct, [1, *distinct[:-1]])
    of_letter = in_use * (chances[:, None] < distinct).sum(axis=1)
    powers = ratios[:, None] ** np.arange(MASK_BITS + 1) * (1 - 1e-12)
    return Levels(
        of_letter.astype(np.uint8),
        np.log(ratios).astype(np.float32),
        (powers * 65536).astype(np.uint16),
        len(distinct) - 1,
    )


def least_log_miss(table: RuleTable, chain: Chain, letters: Mapping[str, int]) -> float:
    """A lower bound on log(miss) for any seed with these letter counts, or NaN if none is known."""
    chances = _letter_chances(table, chain)
    if chances is None:
        return math.nan
    starts = max(0, len(chain.columns) - sum(letters.values()) + 1)
    hit = math.prod(chances.item(ord(letter)) ** count for letter, count in letters.items())
    return starts * math.log1p(-hit * (1 + 1e-9)) if hit < 1 - 1e-8 else math.nan
