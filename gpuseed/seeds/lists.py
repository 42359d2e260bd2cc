"""Long lists of seeds, in blocks."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuseed.seeds.alphabet import DNA, Alphabet
from gpuseed.seeds.spellings import Spellings, joined, strings


class Block(NamedTuple):
    seeds: Spellings
    names: NDArray[np.object_] | None

    def take(self, rows: Any) -> Block:
        return Block(self.seeds[rows], None if self.names is None else self.names[rows])


def concatenate(blocks: Sequence[Block]) -> Block:
    seeds = joined([block.seeds for block in blocks])
    if all(block.names is None for block in blocks):
        return Block(seeds, None)
    names = [np.full(len(s), "", dtype=object) if n is None else n for s, n in blocks]
    return Block(seeds, np.concatenate(names))


def regroup(blocks: Iterable[Block], size: int) -> Iterator[Block]:
    """Join consecutive blocks, up to about `size` bytes of spellings."""
    waiting: list[Block] = []
    rows = width = 0
    for block in blocks:
        rows, width = rows + len(block.seeds), max(width, block.seeds.itemsize, 24)
        if waiting and rows * width > size:
            yield concatenate(waiting)
            waiting, rows, width = [], len(block.seeds), block.seeds.itemsize
        waiting.append(block)
    if waiting:
        yield concatenate(waiting)


class SeedList:
    """Seeds that are read on demand. `rank` keeps their names; iterating gives strings."""

    def __init__(
        self, read: Callable[[Alphabet], Iterator[Block]], alphabet: Alphabet = DNA
    ) -> None:
        self.blocks, self._alphabet = read, alphabet

    def __iter__(self) -> Iterator[str]:
        return (seed for block in self.blocks(self._alphabet) for seed in strings(block.seeds))
