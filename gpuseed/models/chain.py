"""The Chain: everything about a problem that does not depend on the seed, multiplied out once."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuseed.arrays import Floats, Ints
from gpuseed.errors import InputError
from gpuseed.models.target import DEAD, Target, letter_traits, too_large, unfold
from gpuseed.models.transducer import Edges, Transducer
from gpuseed.seeds.alphabet import Alphabet
from gpuseed.threads import poll


class FlatChain(NamedTuple):
    """A Chain as the kernels read it. A tap is a distinct (letter, target) of a layer."""

    columns: NDArray[np.int32]  # [length]: each column's layer.
    layers: NDArray[np.int32]  # [layers, (first row, rows, first tap, taps)]
    row_edges: NDArray[np.int32]  # Per layer, rows + 1 offsets into the edges.
    edge_tap: NDArray[np.int32]  # [edges], counted from the layer's first tap.
    taps: NDArray[np.int32]  # [taps, (letter, target)]
    edge_weight: Floats  # [edges]


@dataclass(frozen=True, eq=False)
class Chain:
    """For each column, the weighted edges of model x target, given that the target is met.

    Column 0 has one state, and the weights out of every state sum to 1. So a product with a seed
    automaton needs no division, and a rare target causes no underflow. A word that is shorter
    than the chain is padded with the letter numbered `letters`, on which automata stay put.
    """

    layers: Sequence[Edges]
    columns: NDArray[np.int32]  # [length]: each column's layer.
    letters: int
    states: Sequence[Ints] = ()  # With no target: for each layer, the model's state in each row.

    @cached_property
    def width(self) -> int:
        """The most states in any column."""
        return 1 + max(int(max(layer.source[-1], layer.target.max())) for layer in self.layers)

    @cached_property
    def is_signed(self) -> bool:
        return any(layer.is_signed for layer in self.layers)

    @cached_property
    def log10_least_path(self) -> float:
        """No path through the chain is less likely than this."""
        if self.is_signed:
            return -np.inf
        lightest = np.array([layer.weight.min() for layer in self.layers])
        return float(np.log10(lightest)[self.columns].sum())

    @cached_property
    def memoryless(self) -> Floats | None:
        """Each letter's probability, if all columns are independent and alike."""
        layer = self.layers[0]
        if len(self.layers) > 1 or self.width > 1 or layer.letter[-1] == self.letters:
            return None
        return np.bincount(layer.letter, layer.weight, self.letters).astype(np.float64)

    @cached_property
    def edge_count(self) -> int:
        """The number of edges in all columns together."""
        return int(np.array([len(layer.source) for layer in self.layers])[self.columns].sum())

    @cached_property
    def flat(self) -> FlatChain:
        layers = []
        row_edges = []
        edge_tap = []
        taps = []
        first_row = first_tap = first_edge = 0
        for source, letter, target, _ in self.layers:
            rows = int(source[-1]) + 1
            keys, numbers = np.unique(letter * self.width + target, return_inverse=True)
            layers.append([(first_row, rows, first_tap, len(keys))])
            row_edges.append(first_edge + np.searchsorted(source, np.arange(rows + 1)))
            edge_tap.append(numbers)
            taps.append(np.stack(np.divmod(keys, self.width), axis=1))
            first_row += rows + 1
            first_tap += len(keys)
            first_edge += len(source)
        return FlatChain(
            self.columns,
            np.concatenate(layers).astype(np.int32),
            np.concatenate(row_edges).astype(np.int32),
            np.concatenate(edge_tap).astype(np.int32),
            np.concatenate(taps).astype(np.int32),
            np.concatenate([layer.weight for layer in self.layers]),
        )


def number_alike(traits: Sequence[Hashable], first: int = 0) -> Ints:
    """Number the distinct traits in order of appearance, except that `traits[first]` gets 0."""
    numbers = {traits[first]: 0}
    return np.array([numbers.setdefault(trait, len(numbers)) for trait in traits])


def build_chain(
    model: Transducer,
    target: Target,
    alphabet: Alphabet,
    sources: Ints,
    classes: Ints,
    length: int | None,
    limit: int,
) -> Chain:
    """The chain over `classes`, which groups the model's letters that no seed tells apart.

    `sources` maps each of those letters to the alphabet's letter that the target sees, or to a gap.
    """
    count = int(classes.max()) + 1
    if target == Target() and length is not None:
        return _unroll(model.over_classes(classes), count, length, limit)
    by_source = letter_traits(target, alphabet)
    traits = [by_source[source] for source in sources]
    finer = number_alike(list(zip(classes.tolist(), traits, strict=True)))
    examples = np.unique(finer, return_index=True)[1]
    tables = unfold(target, alphabet, sources[examples], length, limit)
    layers = _condition(_multiply(model.over_classes(finer), tables, limit))
    renamed = np.append(classes[examples], count)
    merged = [Edges.summed(s, renamed[letter], t, weight) for s, letter, t, weight in layers]
    return Chain(merged, np.arange(len(merged), dtype=np.int32), count)


def repeating_chain(model: Transducer, classes: Ints, length: int) -> Chain:
    """A chain with no target and a single layer, so its last n columns are a chain of length n."""
    edges = model.over_classes(classes).edges.normalised()
    states = frontier = np.zeros(1, dtype=np.int64)
    while len(frontier):
        frontier = np.setdiff1d(edges.target[edges.leaving(frontier)[1]], states)
        states = np.union1d(states, frontier)
    rows, kept = edges.leaving(states)
    targets = np.searchsorted(states, edges.target[kept])
    layer = Edges(rows, edges.letter[kept], targets, edges.weight[kept])
    return Chain([layer], np.zeros(length, dtype=np.int32), int(classes.max()) + 1)


def _unroll(model: Transducer, letters: int, length: int, limit: int) -> Chain:
    """Build a layer for each column until the set of reachable states repeats, then reuse them."""
    edges = model.edges.normalised()
    states = np.zeros(1, dtype=np.int64)
    layers: list[Edges] = []
    seen: dict[bytes, int] = {}
    rows = []
    size = 0
    while len(layers) < length and states.tobytes() not in seen:
        seen[states.tobytes()] = len(layers)
        rows.append(states)
        owner, edge = edges.leaving(states)
        size += len(edge) + 100
        if size > max(limit, 10_000):
            raise too_large(limit)
        states, targets = np.unique(edges.target[edge], return_inverse=True)
        layers.append(Edges(owner, edges.letter[edge], targets, edges.weight[edge]))
    columns = np.arange(length, dtype=np.int32)
    if length > len(layers):
        loop = seen[states.tobytes()]
        columns[loop:] = loop + (columns[loop:] - loop) % (len(layers) - loop)
    return Chain(layers, columns, letters, rows)


def _multiply(model: Transducer, tables: list[Ints], limit: int) -> list[Edges]:
    """The reachable part of model x target, by column. The last column leads only to state 0."""
    padding = Edges(
        source=np.arange(model.states),
        letter=np.full(model.states, tables[0].shape[1] - 1),
        target=np.zeros(model.states, dtype=np.int64),
        weight=np.ones(model.states),
    )
    edges = Edges.joined([model.edges.normalised(), padding])
    degrees = np.bincount(edges.source)
    pairs = np.zeros(1, dtype=np.int64)
    layers = []
    size = 0
    for column, table in enumerate(tables):
        poll()
        target_states, states = np.divmod(pairs, model.states)
        if size + degrees[states].sum() > limit:
            raise too_large(limit)
        owner, edge = edges.leaving(states)
        following = table[target_states[owner], edges.letter[edge]]
        alive = following != DEAD
        owner, edge, following = owner[alive], edge[alive], following[alive]
        is_last = column + 1 == len(tables)
        remembered = 0 if is_last else edges.target[edge]
        pairs, targets = np.unique(following * model.states + remembered, return_inverse=True)
        layers.append(Edges(owner, edges.letter[edge], targets, edges.weight[edge]))
        size += len(edge)
    return layers


def _condition(layers: list[Edges]) -> list[Edges]:
    """Weigh each edge by the chance of meeting the target from its end, and drop dead ends.

    That chance can be far below the smallest float, so it is kept as fraction * 2 ** exponent.
    """
    fraction = np.ones(1)
    exponent = np.zeros(1, dtype=np.int64)
    number = np.zeros(1, dtype=np.int64)
    for column in reversed(range(len(layers))):
        kept = number[layers[column].target] != DEAD
        source, letter, target, weight = (part[kept] for part in layers[column])
        if len(source) == 0:
            raise InputError("the target has probability 0 under this model")
        target = number[target]
        alive, source = np.unique(source, return_inverse=True)
        weight, powers = np.frexp(weight)
        powers = powers + exponent[target]
        highest = np.maximum.reduceat(powers, np.searchsorted(source, np.arange(len(alive))))
        mass = np.ldexp(weight * fraction[target], (powers - highest[source]).astype(np.int32))
        layers[column] = Edges(source, letter, target, mass).normalised()
        fraction, rest = np.frexp(np.bincount(source, mass))
        exponent = highest + rest
        number = np.full(int(layers[column - 1].target.max()) + 1 if column else 1, DEAD)
        number[alive] = np.arange(len(alive))
    return layers
