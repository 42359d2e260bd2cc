"""A weighted sample of alignments of independent columns, on which families are compared.

Most alignments are hit by every good family, or by none, and say nothing about which is better.
So alignments are drawn at a tilted identity, and kept with a chance that grows with their *doubt*:
how much some pilot seeds disagree on them. Importance weights correct for both steps.
kernels/cpu/families/sample_walk.hpp gives the layout.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuseed.arrays import Floats
from gpuseed.kernels.extension import native

SLICE_WORDS = 16
SLICES_PER_BATCH = 32
_WORDS = SLICE_WORDS * SLICES_PER_BATCH
_DRAWN_FOR_EACH_KEPT = 3
_SHARES = 256  # A column is drawn from one random byte.
_LEAST_DOUBT = 1e-9
_UNIT, _HEAVIEST = 2.0**24, 2.0**38  # Weights are whole numbers, and their sums must fit 63 bits.


class Slices(NamedTuple):
    planes: NDArray[np.uint64]  # [slice, plane, column, word]
    weights: NDArray[np.int64]  # [slice, word]
    plane_of: NDArray[np.int32]  # [ASCII]

    def part(self, first: int, count: int) -> Slices:
        rows = slice(first, first + count)
        return Slices(self.planes[rows], self.weights[rows], self.plane_of)

    def missed_weight(self, members: Sequence[str]) -> int:
        return native.sample_misses(self, list(members), native.variants()[0])[1]

    def are_missed(self, members: Sequence[str]) -> NDArray[np.uint8]:
        words = native.sample_misses(self, list(members), native.variants()[0])[0]
        return np.unpackbits(words.view(np.uint8))


def _on_a_cache_line(shape: tuple[int, ...]) -> NDArray[np.uint64]:
    size = int(np.prod(shape))
    room = np.empty(size + 8, dtype=np.uint64)
    first = -room.ctypes.data % 64 // 8
    return room[first : first + size].reshape(shape)


class WeightedAlignments:
    """`fit` is [ASCII, letter]. `chances` are the column letters' probabilities, a match first.

    The sample is filled a batch at a time, each batch from its own random stream.
    """

    def __init__(
        self,
        fit: NDArray[np.uint8],
        chances: Floats,
        length: int,
        pilots: Sequence[str],
        members: int,
        batches: int,
        random_seed: int,
    ) -> None:
        self._chances = chances
        self._length = length
        self._pilots = pilots
        self._random_seed = random_seed
        needs_a_plane = fit.any(axis=1) & ~fit.all(axis=1)
        self._accepted = fit[needs_a_plane] > 0
        self._plane_of = np.where(needs_a_plane, np.cumsum(needs_a_plane) - 1, -1).astype(np.int32)
        # How often two families would differ on an alignment, by the number of pilots that miss it.
        all_miss = ((np.arange(len(pilots) + 1) + 0.3) / (len(pilots) + 0.6)) ** members
        self._doubt = np.maximum(all_miss * (1 - all_miss), _LEAST_DOUBT)
        self._shares, self._mean_size = self._tilt()
        self.slices = self._empty(batches * SLICES_PER_BATCH)

    def _empty(self, count: int) -> Slices:
        planes = _on_a_cache_line((count, len(self._accepted), self._length, SLICE_WORDS))
        return Slices(planes, np.zeros((count, SLICE_WORDS), dtype=np.int64), self._plane_of)

    def _shares_at(self, identity: float) -> NDArray[np.int64]:
        """How many of a random byte's 256 values give each letter, at this identity."""
        others = self._chances[1:] / self._chances[1:].sum() * (1 - identity) * _SHARES
        shares = np.ceil(others).astype(np.int64)
        return np.array([_SHARES - shares.sum(), *shares])

    def _tilt(self) -> tuple[NDArray[np.int64], float]:
        """Move the identity toward that of doubtful alignments. Return its shares and mean size."""
        identity = 0.9 * float(self._chances[0])
        random = np.random.default_rng([self._random_seed, 0])
        for _ in range(4):
            shares = self._shares_at(min(max(identity, 0.1), 0.99))
            letters, weights, doubt = self._draw(random, shares, 16)
            identity = np.average((letters == 0).mean(axis=0), weights=weights * doubt)
        return shares, float(np.mean(weights * np.sqrt(doubt)))

    def _draw(
        self, random: np.random.Generator, shares: NDArray[np.int64], slices: int
    ) -> tuple[NDArray[np.uint8], Floats, Floats]:
        """Letters [column, alignment], and each alignment's weight and doubt."""
        count = slices * SLICE_WORDS * 64
        drawn = random.bit_generator.random_raw(self._length * count // 8).view(np.uint8)
        drawn = drawn.reshape(self._length, count)
        letters = np.zeros_like(drawn)
        for edge in np.cumsum(shares)[:-1].tolist():
            if edge < _SHARES:
                letters += (drawn >= edge).view(np.uint8)
        weights = np.ones(count)
        for letter in np.flatnonzero(shares).tolist():
            powers = (self._chances[letter] * _SHARES / shares[letter]) ** np.arange(
                self._length + 1
            )
            weights *= powers[(letters == letter).view(np.uint8).sum(axis=0, dtype=np.uint8)]
        sliced = self._empty(slices)
        self._write(letters, sliced)
        missing = np.zeros(count, dtype=np.uint8)
        for pilot in self._pilots:
            missing += sliced.are_missed([pilot])
        return letters, weights, self._doubt[missing]

    def _write(self, letters: NDArray[np.uint8], into: Slices) -> None:
        into.planes[...] = 0
        for letter in np.flatnonzero(self._accepted.any(axis=0)).tolist():
            words = np.packbits(letters == letter, axis=1).view(np.uint64)
            by_slice = words.reshape(self._length, -1, SLICE_WORDS).transpose(1, 0, 2)
            for plane in np.flatnonzero(self._accepted[:, letter]).tolist():
                into.planes[:, plane] |= by_slice

    def fill(self, batch: int) -> None:
        """Fill a batch by priority sampling (Duffield, Lund and Thorup, 2007), of a fixed size."""
        random = np.random.default_rng([self._random_seed, batch + 1])
        letters, weights, doubt = self._draw(
            random, self._shares, _DRAWN_FOR_EACH_KEPT * SLICES_PER_BATCH
        )
        sizes = weights * np.sqrt(doubt)
        priorities = sizes / (1 - random.random(len(sizes)))
        count = _WORDS * 64
        order = np.argpartition(-priorities, count)
        kept = np.sort(order[:count])
        weights = np.maximum(sizes[kept], priorities[order[count]]) / np.sqrt(doubt[kept])
        # Alignments of similar weight share a word, and each slice gets words of all weights.
        by_weight = np.argsort(weights, kind="stable").reshape(SLICE_WORDS, SLICES_PER_BATCH, 64)
        by_weight = by_weight.transpose(1, 0, 2)
        into = self.slices.part(batch * SLICES_PER_BATCH, SLICES_PER_BATCH)
        scaled = weights[by_weight].mean(axis=2) * (_UNIT / self._mean_size)
        into.weights[...] = np.minimum(scaled, _HEAVIEST)
        self._write(letters.take(kept[by_weight].ravel(), axis=1), into)
