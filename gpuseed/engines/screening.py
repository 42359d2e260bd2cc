"""Which candidates can still reach the top k, given values with a known error.

docs/proofs.md proves the margins.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gpuseed.arrays import Floats, Ints
from gpuseed.models.chain import Chain

SCALE = 2.0**100  # Single-precision sweeps start from this, not from 1.


class Cutoff(NamedTuple):
    """The rival that a seed must beat to enter the top. `bound` is its hit, or else its `miss`."""

    top: int
    miss: bool = False
    bound: float | None = None
    key: float = 0  # The objective's sort key. `bound` decides for candidates that only equal it.


class Margin(NamedTuple):
    """Two values can be in either order only if smaller * factor + slack >= larger."""

    factor: float
    slack: float


# Covers the error of float64 sums, and rounding the sort key to 12 digits.
DOUBLE = Margin(1 + 1e-8, 1e-300)


@lru_cache(maxsize=4)
def single_margin(chain: Chain) -> Margin:
    """The rounding error of a sweep in float32. It needs all the terms to be non-negative."""
    if chain.is_signed:
        return Margin(1, math.inf)
    degrees = np.array([np.bincount(layer.source).max() for layer in chain.layers])
    # A column rounds a weight, a product and its sums. A fused step may add up to 8 + 27 terms
    # instead, with its two factors, however many columns it has.
    roundings = int((degrees[chain.columns] + 2).sum())
    if chain.width > 1:
        roundings += 40 * len(chain.columns)
    if roundings > 2**22:
        return Margin(1, math.inf)
    factor = math.exp(2.001 * roundings * 2.0**-24) * DOUBLE.factor
    # A weight below 2^-126 may be lost whole, and so may a product below 2^-126 / SCALE.
    lightest = min(float(layer.weight.min()) for layer in chain.layers)
    lost = 2.0**-126 / (SCALE if lightest > 1e-11 else 1)
    return Margin(factor, 8 * roundings * lost)


def pruning_bound(cutoff: Cutoff) -> float:
    """The cutoff with a margin for rounding. Kernels drop seeds past it, and none if it is NaN."""
    if cutoff.bound is None:
        return math.nan
    if cutoff.miss:
        return cutoff.bound * DOUBLE.factor + DOUBLE.slack
    return (cutoff.bound - DOUBLE.slack) / DOUBLE.factor


def log_miss_to_beat(cutoff: Cutoff) -> float:
    """The pruning bound, as the natural log of a miss probability."""
    bound = pruning_bound(cutoff)
    return math.log(bound) if cutoff.miss else math.log1p(-bound)


def contenders(values: Floats, cutoff: Cutoff, margin: Margin) -> Ints:
    """The rows that may belong to the top k. NaN marks a row that is not a candidate."""
    rows = np.flatnonzero(~np.isnan(values))
    values = values[rows]
    bounds = [] if cutoff.bound is None else [cutoff.bound]
    if len(values) > cutoff.top:
        kth = cutoff.top - 1 if cutoff.miss else len(values) - cutoff.top
        bounds.append(np.partition(values, kth)[kth])
    if not bounds:
        return rows
    if cutoff.miss:
        return rows[min(bounds) * margin.factor + margin.slack >= values]
    return rows[values * margin.factor + margin.slack >= max(bounds)]
