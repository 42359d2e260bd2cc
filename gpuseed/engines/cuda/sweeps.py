"""How the sweep of a tensor is cut into launches: by the sizes of its automata, and by work."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuseed.engines.cuda.stream import Limits, Shape
from gpuseed.engines.cuda.tensors import WARP, Tensor
from gpuseed.models.chain import Chain

ANSWER_BYTES = 512
_MOST_SHARED_STATES = 1 << 16  # Tables in shared memory hold state numbers in 16 bits.
_SMALLEST_CLASS = 512  # Cells. Below that, shared memory does not limit the blocks that run.
_FEWEST_STATES_CHARGED = 256  # A smaller automaton takes as long per column as this size.


class Group(NamedTuple):
    """Automata of similar size, one to a thread block. Each stretch of columns is one launch."""

    slots: NDArray[np.int32]
    stride: int  # The most states that any of them has.
    is_shared: bool
    shape: Shape
    stretches: list[tuple[int, int]]  # [first, last), from the end of the alignment.


def _threads(cells: int) -> int:
    """Threads for a block, so that each computes about eight values per column."""
    return min(max(cells // 8 // WARP, 2), 16) * WARP


def _classes(sizes: NDArray[np.int32], width: int, boundary: int) -> Iterator[NDArray[np.int32]]:
    """Group slots whose sizes are within a factor of two. No group straddles `boundary`."""
    limits = [max(_SMALLEST_CLASS // width, WARP)]
    largest = sizes.max()
    while limits[-1] < largest:
        limits.append(2 * limits[-1])
    low = 0
    for high in sorted({*limits, boundary}):
        slots = np.flatnonzero((sizes > low) & (sizes <= high))
        if len(slots):
            yield slots.astype(np.int32)
        low = high


def _stretches(chain: Chain, states: int, terms: int) -> list[tuple[int, int]]:
    length = len(chain.columns)
    columns = length
    if states * chain.edge_count > terms:
        columns = max(1, terms // (states * max(len(layer.source) for layer in chain.layers)))
    return [(max(0, last - columns), last) for last in range(length, 0, -columns)]


def groups(tensor: Tensor, chain: Chain, itemsize: int, limits: Limits, room: int) -> list[Group]:
    """Split a tensor's sweep into launches. A group may use `room` bytes of global memory."""
    vector_bytes = 2 * chain.width * itemsize
    state_bytes = vector_bytes + 2 * tensor.letters
    fitting = min(max(0, limits.shared_bytes - ANSWER_BYTES) // state_bytes, _MOST_SHARED_STATES)
    found = []
    for slots in _classes(tensor.host_sizes, chain.width, fitting):
        stride = int(tensor.host_sizes[slots].max())
        charged = max(stride, _FEWEST_STATES_CHARGED)
        stretches = _stretches(chain, charged, limits.terms)
        terms = min(charged * chain.edge_count, limits.terms)
        at_once = limits.processors * (limits.terms // terms)
        # Shared memory does not last from one launch to the next.
        is_shared = stride <= fitting and len(stretches) == 1
        shared_bytes = ANSWER_BYTES
        if is_shared:
            shared_bytes += stride * state_bytes
        else:
            at_once = max(1, min(at_once, room // (stride * vector_bytes)))
        for first in range(0, len(slots), at_once):
            part = slots[first : first + at_once]
            rounds = math.ceil(len(part) / limits.processors)
            shape = Shape(len(part), _threads(stride * chain.width), shared_bytes, rounds * terms)
            found.append(Group(part, stride, is_shared, shape, stretches))
    return found
