"""Hit rules applied to given alignments, 64 of them to a machine word, with no automaton."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuseed.rules.table import ACCEPTS, TOLERATES, RuleTable

Bits = NDArray[np.uint64]


def _pack(flags: NDArray[np.bool_]) -> Bits:
    return np.packbits(np.ascontiguousarray(flags), axis=-1).view(np.uint64)


def _unpack(bits: Bits) -> NDArray[np.uint8]:
    return np.unpackbits(np.ascontiguousarray(bits).view(np.uint8), axis=-1)


class Alignments:
    """planes[letter class, column, word]. A column past an alignment's end is in no plane."""

    def __init__(self, letters: NDArray[Any], classes: int) -> None:
        """`letters` is [column, alignment]."""
        padded = np.pad(letters, ((0, 0), (0, -letters.shape[1] % 64)), constant_values=classes)
        self.planes = np.stack([_pack(padded == letter) for letter in range(classes)])

    def count_hit(self, seed: bytes, table: RuleTable) -> int:
        """How many of the alignments the seed or family finds."""
        rule, (_, length, words) = table.rule, self.planes.shape
        found, counts = np.zeros(words, dtype=np.uint64), np.zeros(64 * words * (rule.hits > 1))
        covered = np.zeros((length if rule.coverage else 0, words), dtype=np.uint64)
        for member in seed.split(b","):
            if len(member) > length:
                continue
            hits = self._hits(member, table)
            found |= np.bitwise_or.reduce(hits)
            if rule.hits > 1:
                counts += _unpack(hits).sum(axis=0)
            for symbol, columns in self._positions(member, rule.step) if rule.coverage else ():
                if symbol == table.covering:
                    covered[columns] |= hits
        if rule.hits > 1:
            found &= _pack(counts >= rule.hits)
        if rule.coverage:
            found &= _pack(
                _unpack(covered & self._any_of(table.matches > 0)).sum(axis=0) >= rule.coverage
            )
        return int(np.count_nonzero(_unpack(found)))

    def _any_of(self, classes: NDArray[np.bool_]) -> Bits:
        plane: Bits = np.bitwise_or.reduce(self.planes[classes])
        return plane

    def _positions(self, member: bytes, step: int) -> Iterator[tuple[int, slice]]:
        """Each letter of the member, and the columns that it stands on at its starts."""
        starts = self.planes.shape[1] - len(member) + 1
        return ((symbol, slice(at, at + starts, step)) for at, symbol in enumerate(member))

    def _hits(self, member: bytes, table: RuleTable) -> Bits:
        """[start, word]"""
        rule, positions = table.rule, list(self._positions(member, table.rule.step))
        accepts = {symbol: self._any_of(table.fit[symbol] == ACCEPTS) for symbol in set(member)}
        tolerance = min(rule.tolerate_transitions, len(member))
        tolerates = self._any_of(table.fit[table.covering] == TOLERATES) if tolerance else None
        # alive[k] has tolerated at most k transitions. The last column must exist.
        alive = [
            self._any_of(table.fit[member[-1]] > 0)[positions[-1][1]].copy()
            for _ in range(tolerance + 1)
        ]
        for symbol, columns in positions:
            if (table.fit[symbol] == ACCEPTS).all():
                continue
            for k in range(tolerance, -1, -1):
                alive[k] &= accepts[symbol][columns]
                if k and tolerates is not None and symbol == table.covering:
                    alive[k] |= alive[k - 1] & tolerates[columns]
        if rule.threshold is not None:
            letters = _unpack(self.planes).argmax(axis=0)
            scores = sum(table.gain[symbol][letters[columns]] for symbol, columns in positions)
            alive[-1] &= _pack(np.asarray(scores) >= rule.threshold)
        return alive[-1]
