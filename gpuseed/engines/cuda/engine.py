"""The `cuda` engine, which hands work to the streams of its GPUs, and the `cupy` reference."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import cycle
from queue import SimpleQueue
from typing import TypeVar

import numpy as np

from gpuseed.arrays import Floats, Ints
from gpuseed.automata.batch import Batch, compile_batches
from gpuseed.engines.base import Engine
from gpuseed.engines.cuda.device import Device, failures_quoted
from gpuseed.engines.cuda.launcher import Launcher
from gpuseed.engines.cuda.stream import MEMORY_SHARE, Limits, Stream
from gpuseed.engines.cuda.tensors import Builder, Tensor
from gpuseed.engines.host.reference import ReferenceEngine, forward
from gpuseed.engines.screening import Cutoff
from gpuseed.errors import LimitError
from gpuseed.models.chain import Chain
from gpuseed.planning.task import Task
from gpuseed.seeds.packed import PackedSeeds, has_letter
from gpuseed.seeds.space import Chunk, Space

T = TypeVar("T")
Make = Callable[[Builder], Iterator[Tensor]]
# Candidates in a chunk, per multiprocessor. The fewest is enough to fill it with thread blocks.
FEWEST_CANDIDATES, MOST_CANDIDATES = 32, 1 << 14
_SMALLEST_SHARE = 1e-7
_FULL = "the GPU is out of memory even for one automaton; use --backend cpu"


def _described(devices: Sequence[Device]) -> str:
    cards = {device.number: device.description for device in devices}
    return "; ".join(f"GPU {number}: {card}" for number, card in cards.items())


class CudaEngine(Engine):
    name = "cuda"

    def __init__(
        self, devices: Sequence[Device], workers: int, limits: Limits | None = None
    ) -> None:
        self.workers = max(workers, len(devices))
        self._processors = max(device.processors for device in devices)
        self.largest_chunk = self.largest_cascade_chunk = MOST_CANDIDATES * self._processors
        self._devices = devices
        self._idle: SimpleQueue[Launcher] = SimpleQueue()
        for device in devices:
            self._idle.put(Launcher(Stream(device, limits or Limits.of(device))))

    @property
    def description(self) -> str:
        return _described(self._devices)

    @property
    def screening_workers(self) -> int:
        return len(self._devices)

    def smallest_chunk(self, is_plain: bool) -> int:
        """Automata for other rules are built on the host, whose threads each need a chunk."""
        return self._processors * (FEWEST_CANDIDATES if is_plain else 1)

    def _on_a_stream(self, work: Callable[[Launcher], T]) -> T:
        """Run `work` on an idle stream, halving the stream's share of memory until it fits."""
        launcher = self._idle.get()
        stream = launcher.stream
        try:
            with failures_quoted(f"GPU {stream.device.number} failed"), stream.device:
                while stream.share > _SMALLEST_SHARE:
                    try:
                        return work(launcher)
                    except MemoryError:
                        stream.share /= 2
                stream.share = MEMORY_SHARE
                raise LimitError(_FULL)
        finally:
            self._idle.put(launcher)

    def _score(self, make: Make, size: int, task: Task) -> Floats:
        if size == 0:
            return np.empty((0, len(task.chains), 2))
        return self._on_a_stream(lambda one: one.score(make(one.builder), size, task))

    def _shortlist(self, make: Make, size: int, task: Task, cutoff: Cutoff) -> Ints:
        if size == 0:
            return np.empty(0, dtype=np.int64)
        return self._on_a_stream(lambda one: one.shortlist(make(one.builder), size, task, cutoff))

    def evaluate(self, batch: Batch, task: Task) -> Floats:
        return self._score(lambda builder: builder.from_batch(batch), len(batch), task)

    def score(self, seeds: PackedSeeds, task: Task) -> Floats:
        if not _builds_on_device(seeds, task):
            return super().score(seeds, task)
        seeds = task.canonical(seeds)
        return self._score(lambda builder: builder.from_seeds(seeds, task), len(seeds), task)

    def rescore(self, seeds: PackedSeeds, task: Task) -> Floats:
        return self.score(seeds, task)

    def shortlist(self, seeds: PackedSeeds, task: Task, cutoff: Cutoff) -> Ints:
        seeds = task.canonical(seeds)
        if _builds_on_device(seeds, task):
            return self._shortlist(
                lambda builder: builder.from_seeds(seeds, task, cutoff), len(seeds), task, cutoff
            )

        def contenders(batch: Batch) -> Ints:
            return self._shortlist(
                lambda builder: builder.from_batch(batch), len(batch), task, cutoff
            )

        kept = [rows[contenders(batch)] for rows, batch in compile_batches(seeds, task.table)]
        return np.sort(np.concatenate([np.empty(0, dtype=np.int64), *kept]))

    def shortlist_chunk(
        self, space: Space, chunk: Chunk, task: Task, cutoff: Cutoff
    ) -> PackedSeeds:
        if not task.table.is_plain:
            return super().shortlist_chunk(space, chunk, task, cutoff)
        rows = self._shortlist(
            lambda builder: builder.from_chunk(space, chunk, task, cutoff), len(chunk), task, cutoff
        )
        return space.seeds(chunk.indices(rows))


def _builds_on_device(seeds: PackedSeeds, task: Task) -> bool:
    return task.table.is_plain and not has_letter(seeds, ",").any()


class CupyEngine(ReferenceEngine):
    name = "cupy"
    is_reference = False
    terms = 1 << 25

    def __init__(self, devices: Sequence[Device]) -> None:
        super().__init__(len(devices))
        self._devices = devices
        self._turns = cycle(devices)

    @property
    def description(self) -> str:
        return _described(self._devices)

    def _run(self, batch: Batch, chain: Chain) -> Floats:
        device = next(self._turns)
        with failures_quoted(f"GPU {device.number} failed"), suppress(MemoryError), device:
            values: Floats = forward(device.cupy, batch, chain, self.terms).get()
            return values
        if len(batch) == 1:
            raise LimitError(_FULL)
        half = len(batch) // 2
        return np.concatenate([self._run(batch[:half], chain), self._run(batch[half:], chain)])
