"""Applies a hit rule to given alignments, 64 to a machine word, with no seed automaton."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuseed.arrays import Flags, Ints
from gpuseed.rules.condition import ACCEPTS, REJECTS, TOLERATES
from gpuseed.rules.table import RuleTable
from gpuseed.rules.trackers import (
    COLUMN_EVENT,
    FIRST_HIT_EVENT,
    FOUND_ROW,
    GAP_EVENT,
    START_ROW,
    member_spans,
)

Bits = NDArray[np.uint64]


def _pack(flags: Flags) -> Bits:
    return np.packbits(np.ascontiguousarray(flags), axis=-1).view(np.uint64)


def _unpack(bits: Bits) -> Flags:
    return np.unpackbits(np.ascontiguousarray(bits).view(np.uint8), axis=-1).view(np.bool_)


class _Hits(NamedTuple):
    member: bytes
    starts: Ints
    bits: Bits  # [start, word]


def _shifted(starts: Ints, offset: int) -> slice | Ints:
    """The columns `offset` past the starts. Consecutive starts give a slice, to avoid a copy."""
    if starts[-1] == len(starts) - 1:
        return slice(offset, offset + len(starts))
    return starts + offset


class Alignments:
    """Alignments as bit planes [letter class, column, word]. Padding columns are in no plane.

    A rule with scores tells many classes apart, so it keeps the letters themselves instead.
    """

    def __init__(
        self, letters: NDArray[Any], table: RuleTable, random: np.random.Generator
    ) -> None:
        """`letters` is [column, alignment]. `random` draws the picks that they do not encode."""
        classes = table.letters
        padded = np.pad(letters, ((0, 0), (0, -letters.shape[1] % 64)), constant_values=classes)
        self.length, self.words = len(padded), padded.shape[1] // 64
        self._letters = padded if table.is_scored else None
        if self._letters is None:
            self._planes = np.stack([_pack(padded == letter) for letter in range(classes)])
        self._drawn_picks = [_pack(draw(padded.shape, random)) for draw in table.drawn_picks]

    def count_found(self, seed: bytes, table: RuleTable) -> int:
        """How many of the alignments the seed or family finds."""
        members = table.members_of(seed)
        shortest = min(map(len, members), default=0)
        hits = []
        for member in sorted(members, key=len, reverse=True):
            places = max(self.length - len(member) + 1, 0)
            starts = np.flatnonzero(np.resize(table.open_starts, places))
            if len(starts):
                hits.append(_Hits(member, starts, self._match(member, starts, shortest, table)))

        if table.trackers.one_hit_is_enough:
            found = self._with_a_hit(hits)
        else:
            found = self._track(hits, member_spans(members), table)
        if table.matcher.coverage:
            found &= self._coverage(hits, table) >= table.matcher.coverage
        return int(np.count_nonzero(found))

    def _any_of(self, classes: Flags) -> Bits:
        """Bits [column, word]: whether each column's letter is in one of the `classes`."""
        if self._letters is not None:
            return _pack(np.append(classes, False).take(self._letters))
        plane: Bits = np.bitwise_or.reduce(self._planes[classes])
        return plane

    def _match(self, member: bytes, starts: Ints, shortest: int, table: RuleTable) -> Bits:
        """Bits [start, word]: whether the member hits at each start."""
        fit = table.fit
        last_column = self._any_of(fit[member[-1]] != REJECTS)[_shifted(starts, len(member) - 1)]
        # alive[k] has tolerated at most k columns.
        alive = [last_column.copy() for _ in range(min(table.matcher.tolerance, len(member)) + 1)]
        for symbol in set(member):
            if (fit[symbol] == ACCEPTS).all():
                continue
            accepts = self._any_of(fit[symbol] == ACCEPTS)
            can_tolerate = TOLERATES in fit[symbol]
            tolerates = self._any_of(fit[symbol] == TOLERATES) if can_tolerate else None
            for offset in (at for at, own in enumerate(member) if own == symbol):
                columns = _shifted(starts, offset)
                for k in reversed(range(len(alive))):
                    alive[k] &= accepts[columns]
                    if k > 0 and tolerates is not None:
                        alive[k] |= alive[k - 1] & tolerates[columns]
        hits = alive[-1]
        if table.picks is not None:
            hits &= self._any_of(table.picked)[_shifted(starts, shortest - 1)]
        for picked in self._drawn_picks:
            hits &= picked[_shifted(starts, 0)]
        if table.is_scored:
            hits &= _pack(self._scores(member, starts, table) >= table.matcher.threshold)
        return hits

    def _scores(self, member: bytes, starts: Ints, table: RuleTable) -> NDArray[np.int32]:
        """The member's score at each start, as [start, alignment]."""
        assert self._letters is not None
        scores = np.zeros((len(starts), 64 * self.words), dtype=np.int32)
        for symbol in set(member):
            if table.matcher.gain[symbol].any():
                gains = np.append(table.matcher.gain[symbol], np.int32(0)).take(self._letters)
                for offset in (at for at, own in enumerate(member) if own == symbol):
                    scores += gains[_shifted(starts, offset)]
        return scores

    def _with_a_hit(self, hits: list[_Hits]) -> Flags:
        found = np.zeros(self.words, dtype=np.uint64)
        for _, _, bits in hits:
            found |= np.bitwise_or.reduce(bits)
        return _unpack(found)

    def _track(self, hits: list[_Hits], spans: tuple[int, ...], table: RuleTable) -> Flags:
        """Step the tracker through each alignment. `hits` has the longest member first."""
        ending: list[list[tuple[int, Bits]]] = [[] for _ in range(self.length)]
        for member, starts, bits in hits:
            event = FIRST_HIT_EVENT + spans.index(len(member))
            for start, at_start in zip(starts.tolist(), bits, strict=True):
                ending[start + len(member) - 1].append((event, at_start))

        tracker = table.trackers.product(spans)
        others = self._any_of(~table.gaps)
        gaps = self._any_of(table.gaps)
        states = np.full(64 * self.words, START_ROW, dtype=np.int32)
        for column, events in enumerate(ending):
            if tracker.counts_columns:
                events = [(COLUMN_EVENT, others[column]), (GAP_EVENT, gaps[column]), *events]
            for event, bits in events:
                rows = np.flatnonzero(_unpack(bits))
                states[rows] = tracker.after(states[rows], event)
        found: Flags = states == FOUND_ROW
        return found

    def _coverage(self, hits: list[_Hits], table: RuleTable) -> Ints:
        """For each alignment, how many matches lie under a must-match letter of some hit."""
        covered = np.zeros((self.length, self.words), dtype=np.uint64)
        for member, starts, bits in hits:
            for offset, symbol in enumerate(member):
                if symbol == table.must_match:
                    covered[_shifted(starts, offset)] |= bits
        counts: Ints = _unpack(covered & self._any_of(table.matches)).sum(axis=0)
        return counts
