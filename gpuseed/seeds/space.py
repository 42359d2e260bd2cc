"""Candidate spaces: a map from an index to a seed, so that a chunk of work is two integers.

kernels/shared/candidates.hpp describes the map, and holds its native twin.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuseed.checks import keyed, real, shown, whole
from gpuseed.errors import InputError, LimitError
from gpuseed.seeds.alphabet import DNA, Alphabet
from gpuseed.seeds.spellings import MAX_SPAN, Spellings, as_matrix, from_matrix, mirrors

MAX_CANDIDATES = 2**62 - 1
SHARD_BLOCK = 64
DEFAULT_JOKERS = 8


def as_range(value: Any, name: str) -> tuple[Any, Any]:
    """(low, high) from one number or a pair."""
    if not isinstance(value, tuple | list):
        return value, value
    if len(value) != 2:
        raise InputError(f"{name} must be a number or a pair, not {shown(value)}")
    return value[0], value[1]


class Segment(NamedTuple):
    """The candidates of one weight and span."""

    first: int
    end: int
    span: int
    middle: int  # The ASCII code of an odd palindrome's middle letter.
    counts: tuple[int, ...]  # Of the joker and the extra letters; per half for palindromes.
    weight: float


@dataclass(frozen=True)
class Space:
    """Seeds of given weights and spans, with no joker at an end.

    `letters` says how often each seed letter other than the joker and the must-match occurs.
    """

    weight: tuple[float, float]
    span: tuple[int, int]
    letters: Mapping[str, int] = field(default_factory=dict)
    symmetric: bool = False
    alphabet: Alphabet = DNA

    @classmethod
    def of(
        cls,
        alphabet: Alphabet,
        weight: Any,
        span: Any = None,
        transitions: int = 0,
        letters: Mapping[str, int] | None = None,
        symmetric: bool = False,
    ) -> Space:
        """Check a caller's description of a space."""
        light, heavy = (real(w, "weight", 0, 4 * MAX_SPAN) for w in as_range(weight, "weight"))
        extra = keyed({} if letters is None else letters, "letters")
        transitions = whole(transitions, "transitions", 0, MAX_SPAN)
        if transitions and extra.setdefault("@", transitions) != transitions:
            raise InputError("transitions and letters disagree on the number of '@'")
        for letter, count in extra.items():
            if letter not in alphabet.seed_letters:
                raise InputError(f"the {alphabet.name} alphabet has no seed letter {shown(letter)}")
            if letter in (alphabet.joker, alphabet.must_match):
                raise InputError(f"the number of {letter!r} follows from the weight and the span")
            whole(count, f"the number of {letter!r}", 0, MAX_SPAN)
        if alphabet.weights[alphabet.must_match] == 0:
            raise InputError(f"{alphabet.must_match!r} accepts anything, so seeds have no weight")
        if span is None:
            longest = min(math.ceil(heavy) + DEFAULT_JOKERS, MAX_SPAN)
            span = (min(max(1, math.ceil(light)), longest), longest)
        short, long = (whole(s, "span", 1, MAX_SPAN) for s in as_range(span, "span"))
        extra = {letter: int(count) for letter, count in sorted(extra.items()) if count}
        space = cls((light, heavy), (short, long), extra, bool(symmetric), alphabet)
        if next(space.shapes(), None) is None:
            raise InputError(f"there is no {space}: {space._why_empty()}")
        return space

    def __str__(self) -> str:
        def between(low: float, high: float) -> str:
            return f"{low:g}" if low == high else f"{low:g}-{high:g}"

        extra = "".join(f", {count} {letter!r}" for letter, count in self.letters.items())
        kind = "symmetric seed" if self.symmetric else "seed"
        return f"{kind} of weight {between(*self.weight)}{extra} and span {between(*self.span)}"

    def _why_empty(self) -> str:
        if self.weight[0] > self.weight[1] or self.span[0] > self.span[1]:
            return "a range must run from low to high"
        fills = self._fills()
        if not fills and not self.letters:
            return (
                "a spaced seed's weight is a whole number, 1 or more; an @ (--transitions) adds 0.5"
            )
        if not fills:
            return (
                f"the other letters weigh {self._extra_weight():g}, and each "
                f"{self.alphabet.must_match!r} adds 1; change the weight or --transitions"
            )
        shortest = fills[0] + sum(self.letters.values())
        if shortest > self.span[1]:
            return f"the span must be at least {shortest}"
        if self.symmetric:
            return "a palindrome can have an odd number of only one letter, its middle one"
        return "jokers are needed, but cannot stand at an end or the alphabet has none"

    def _extra_weight(self) -> float:
        return sum(self.alphabet.weights[letter] * n for letter, n in self.letters.items())

    def _fills(self) -> range:
        """The possible numbers of must-match letters."""
        low, high = (weight - self._extra_weight() for weight in self.weight)
        return range(max(math.ceil(low - 1e-6), int(not self.letters)), math.floor(high + 1e-6) + 1)

    @property
    def spelling(self) -> bytes:
        """The joker, the extra letters, and the must-match. `"` is never a seed letter."""
        joker = self.alphabet.joker or '"'
        return (joker + "".join(self.letters) + self.alphabet.must_match).encode()

    def shapes(self) -> Iterator[Segment]:
        """The segments in order, however many candidates they hold."""
        first = 0
        for fill in self._fills():
            solid = fill + sum(self.letters.values())
            for span in range(max(solid, self.span[0]), self.span[1] + 1):
                counts, middle = [span - solid, *self.letters.values(), fill], 0
                if span > solid and self.alphabet.joker is None:
                    break
                if self.symmetric:
                    odd = [kind for kind, count in enumerate(counts) if count % 2]
                    if len(odd) > 1:
                        continue
                    middle = self.spelling[odd[0]] if odd else 0
                    counts = [count // 2 for count in counts]
                size = math.prod(math.comb(n, k) for n, k in self._digits(span, counts[:-1]))
                if size:
                    weight = round(fill + self._extra_weight(), 9)
                    yield Segment(first, first + size, span, middle, tuple(counts[:-1]), weight)
                    first += size

    def holds(self, seed: str) -> bool:
        joker, *extra, filler = list(self.spelling.decode())
        return (
            self.span[0] <= len(seed) <= self.span[1]
            and seed == seed.strip(joker)
            and set(seed) <= {joker, filler, *extra}
            and seed.count(filler) in self._fills()
            and all(seed.count(letter) == count for letter, count in self.letters.items())
            and (not self.symmetric or seed == seed[::-1])
        )

    def _digits(self, span: int, counts: tuple[int, ...] | list[int]) -> Iterator[tuple[int, int]]:
        """For each letter, (positions to choose from, positions chosen)."""
        vacant = span // 2 if self.symmetric else span
        for kind, count in enumerate(counts):
            yield max(0, vacant if kind else vacant - 2 + self.symmetric), count
            vacant -= count

    @cached_property
    def segments(self) -> list[Segment]:
        segments = []
        for segment in self.shapes():
            if segment.end > MAX_CANDIDATES:
                raise LimitError(
                    f"too many candidates to index (over 2^62) for a {self}; "
                    "narrow the span, or use `gpuseed design`"
                )
            segments.append(segment)
        return segments

    @property
    def size(self) -> int:
        return self.segments[-1].end

    def table(self) -> NDArray[np.uint64]:
        """The segments as the kernels read them."""
        return np.array([(*s[:4], *s.counts) for s in self.segments], dtype=np.uint64)

    @cached_property
    def binomials(self) -> NDArray[np.int64]:
        """[n, k], saturated."""
        side = max(segment.span for segment in self.segments) + 1
        table = np.zeros((side, side), dtype=np.int64)
        table[:, 0] = 1
        for n in range(1, side):
            table[n, 1:] = np.minimum(table[n - 1, 1:] + table[n - 1, :-1], MAX_CANDIDATES)
        return table

    def seeds(self, indices: NDArray[np.int64]) -> Spellings:
        matrix = np.zeros((len(indices), len(self.binomials) - 1), dtype=np.uint8)
        owners = np.searchsorted([s.end for s in self.segments], indices, side="right")
        for owner in np.flatnonzero(np.bincount(owners)):
            segment, rows = self.segments[owner], owners == owner
            matrix[rows, : segment.span] = self._decode(segment, indices[rows] - segment.first)
        return from_matrix(matrix)

    def _decode(self, segment: Segment, rest: NDArray[np.int64]) -> NDArray[np.uint8]:
        cells = segment.span // 2 if self.symmetric else segment.span
        filler = self.spelling[-1]
        seeds = np.full((cells, len(rest)), filler, dtype=np.uint8)
        for kind, (options, count) in enumerate(self._digits(segment.span, segment.counts)):
            if count == 0:
                continue
            rest, rank = np.divmod(rest, self.binomials[options, count])
            left, choices = np.full(len(rest), count), np.full(len(rest), options)
            for column in seeds[0 if kind else 1 :]:
                vacant = (column == filler) & (left > 0)
                choices -= vacant
                without = self.binomials[choices, left]
                chosen = vacant & (rank >= without)
                rank -= without * chosen
                left -= chosen
                column[chosen] = self.spelling[kind]
        if self.symmetric:
            middle = np.full((segment.span % 2, len(rest)), segment.middle, dtype=np.uint8)
            seeds = np.concatenate([seeds, middle, seeds[::-1]])
        return seeds.T


def stands_for_mirror_pair(seeds: Spellings, fit: NDArray[np.uint8]) -> NDArray[np.bool_]:
    """Which seed of each pair a search evaluates. Engines can share a job, so all agree."""
    quarters = (2 * (fit[:, -1] > 0) + (fit[:, 1:-1][:, :1] > 0).any(axis=1)).astype(np.uint32)

    def rough_states(spelled: Spellings) -> NDArray[np.uint32]:
        states = np.zeros(len(spelled), dtype=np.uint32)
        for letters in as_matrix(spelled).T[::-1]:
            states += np.uint32(64) * (letters > 0) + (states * quarters[letters] >> 2)
        return states

    mirrored = mirrors(seeds)
    forward, backward = rough_states(seeds), rough_states(mirrored)
    return np.where(forward == backward, seeds <= mirrored, forward < backward)


@dataclass(frozen=True)
class Chunk:
    """Positions [start, stop) of a shard, which takes every `shards`-th block of indices."""

    start: int
    stop: int
    shard: int = 0
    shards: int = 1

    def __len__(self) -> int:
        return self.stop - self.start

    def position_of(self, index: int) -> int:
        """How many of the shard's indices are below `index`."""
        rounds, rest = divmod(index, SHARD_BLOCK * self.shards)
        return rounds * SHARD_BLOCK + min(max(rest - self.shard * SHARD_BLOCK, 0), SHARD_BLOCK)

    def within(self, first: int, end: int) -> Chunk:
        """The part whose indices lie in [first, end)."""
        start = max(self.start, self.position_of(first))
        return replace(self, start=start, stop=max(start, min(self.stop, self.position_of(end))))

    def indices(self, rows: NDArray[Any] | None = None) -> NDArray[np.int64]:
        offsets = np.arange(len(self)) if rows is None else rows.astype(np.int64)
        blocks, rest = np.divmod(offsets + self.start, SHARD_BLOCK)
        indices: NDArray[np.int64] = (blocks * self.shards + self.shard) * SHARD_BLOCK + rest
        return indices
