"""Lossless seeds and families that repeat a block.

kernels/cpu/guarantees/periodic.hpp says why they are lossless.

Good blocks are often unchanged when their residues are multiplied by some number, as difference
sets are, and those are few enough to come upon by chance.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cache

import numpy as np
from numpy.typing import NDArray

from gpuseed.arrays import Flags
from gpuseed.kernels.extension import native

MAX_PERIOD = 64
Block = Flags
_BLOCKS_KEPT = 4


def _units(period: int) -> list[int]:
    return [unit for unit in range(1, period + 1) if math.gcd(unit, period) == 1]


@cache
def symmetries(period: int) -> list[list[int]]:
    """The distinct orbit partitions of the residues under a multiplier, as masks. 1 comes first."""
    found: dict[tuple[int, ...], None] = {}
    for unit in _units(period):
        powers = {pow(unit, exponent, period) for exponent in range(period)}
        orbits = {
            sum({1 << residue * power % period for power in powers}) for residue in range(period)
        }
        found[tuple(sorted(orbits))] = None
    return [list(orbits) for orbits in found]


def found_blocks(
    period: int, mismatches: int, span: int, orbits: list[int], steps: float, random_seed: int
) -> list[Block]:
    masks = native.periodic_blocks(
        period, mismatches, span, orbits, _BLOCKS_KEPT, steps, random_seed
    )
    return [np.array([mask >> at & 1 for at in range(period)], dtype=np.bool_) for mask in masks]


def shift_register_blocks(mismatches: int, longest: int) -> Iterator[Block]:
    """Yield the m-sequence of a (k + 1)-bit shift register, unless its period exceeds `longest`.

    Its rotations are all the nonzero solutions of a linear recurrence, so one is 0 in any k places.
    """
    period = (2 << mismatches) - 1
    if period > longest:
        return
    for taps in range(1, period + 1, 2):
        states = [1]
        for _ in range(period - 1):
            states.append(states[-1] >> 1 | ((states[-1] & taps).bit_count() & 1) << mismatches)
        if len(set(states)) == period:
            yield np.array(states) & 1 == 1
            return


def span_for(period: int, length: int, members: int, longest: int) -> int:
    """The longest span that leaves each member its share of `period` start positions."""
    return min(length - math.ceil(period / members) + 1, longest)


def heaviest_stretches(block: Block, length: int, members: int, longest: int) -> list[Block]:
    """The heaviest stretches of the block's repetition that are lossless together.

    Every rotation of the block is tried, and every multiple of its residues by a unit.
    """
    period = len(block)
    starts = math.ceil(period / members)
    span = span_for(period, length, members, longest)
    repeated = block[np.outer(_units(period), np.arange(2 * period + span)) % period]
    sums = np.pad(np.cumsum(repeated, axis=1), ((0, 0), (1, 0)))
    firsts = np.add.outer(np.arange(period), np.arange(0, period, starts))
    weights: NDArray[np.int64] = (sums[:, firsts + span] - sums[:, firsts]).min(axis=2)
    multiple, rotation = np.unravel_index(weights.argmax(), weights.shape)
    return [repeated[multiple, first : first + span] for first in firsts[rotation]]
