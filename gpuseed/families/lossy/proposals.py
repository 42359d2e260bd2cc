"""Families worth an exact evaluation: random ones, neighbours, and walks under a cheap proxy.

kernels/cpu/families/proxy.hpp holds the moves and the proxy.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from random import Random
from typing import Any, NamedTuple

import numpy as np

from gpuseed.families.members import Members
from gpuseed.kernels.extension import native
from gpuseed.seeds.packed import MAX_SPAN
from gpuseed.seeds.space import Segment, Space


class ProxySettings(NamedTuple):
    """The proxy's settings, as logarithms. The search learns them from exact values."""

    steepness: float = math.log(0.5)  # How fast the charge grows with each shared column.
    credit: float = 0.0  # The reward per start position. More credit gives shorter seeds.
    heat: float = 0.0  # The annealing temperature.

    def varied(self, random: Random, spread: float) -> ProxySettings:
        steepness = self.steepness + 0.3 * random.gauss(0, spread)
        credit = self.credit + random.gauss(0, spread)
        heat = self.heat + random.gauss(0, spread)
        return ProxySettings(_clip(steepness, -2.5, 0.2), _clip(credit, -8, 8), _clip(heat, -6, 4))


def _clip(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


class Proposal(NamedTuple):
    """A recipe for a family: make `kicks` random moves of the `movable` members, then anneal."""

    members: Members
    proxy: ProxySettings
    movable: Sequence[int] = ()
    kicks: int = 0
    steps: int = 0
    random_seed: int = 0
    longest: int = MAX_SPAN


class Proposer:
    """Proposes families of one weight. The `fixed` members come first in every family."""

    def __init__(
        self, space: Space, count: int, fixed: Members, start: Members, length: int
    ) -> None:
        self.space = space
        self.count = count
        self.fixed = fixed
        self.start = start  # Members for the first family.
        self.length = length
        self.movable = list(range(len(fixed), count))
        self._segments = list(space.iter_segments())

    def longest_span_near(self, members: Members) -> int:
        """The longest span to try next to this family. Cost grows steeply, so spans grow slowly."""
        longest = max(len(members[at]) for at in self.movable)
        return max(self._segments[0].span + 7, longest) + 3

    def first_family(self, random: Random) -> Members:
        return self._filled([*self.fixed, *self.start], 1, random)

    def random_family(self, random: Random) -> Members:
        spans = int(_clip(self.space.weight.low, 1, 10))
        return self._filled(list(self.fixed), spans, random)

    def _filled(self, members: list[str], spans: int, random: Random) -> Members:
        """Add distinct random members of the `spans` shortest spans, or longer ones if needed."""
        repeats = 0
        while len(members) < self.count:
            segment = random.choice(self._segments[: spans + repeats // 8])
            seed = self._random_member(segment, random)
            if seed in members:
                repeats += 1
            else:
                members.append(seed)
        return tuple(members)

    def _random_member(self, segment: Segment, random: Random) -> str:
        joker, *symbols = list(self.space.symbols.decode())
        palindrome = self.space.symmetric
        cells = segment.span // 2 if palindrome else segment.span
        jokers, *counts = [*segment.counts, cells - sum(segment.counts)]
        letters = []
        for symbol, count in zip(symbols, counts, strict=True):
            letters += [symbol] * count
        random.shuffle(letters)
        for _ in range(jokers):
            last_place = len(letters) if palindrome else len(letters) - 1
            letters.insert(random.randint(1, last_place), joker)
        seed = "".join(letters)
        if not palindrome:
            return seed
        middle = chr(segment.middle) if segment.span % 2 else ""
        return seed + middle + seed[::-1]

    def native_shape(self, longest: int = MAX_SPAN) -> tuple[str, str, int, int, int, bool]:
        symbols = self.space.symbols.decode()
        shortest = self._segments[0].span
        longest = min(self._segments[-1].span, longest)
        return (
            symbols[0],
            symbols[-1],
            shortest,
            longest,
            self.space.span.step,
            self.space.symmetric,
        )

    def _native_proxy(self, proxy: ProxySettings) -> tuple[int, Any, float]:
        """The proxy as the kernel takes it, scaled so that a typical overlap costs about 1."""
        weight = self.space.weight.low
        rate = math.exp(proxy.steepness)
        typical = max(0.45 * min(weight, 64), 1)
        charge = np.expm1(rate * np.arange(129) / 2) / math.expm1(rate * typical)
        credit = math.exp(proxy.credit) * self.count * weight * 2
        return self.length, charge, credit

    def make_family(self, proposal: Proposal) -> Members:
        members = self._walk(proposal.members, proposal, proposal.kicks, math.inf)
        temperature = math.exp(proposal.proxy.heat) * self.length * 0.1 * self.count**0.5
        return self._walk(members, proposal, proposal.steps, temperature)

    def _walk(
        self, members: Members, proposal: Proposal, steps: int, temperature: float
    ) -> Members:
        if steps == 0:
            return members
        walked = native.anneal(
            list(members),
            list(proposal.movable),
            self.native_shape(proposal.longest),
            self._native_proxy(proposal.proxy),
            steps,
            temperature,
            proposal.random_seed + steps,
        )
        return tuple(walked)

    def neighbours(
        self, members: Members, proxy: ProxySettings, first: int, count: int
    ) -> list[Members]:
        """A slice of the families one move away, the most promising first."""
        moves = native.neighbours(
            list(members),
            self.movable,
            self.native_shape(),
            self._native_proxy(proxy),
            first,
            first + count,
        )
        return [(*members[:at], seed, *members[at + 1 :]) for at, seed in moves]
