"""Families worth an exact evaluation: random ones, neighbours, and walks under a cheap proxy.

kernels/cpu/families.hpp holds the moves and the proxy.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from random import Random
from typing import Any, NamedTuple

import numpy as np

from gpuseed import kernels
from gpuseed.seeds.space import Segment, Space
from gpuseed.seeds.spellings import MAX_SPAN

Members = tuple[str, ...]


class Taste(NamedTuple):
    """The proxy's settings, as logarithms. The search learns them from exact values."""

    steepness: float = math.log(0.5)  # Of the log of the charge per shared column.
    credit: float = 0.0  # Per start position. More credit gives shorter seeds.
    heat: float = 0.0

    def varied(self, random: Random, spread: float) -> Taste:
        steepness, credit, heat = (random.gauss(0, spread) for _ in self)
        return Taste(
            min(max(self.steepness + 0.3 * steepness, -2.5), 0.2),
            min(max(self.credit + credit, -8), 8),
            min(max(self.heat + heat, -6), 4),
        )


class Proposal(NamedTuple):
    """From `members`, make `kicks` random moves of the `movable` ones, then anneal them."""

    members: Members
    taste: Taste
    movable: Sequence[int] = ()
    kicks: int = 0
    steps: int = 0
    random_seed: int = 0
    longest: int = MAX_SPAN


class Proposer:
    """For one weight. The first members of every family are the `fixed` ones."""

    def __init__(self, space: Space, count: int, fixed: Members, length: int) -> None:
        self.space, self.fixed, self.length = space, fixed, length
        self.movable = list(range(len(fixed), count))
        self._segments = list(space.shapes())

    def _shape(self, longest: int = MAX_SPAN) -> tuple[str, str, int, int, bool]:
        spelling, segments = self.space.spelling.decode(), self._segments
        spans = (segments[0].span, min(segments[-1].span, longest))
        return (spelling[0], spelling[-1], *spans, self.space.symmetric)

    def reach(self, members: Members) -> int:
        """The longest span to try next to this family. Cost grows steeply, so spans grow slowly."""
        return max(self._segments[0].span + 7, *(len(members[at]) for at in self.movable)) + 3

    def random_family(
        self, random: Random, given: Members = (), spans: int | None = None
    ) -> Members:
        """Distinct members with one of the shortest `spans`, or longer ones if those run out."""
        members, tries = [*self.fixed, *given], 0
        reach = spans or max(1, min(self.space.weight[0], 10))
        while len(members) <= self.movable[-1]:
            segment = random.choice(self._segments[: int(reach) + tries // 8])
            if (seed := self._random_seed(segment, random)) in members:
                tries += 1
            else:
                members.append(seed)
        return tuple(members)

    def _random_seed(self, segment: Segment, random: Random) -> str:
        spelling, palindrome = self.space.spelling.decode(), self.space.symmetric
        cells = segment.span // 2 if palindrome else segment.span
        counts = [*segment.counts, cells - sum(segment.counts)]
        letters = [a for a, n in zip(spelling[1:], counts[1:], strict=True) for _ in range(n)]
        random.shuffle(letters)
        for _ in range(counts[0]):
            letters.insert(random.randint(1, len(letters) - 1 + palindrome), spelling[0])
        if palindrome:
            letters += [chr(segment.middle)] * (segment.span % 2) + letters[::-1]
        return "".join(letters)

    def _proxy(self, taste: Taste) -> tuple[tuple[int, Any, float], float]:
        """The kernel's arguments and its temperature. A typical overlap is charged about 1."""
        rate, typical = math.exp(taste.steepness), 0.45 * min(self.space.weight[0], 64)
        charge = np.expm1(rate * np.arange(129) / 2) / math.expm1(rate * max(typical, 1))
        count = self.movable[-1] + 1
        credit = math.exp(taste.credit) * count * self.space.weight[0] * 2
        return (self.length, charge, credit), math.exp(taste.heat) * self.length * 0.1 * count**0.5

    def realise(self, proposal: Proposal) -> Members:
        members, taste, movable, kicks, steps, random_seed, longest = proposal
        if not kicks and not steps:
            return members
        proxy, temperature = self._proxy(taste)
        walked = list(members)
        for count, heat in ((kicks, math.inf), (steps, temperature)):
            if count:
                walked = kernels.native.anneal(
                    walked,
                    list(movable),
                    self._shape(longest),
                    proxy,
                    count,
                    heat,
                    random_seed + count,
                )
        return tuple(walked)

    def neighbours(self, members: Members, taste: Taste, first: int, count: int) -> list[Members]:
        """A slice of the families one move away, the most promising first."""
        proxy, _ = self._proxy(taste)
        moves = kernels.native.neighbours(
            list(members), self.movable, self._shape(), proxy, first, first + count
        )
        return [(*members[:at], seed, *members[at + 1 :]) for at, seed in moves]
