"""Candidate spaces: a map from an index to a seed, so that a chunk of work is two integers.

kernels/shared/candidates.hpp describes the map, and implements it for the kernels.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise, product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuseed.arrays import Flags
from gpuseed.checks import check_int, check_mapping, quoted
from gpuseed.errors import InputError, LimitError
from gpuseed.seeds.alphabet import DNA, Alphabet
from gpuseed.seeds.packed import MAX_SPAN, PackedSeeds, as_matrix, from_matrix, mirrors
from gpuseed.seeds.ranges import (
    ANY_SPAN,
    Range,
    Span,
    Weight,
    check_spans,
    check_weights,
    default_spans,
)

MAX_CANDIDATES = 2**62 - 1
SHARD_BLOCK = 64


class Segment(NamedTuple):
    """The candidates of one weight and span."""

    first: int
    end: int
    span: int
    middle: int  # The ASCII code of an odd palindrome's middle letter.
    counts: tuple[int, ...]  # Of the joker and the extra letters; per half for palindromes.
    weight: float


def _check_extra_letters(
    alphabet: Alphabet, transitions: int, letters: Mapping[str, int] | None
) -> dict[str, int]:
    extra = {} if letters is None else check_mapping(letters, "letters")
    transitions = check_int(transitions, "transitions", 0, MAX_SPAN)
    if transitions and extra.setdefault("@", transitions) != transitions:
        raise InputError("transitions and letters disagree on the number of '@'")
    for letter, count in extra.items():
        if letter not in alphabet.seed_letters:
            raise InputError(f"the {alphabet.name} alphabet has no seed letter {quoted(letter)}")
        if letter in (alphabet.joker, alphabet.must_match):
            raise InputError(f"the number of {letter!r} follows from the weight and the span")
        check_int(count, f"the number of {letter!r}", 0, MAX_SPAN)
    return {letter: int(count) for letter, count in sorted(extra.items()) if count}


@dataclass(frozen=True)
class Space:
    """Seeds of given weights and spans, with no joker at an end.

    `letters` says how often each seed letter other than the joker and the must-match occurs.
    """

    weight: Range
    span: Range
    letters: Mapping[str, int] = field(default_factory=dict)
    symmetric: bool = False
    alphabet: Alphabet = DNA
    # Whether this is `-s any`. Candidates are then ordered by span, so that excluding the longest
    # spans changes no other candidate's index.
    any_span: bool = False

    @classmethod
    def of(
        cls,
        alphabet: Alphabet,
        weight: Weight,
        span: Span = None,
        transitions: int = 0,
        letters: Mapping[str, int] | None = None,
        symmetric: bool = False,
    ) -> Space:
        """Check a caller's description of a space."""
        weights = check_weights(weight)
        extra = _check_extra_letters(alphabet, transitions, letters)
        if alphabet.weights[alphabet.must_match] == 0:
            raise InputError(f"{alphabet.must_match!r} accepts anything, so seeds have no weight")
        spans = default_spans(weights) if span is None else check_spans(span)
        space = cls(weights, spans, extra, bool(symmetric), alphabet)
        if next(space.iter_segments(), None) is None:
            raise InputError(f"there is no {space}: {space._why_empty()}")
        return space

    def document(self) -> dict[str, Any]:
        """The space as a JSON document, for checkpoints and results."""
        return {
            "weight": self.weight.document(),
            "span": ANY_SPAN if self.any_span else self.span.document(),
            "letters": self.letters,
            "symmetric": self.symmetric,
        }

    def up_to(self, span: int) -> Space:
        return replace(self, span=self.span._replace(high=span))

    def lightest_letters(self, span: int) -> dict[str, int]:
        """How often each letter occurs at that span, if the weight is the lowest."""
        counts = {**self.letters, self.alphabet.must_match: self._fills()[0]}
        jokers = span - sum(counts.values())
        return {**counts, chr(self.symbols[0]): max(0, jokers)}

    def __str__(self) -> str:
        extra = "".join(f", {count} {letter!r}" for letter, count in self.letters.items())
        kind = "symmetric seed" if self.symmetric else "seed"
        return f"{kind} of weight {self.weight}{extra} and span {self.span}"

    def _why_empty(self) -> str:
        if self.weight.low > self.weight.high or self.span.low > self.span.high:
            return "a range must run from low to high"
        fills = self._fills()
        if not fills and not self.letters:
            return (
                "a spaced seed's weight is a whole number, 1 or more; an @ (--transitions) adds 0.5"
            )
        if not fills:
            return (
                f"the other letters weigh {self._extra_weight():g}, and each "
                f"{self.alphabet.must_match!r} adds 1; change them, or give a range of weights"
            )
        shortest = fills[0] + sum(self.letters.values())
        if shortest > self._spans()[-1]:
            return f"the span must be at least {shortest}"
        if self.symmetric:
            return "a palindrome can have an odd number of only one letter, its middle one"
        return "jokers are needed, but cannot stand at an end or the alphabet has none"

    def _extra_weight(self) -> float:
        return sum(self.alphabet.weights[letter] * n for letter, n in self.letters.items())

    def _fills(self) -> list[int]:
        """The possible numbers of must-match letters."""
        fewest = math.ceil(self.weight.low - self._extra_weight() - 1e-6)
        most = math.floor(self.weight.high - self._extra_weight() + 1e-6)
        needed = 0 if self.letters else 1
        return [fill for fill in range(fewest, most + 1, self.weight.step) if fill >= needed]

    def _spans(self) -> range:
        return range(self.span.low, self.span.high + 1, self.span.step)

    @property
    def symbols(self) -> bytes:
        """The joker, the extra letters, and the must-match. `"` is never a seed letter."""
        joker = self.alphabet.joker or '"'
        return (joker + "".join(self.letters) + self.alphabet.must_match).encode()

    def iter_segments(self) -> Iterator[Segment]:
        """The segments in order, however many candidates they hold."""
        shapes = list(product(self._fills(), self._spans()))
        if self.any_span:
            shapes.sort(key=lambda shape: shape[1])
        first = 0
        for fill, span in shapes:
            segment = self._segment(first, fill, span)
            if segment is not None:
                yield segment
                first = segment.end

    def _segment(self, first: int, fill: int, span: int) -> Segment | None:
        jokers = span - fill - sum(self.letters.values())
        if jokers < 0 or (jokers > 0 and self.alphabet.joker is None):
            return None
        counts = [jokers, *self.letters.values(), fill]
        middle = 0
        if self.symmetric:
            odd = [symbol for symbol, count in zip(self.symbols, counts, strict=True) if count % 2]
            if len(odd) > 1:
                return None
            middle = odd[0] if odd else 0
            counts = [count // 2 for count in counts]
        placed = tuple(counts[:-1])
        size = math.prod(math.comb(n, k) for n, k in self._digits(span, placed))
        if size == 0:
            return None
        weight = round(fill + self._extra_weight(), 9)
        return Segment(first, first + size, span, middle, placed, weight)

    def count(self) -> int:
        """The number of candidates, even if they are too many to index."""
        return max(segment.end for segment in self.iter_segments())

    def holds(self, seed: str) -> bool:
        joker, *extra, filler = list(self.symbols.decode())
        return (
            len(seed) in self._spans()
            and seed == seed.strip(joker)
            and set(seed) <= {joker, filler, *extra}
            and seed.count(filler) in self._fills()
            and all(seed.count(letter) == count for letter, count in self.letters.items())
            and (not self.symmetric or seed == seed[::-1])
        )

    def _digits(self, span: int, counts: tuple[int, ...]) -> Iterator[tuple[int, int]]:
        """For each letter, (positions to choose from, positions chosen). Jokers come first."""
        vacant = span // 2 if self.symmetric else span
        ends = 1 if self.symmetric else 2
        yield max(0, vacant - ends), counts[0]
        for placed, count in pairwise(counts):
            vacant -= placed
            yield max(0, vacant), count

    @cached_property
    def segments(self) -> list[Segment]:
        segments = []
        for segment in self.iter_segments():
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
        rows = [(s.first, s.end, s.span, s.middle, *s.counts) for s in self.segments]
        return np.array(rows, dtype=np.uint64)

    @cached_property
    def binomials(self) -> NDArray[np.int64]:
        """Binomial coefficients [n, k], capped at MAX_CANDIDATES."""
        side = max(segment.span for segment in self.segments) + 1
        table = np.zeros((side, side), dtype=np.int64)
        table[:, 0] = 1
        for n in range(1, side):
            table[n, 1:] = np.minimum(table[n - 1, 1:] + table[n - 1, :-1], MAX_CANDIDATES)
        return table

    def seeds(self, indices: NDArray[np.int64]) -> PackedSeeds:
        matrix = np.zeros((len(indices), len(self.binomials) - 1), dtype=np.uint8)
        owners = np.searchsorted([s.end for s in self.segments], indices, side="right")
        for owner in np.flatnonzero(np.bincount(owners)):
            segment = self.segments[owner]
            rows = owners == owner
            matrix[rows, : segment.span] = self._decode(segment, indices[rows] - segment.first)
        return from_matrix(matrix)

    def _decode(self, segment: Segment, rest: NDArray[np.int64]) -> NDArray[np.uint8]:
        cells = segment.span // 2 if self.symmetric else segment.span
        filler = self.symbols[-1]
        seeds = np.full((cells, len(rest)), filler, dtype=np.uint8)
        for kind, (options, count) in enumerate(self._digits(segment.span, segment.counts)):
            if count == 0:
                continue
            rest, rank = np.divmod(rest, self.binomials[options, count])
            left = np.full(len(rest), count)
            choices = np.full(len(rest), options)
            is_joker = kind == 0
            for column in seeds[1:] if is_joker else seeds:
                vacant = (column == filler) & (left > 0)
                choices -= vacant
                without = self.binomials[choices, left]
                chosen = vacant & (rank >= without)
                rank -= np.where(chosen, without, 0)
                left -= chosen
                column[chosen] = self.symbols[kind]
        if self.symmetric:
            middle = np.full((segment.span % 2, len(rest)), segment.middle, dtype=np.uint8)
            seeds = np.concatenate([seeds, middle, seeds[::-1]])
        return seeds.T


def stands_for_mirror_pair(seeds: PackedSeeds, fit: NDArray[np.uint8]) -> Flags:
    """Flag the seed of each mirror pair with the likely smaller automaton. Engines must agree."""
    # How much a seed letter multiplies the states after it, in quarters.
    quarters = np.where(fit[:, -1] > 0, 2, 0).astype(np.uint32)
    if fit.shape[1] > 2:
        quarters[fit[:, 1] > 0] += 1

    def rough_states(spelled: PackedSeeds) -> NDArray[np.uint32]:
        states = np.zeros(len(spelled), dtype=np.uint32)
        for letters in as_matrix(spelled).T[::-1]:
            states += (states * quarters[letters]) >> 2
            states[letters > 0] += 64
        return states

    mirrored = mirrors(seeds)
    forward = rough_states(seeds)
    backward = rough_states(mirrored)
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
