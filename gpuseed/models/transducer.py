"""Probability transducers as sparse edges, and the operations on them that need no target."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from gpuseed.arrays import Floats, Ints
from gpuseed.errors import InputError, LimitError

MAX_STATIONARY = 1100
_LONGEST_RUN, _MOST_TERMS = 20_000, 10**9


class Edges(NamedTuple):
    """Weighted edges, sorted by (source, letter, target), with no repeats."""

    source: Ints
    letter: Ints
    target: Ints
    weight: Floats

    @classmethod
    def summed(cls, source: Ints, letter: Ints, target: Ints, weight: Floats) -> Edges:
        """Sort edges, add up the parallel ones and drop those of weight 0."""
        order = np.lexsort((target, letter, source))
        order = order[weight[order] != 0]
        keys = np.stack([source, letter, target])[:, order]
        fresh = np.ones(len(order), dtype=np.bool_)
        fresh[1:] = (keys[:, 1:] != keys[:, :-1]).any(axis=0)
        total: Any = np.bincount(np.cumsum(fresh) - 1, weight[order])
        return cls(keys[0, fresh], keys[1, fresh], keys[2, fresh], total)

    @classmethod
    def from_tuples(cls, edges: Iterable[tuple[int, int, int, float]]) -> Edges:
        source, letter, target, weight = zip(*edges, strict=True)
        return cls.summed(np.array(source), np.array(letter), np.array(target), np.array(weight))

    @classmethod
    def joined(cls, parts: Iterable[Edges]) -> Edges:
        source, letter, target, weight = map(np.concatenate, zip(*parts, strict=True))
        return cls.summed(source, letter, target, weight)

    @property
    def is_signed(self) -> bool:
        """Syncmers have negative weights, which are good for sums but not for bounds or samples."""
        return bool(self.weight.min() < 0)

    def normalised(self) -> Edges:
        totals = np.bincount(self.source, self.weight)
        return self._replace(weight=self.weight / totals[self.source])

    def leaving(self, states: Ints) -> tuple[Ints, Ints]:
        """For every edge out of `states`: the position in `states`, and the edge's index."""
        first = np.searchsorted(self.source, states)
        counts = np.searchsorted(self.source, states, side="right") - first
        owner = np.repeat(np.arange(len(states)), counts)
        return owner, np.arange(len(owner)) + (first - np.cumsum(counts) + counts)[owner]


class Transducer(NamedTuple):
    """The paper's probability transducer. State 0 is the initial state."""

    edges: Edges
    states: int

    @classmethod
    def starting(cls, edges: Edges, initial: Floats) -> Transducer:
        """Fold a distribution over initial states into one new initial state."""
        entered = initial[edges.source] * edges.weight
        extended = Edges.summed(
            np.concatenate([np.zeros_like(edges.source), edges.source + 1]),
            np.tile(edges.letter, 2),
            np.tile(edges.target + 1, 2),
            np.concatenate([entered, edges.weight]),
        )
        if np.count_nonzero(initial) > 1:
            return cls(extended, len(initial) + 1)
        order = np.arange(len(initial))
        start = int(initial.argmax())
        order[[0, start]] = start, 0
        swapped = Edges.summed(order[edges.source], edges.letter, order[edges.target], edges.weight)
        return cls(swapped, len(initial))

    def beside(self, other: Transducer, letters: int) -> Transducer:
        """The product of two independent transducers. Letters a and b become a + b * `letters`."""
        ours, theirs = self.edges, other.edges
        edges = Edges.summed(
            np.add.outer(ours.source * other.states, theirs.source).ravel(),
            np.add.outer(ours.letter, theirs.letter * letters).ravel(),
            np.add.outer(ours.target * other.states, theirs.target).ravel(),
            np.outer(ours.weight, theirs.weight).ravel(),
        )
        return Transducer(edges, self.states * other.states)

    def in_the_long_run(self) -> Transducer:
        """The transducer started from its long-run distribution, averaged over any period."""
        source, _, target, weight = self.edges.normalised()
        mass = (np.arange(self.states) == 0).astype(np.float64)
        for _ in range(min(_LONGEST_RUN, _MOST_TERMS // len(source))):
            moved = np.bincount(target, mass[source] * weight, self.states).astype(np.float64)
            if np.abs(moved - mass).sum() < 1e-14:
                return Transducer.starting(self.edges, moved / moved.sum())
            mass = (mass + moved) / 2  # Standing still half of the time evens out a period.
        return Transducer.starting(self.edges, stationary(source, target, weight, self.states))

    def over_classes(self, classes: Ints) -> Transducer:
        """The transducer with each letter replaced by its class, and states merged where exact."""
        source, letter, target, weight = self.edges
        merged = self._replace(edges=Edges.summed(source, classes[letter], target, weight))
        if classes.max() + 1 == len(classes) or self.edges.is_signed:
            return merged
        while True:
            lumped = merged._lumped()
            if lumped is None:
                return merged
            merged = lumped

    def _lumped(self) -> Transducer | None:
        """Merge states whose incoming edges are proportional: their masses keep a fixed ratio."""
        source, letter, target, weight = self.edges
        if self.states <= 2:
            return None
        order = np.argsort(target, kind="stable")
        bounds = np.searchsorted(target[order], np.arange(self.states + 1)).tolist()
        incoming = np.bincount(target, weight, self.states)
        keys = (source * (letter.max() + 1) + letter)[order]
        shares = (weight / incoming[target])[order].tolist()
        block = np.zeros(self.states, dtype=np.int64)
        seen: dict[bytes, list[tuple[list[float], int]]] = {}
        blocks = 1
        for state in range(1, self.states):
            low, high = bounds[state : state + 2]
            mine = shares[low:high]
            alike = seen.setdefault(keys[low:high].tobytes(), [])
            for theirs, number in alike[:64]:
                if all(abs(a - b) <= 4e-15 * a for a, b in zip(mine, theirs, strict=True)):
                    block[state] = number
                    break
            else:
                alike.append((mine, blocks))
                block[state] = blocks
                blocks += 1
        if blocks == self.states:
            return None
        mass = np.where(incoming > 0, incoming, 1)
        share = mass / np.bincount(block, mass)[block]
        edges = Edges.summed(block[source], letter, block[target], weight * share[source])
        return Transducer(edges, blocks)


def stationary(source: Ints, target: Ints, weight: Floats, states: int) -> Floats:
    """The stationary distribution, by Grassmann, Taksar and Heyman's stable elimination."""
    if states > MAX_STATIONARY:
        raise LimitError(f"a model of over {MAX_STATIONARY} states needs an `initial` distribution")
    matrix = np.zeros((states, states))
    np.add.at(matrix, (source, target), weight)
    linked = matrix > 0
    root = states - 1
    while root > 0:
        leaving = matrix[root, :root].sum()
        if leaving <= 1e-150:
            break
        matrix[:root, root] /= leaving
        matrix[:root, :root] += np.outer(matrix[:root, root], matrix[root, :root])
        root -= 1
    reaches = np.arange(states) == root
    frontier = reaches
    while frontier.any():
        frontier = linked[:, frontier].any(axis=1) & ~reaches
        reaches = reaches | frontier
    if not reaches.all():
        raise InputError("the model has no single stationary distribution; give `initial`")
    mass: Floats = (np.arange(states) == root).astype(np.float64)
    for state in range(root + 1, states):
        mass[state] = (mass[:state] * matrix[:state, state]).sum()
        mass /= mass.sum()
    return mass
