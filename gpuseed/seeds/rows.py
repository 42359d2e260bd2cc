"""Seeds with their names and values, and long lists of them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuseed.arrays import Floats
from gpuseed.seeds.alphabet import Alphabet
from gpuseed.seeds.packed import PackedSeeds, join_packed, pack_seeds, unpack_seeds

# What an objective finds out about seeds. Each array is [seed, problem].
Measures = dict[str, NDArray[Any]]
KEY = "key"  # The measure that seeds are ranked by first. Larger is better.
_KEY_DIGITS = 12


class SeedRows(NamedTuple):
    """Packed seeds, with the values, the name and the measures of each, where those are known."""

    seeds: PackedSeeds
    # One row for each seed: usually the values of engines/values.py. Empty until they are scored.
    values: NDArray[Any] = np.zeros((0, 3))
    names: NDArray[np.object_] | None = None
    measures: Measures = {}  # noqa: RUF012

    def take(self, rows: Any) -> SeedRows:
        values = self.values[rows] if len(self.values) else self.values
        names = None if self.names is None else self.names[rows]
        measures = {name: column[rows] for name, column in self.measures.items()}
        return SeedRows(self.seeds[rows], values, names, measures)

    def sort_keys(self) -> Floats:
        """The objective's sort keys, or 0. They are rounded, so that noise breaks no ties."""
        if not self.measures:
            return np.zeros(len(self.seeds))
        fractions, exponents = np.frexp(self.measures[KEY][:, 0].astype(np.float64))
        return np.ldexp(np.round(fractions, _KEY_DIGITS), exponents)

    def names_or_blanks(self) -> NDArray[np.object_]:
        return np.full(len(self.seeds), "", dtype=object) if self.names is None else self.names


NO_SEEDS = SeedRows(pack_seeds([]))


def concatenate(parts: Iterable[SeedRows]) -> SeedRows:
    filled = [part for part in parts if len(part.seeds)]
    if len(filled) <= 1:
        return filled[0] if filled else NO_SEEDS
    seeds = join_packed([part.seeds for part in filled])
    values = np.concatenate([part.values for part in filled])
    names = None
    if any(part.names is not None for part in filled):
        names = np.concatenate([part.names_or_blanks() for part in filled])
    return SeedRows(seeds, values, names, join_measures([part.measures for part in filled]))


def join_measures(parts: list[Measures]) -> Measures:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def regroup(blocks: Iterable[SeedRows], size: int) -> Iterator[SeedRows]:
    """Join consecutive blocks, up to about `size` bytes of seeds."""
    waiting: list[SeedRows] = []
    rows = width = 0
    for block in blocks:
        rows += len(block.seeds)
        width = max(width, block.seeds.itemsize, 24)
        if waiting and rows * width > size:
            yield concatenate(waiting)
            waiting = []
            rows = len(block.seeds)
            width = block.seeds.itemsize
        waiting.append(block)
    if waiting:
        yield concatenate(waiting)


class SeedList:
    """Seeds that are read on demand. `rank` keeps their names; iterating gives strings."""

    def __init__(
        self,
        read: Callable[[Alphabet], Iterator[SeedRows]],
        completed: Callable[[Alphabet], Alphabet],
        alphabet: Alphabet,
    ) -> None:
        """`completed` adds to an alphabet the seed letters that the files themselves declare."""
        self.blocks = read
        self.completed = completed
        self._alphabet = alphabet

    def __iter__(self) -> Iterator[str]:
        for block in self.blocks(self.completed(self._alphabet)):
            yield from unpack_seeds(block.seeds)
