"""The tree of partial spaced seeds that kernels/cpu/guarantees/lossless.hpp searches."""

from __future__ import annotations

import time
from collections.abc import Sequence
from random import Random
from typing import NamedTuple

from gpuseed.kernels.extension import native, require_kernels

MAX_LENGTH = 128
Branch = list[int]
"""A partial seed: its weight, its span, and the places chosen so far for #s after the first."""


class Size(NamedTuple):
    """The estimated size of a tree, and the time that one thread of this machine would take."""

    nodes: float
    seconds: float


class Tree(NamedTuple):
    length: int
    mismatches: int

    def search(
        self, branches: Sequence[Branch], limit: int, steps: float
    ) -> tuple[list[str], list[Branch]]:
        """The first `limit` seeds of each branch, and the branches left when the steps ran out."""
        require_kernels("the lossless search")
        return native.lossless(list(branches), self.length, self.mismatches, limit, steps)

    def size(self, branches: Sequence[Branch], width: int) -> Size:
        """Knuth's estimate, with a sample of `width` nodes at each depth instead of one."""
        random = Random(0)
        nodes = seconds = 0.0
        scale = 1.0
        while branches:
            nodes += scale * len(branches)
            if len(branches) > width:
                scale *= len(branches) / width
                stride = len(branches) / width
                branches = [branches[int((at + random.random()) * stride)] for at in range(width)]
            began = time.perf_counter()
            branches = [child for one in branches for child in self.search([one], MAX_LENGTH, 0)[1]]
            seconds += scale * (time.perf_counter() - began)
        return Size(nodes, seconds)


def heaviest_by_counting(length: int, mismatches: int, members: int = 1) -> int:
    """An upper bound on the weight of a lossless spaced family, from counting placements."""
    for weight in range(length - mismatches, 0, -1):
        placements = members * (length - weight + 1)
        for columns in range(length, length - mismatches, -1):
            # Some column lies under at least the average number of the placements that are left.
            placements = placements * (columns - weight) // columns
        if placements:
            return weight
    return 0


def counting_reason(length: int, mismatches: int, weight: int) -> str:
    """Words for why a weight above `heaviest_by_counting` has no lossless seed."""
    if weight > length - mismatches:
        return f"with {mismatches} of {length} columns mismatched, too few are left to match"
    return (
        f"each mismatch can spoil at least {weight} in {length} of the placements that are left, "
        f"and {mismatches} of them leave none"
    )
