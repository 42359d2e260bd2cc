"""Syncmers: k-mers that are picked by where their least s-mer lies.

A k-mer holds n s-mers. Give each a value that is uniform on (0, 1), and let the highest stand for
the least. Given the age and the value y of the highest, the later ones are uniform on (0, y), and
the earlier ones no longer matter. So the age and y make a Markov chain, and the age decides the
pick. The density of y is always a polynomial, so a state here is an age and a degree m, which
stands for the density (m + 1) y^m:

- A new s-mer is higher with probability 1 / (m + 2), and either way the degree becomes m + 1.
- Before that, if the highest is about to leave, the highest of the other n - 1 takes over. Its
  age is uniform, and its density is a difference of those of degrees n - 2 and m.

That difference makes some weights negative, though the sum for any word is its probability.
Where such sums cancel, engines/sums/syncmers.py computes them in another way.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from itertools import product

import numpy as np

from gpuseed.arrays import Flags
from gpuseed.errors import ExactLimitError, InputError
from gpuseed.rules.condition import Condition, Picks, Symmetry
from gpuseed.seeds.packed import MAX_SPAN

MAX_SMERS = 48
# A degree of j times n has a weight of about 1 / j!, so degrees above 22 n are merged into one.
_DEGREES_PER_SMER = 22
# The rough chain has fewer degrees, and its weights are off by up to 64 roundings.
_ROUGH_DEGREES_PER_SMER = 20
ROUGHNESS = 2.0**-47


class Syncmer(Condition):
    """k is the span of the seed, or of a family's shortest member."""

    reads_span = True

    def __init__(self, syncmer: int | tuple[int, int]) -> None:
        self.size = syncmer if isinstance(syncmer, int) else syncmer[0]
        self.place = None if isinstance(syncmer, int) else syncmer[1]
        if self.place is None:
            self.symmetry = Symmetry.SEEDS
        self.spans = range(self.size + (self.place or 1) - 1, MAX_SPAN + 1)

    def smers(self, span: int) -> int:
        """The number of s-mers in a k-mer of this span."""
        if span < self.spans.start:
            raise InputError(
                f"this --syncmer needs a span of {self.spans.start} or more, not {span}"
            )
        return span - self.size + 1

    def picked_ages(self, smers: int) -> frozenset[int]:
        """The ages of the least s-mer at which a k-mer is picked. The last s-mer has age 0."""
        return frozenset([0, smers - 1] if self.place is None else [smers - self.place])

    def density(self, span: int) -> float:
        smers = self.smers(span)
        return len(self.picked_ages(smers)) / smers

    def picks(self, span: int, is_rough: bool = False) -> Picks:
        smers = self.smers(span)
        if smers > MAX_SMERS:
            raise ExactLimitError(
                f"a syncmer of {smers} s-mers passes the limit of {MAX_SMERS}; take longer s-mers"
            )
        if smers == 1:
            return self.possible_picks(span)
        return _exact_picks(smers, self.picked_ages(smers), is_rough)

    def rough_picks(self, span: int) -> Picks:
        return self.picks(span, is_rough=True)

    def possible_picks(self, span: int) -> Picks:
        """A chain of ages alone. It allows the same picks as the exact one, with weights > 0."""
        smers = self.smers(span)
        moves = [(smers - 1, age, 1 / smers) for age in range(smers)]
        for age in range(smers - 1):
            moves += [(age, 0, 1 / smers), (age, age + 1, 1 - 1 / smers)]
        picked = self.picked_ages(smers)
        edges = [(age, later in picked, later, weight) for age, later, weight in moves]
        return Picks([1 / smers] * smers, edges)

    def draw_picks(self, span: int, shape: tuple[int, int], random: np.random.Generator) -> Flags:
        smers = self.smers(span)
        starts, count = shape
        values = random.integers(1 << 32, size=(starts + smers - 1, count), dtype=np.uint32)
        highest = values
        width = 1
        while width < smers:
            shift = min(width, smers - width)
            highest = np.maximum(highest[:-shift], highest[shift:])
            width += shift
        picked = np.zeros(shape, dtype=np.bool_)
        for age in self.picked_ages(smers):
            picked |= values[smers - 1 - age :][:starts] == highest
        return picked


def _moves(smers: int, age: int, degree: int) -> Iterator[tuple[int, int, float]]:
    """(age, degree, weight) after one more s-mer."""
    before = [(age, degree, 1.0)]
    if age == smers - 1:
        excess = degree - smers + 2
        before = []
        for younger in range(smers - 1):
            before.append((younger, smers - 2, (degree + 1) / (smers - 1) / excess))
            before.append((younger, degree, -1 / excess))
    for kept, power, weight in before:
        yield 0, power + 1, weight / (power + 2)
        yield kept + 1, power + 1, weight * (power + 1) / (power + 2)


@lru_cache(maxsize=16)
def _exact_picks(smers: int, picked_ages: frozenset[int], is_rough: bool) -> Picks:
    per_smer = _ROUGH_DEGREES_PER_SMER if is_rough else _DEGREES_PER_SMER
    degrees = range(smers - 1, per_smer * smers)

    def state(age: int, degree: int) -> int:
        return (min(degree, degrees[-1]) - degrees[0]) * smers + age

    edges = []
    for degree, age in product(degrees, range(smers)):
        for later, power, weight in _moves(smers, age, degree):
            edges.append((state(age, degree), later in picked_ages, state(later, power), weight))

    if is_rough:
        factors = 1 + ROUGHNESS * np.random.default_rng(0).uniform(-1, 1, len(edges))
        edges = [
            (*edge[:3], edge[3] * by) for edge, by in zip(edges, factors.tolist(), strict=True)
        ]
    # A fresh k-mer has the lowest degree. Steps change none of its picks' odds, but they make the
    # weights themselves stationary.
    source, _, target, weights = map(np.array, zip(*edges, strict=True))
    initial = np.zeros(len(degrees) * smers)
    initial[:smers] = 1 / smers
    for _ in range(2 * len(degrees)):
        initial = np.bincount(target, initial[source] * weights, len(initial)).astype(np.float64)
    return Picks(initial.tolist(), edges)
