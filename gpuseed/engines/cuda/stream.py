"""A device's stream, with limits on its memory and on the work that is queued."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuseed.engines.cuda.device import Buffer, Device
from gpuseed.threads import poll

# A term is one product, or one edge that is built. A multiprocessor should do 0.5 to 13 in a cycle,
# so a launch should take 4 to 100 ms. A display's watchdog allows 2 s.
LAUNCH_TERMS = 1 << 26
QUEUED_LAUNCHES = 8  # Launches of LAUNCH_TERMS that may be queued. Ctrl-C waits for them.
CAPACITIES = (1 << 12, 1 << 15, 1 << 18)
MEMORY_SHARE = 0.15  # Of free memory, per tensor. Two streams each hold two and a workspace.


class Limits(NamedTuple):
    processors: int
    shared_bytes: int  # Shared memory for one thread block.
    terms: int  # The most work for one multiprocessor in one launch.
    capacities: Sequence[int]  # The most states of an automaton, at each attempt to build it.

    @classmethod
    def of(cls, device: Device) -> Limits:
        return cls(device.processors, device.shared_bytes, LAUNCH_TERMS, CAPACITIES)


class Shape(NamedTuple):
    """The dimensions of a kernel launch. `terms` is the work of its busiest multiprocessor."""

    blocks: int
    threads: int
    shared_bytes: int = 0
    terms: int = 0


class Stream:
    def __init__(self, device: Device, limits: Limits) -> None:
        self.device = device
        self.limits = limits
        self.share = MEMORY_SHARE
        self._queued = 0

    @cached_property
    def _free_bytes(self) -> int:
        return self.device.free_bytes()

    @property
    def room(self) -> int:
        """How many bytes to allocate at once."""
        return int(self._free_bytes * self.share)

    def download(self, buffer: Buffer, count: int) -> NDArray[Any]:
        self._queued = 0
        return self.device.download(buffer, count)

    def launch(self, name: str, shape: Shape, arguments: Sequence[Any]) -> None:
        """Queue a kernel. Python integers are passed as int32. The first argument is a buffer."""
        if self._queued >= QUEUED_LAUNCHES * self.limits.terms:
            self.download(arguments[0], 1)
        poll()
        self._queued += shape.terms
        typed = [np.int32(one) if isinstance(one, int) else one for one in arguments]
        self.device.launch(name, shape.blocks, shape.threads, shape.shared_bytes, typed)
