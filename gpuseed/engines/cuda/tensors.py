"""Padded tensors of automata on the device. kernels/cuda/compile.cu gives the layouts."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy import int32, uint64
from numpy.typing import NDArray

from gpuseed.automata.batch import Batch, compile_batches
from gpuseed.engines.cuda.cascade import COUNTS, Cascade, Listed
from gpuseed.engines.cuda.device import Buffer
from gpuseed.engines.cuda.stream import Shape, Stream
from gpuseed.engines.screening import Cutoff
from gpuseed.planning.task import Task
from gpuseed.rules.table import RuleTable
from gpuseed.seeds.packed import PackedSeeds, as_matrix, from_matrix
from gpuseed.seeds.space import Chunk, Space

WARP = 32
DEPTHS = 32
BUILD_THREADS = DECODE_THREADS = 128


class Tensor(NamedTuple):
    """Slot i holds the automaton of `rows[i]`, unless its size is 0."""

    next_state: Buffer
    sizes: Buffer
    spans: Buffer
    reach: Buffer
    rows: Buffer
    compiled: bool  # Whether it was built on the GPU, and so has spans and reach.
    capacity: int
    letters: int
    host_sizes: NDArray[int32]


class Builder:
    """Puts automata on the GPU. Methods yield tensors lazily, so few are in memory at once."""

    def __init__(self, stream: Stream) -> None:
        self._stream = stream
        self._device = stream.device
        self._cascade = Cascade(stream)

    def from_batch(self, batch: Batch, rows: NDArray[int32] | None = None) -> Iterator[Tensor]:
        if rows is None:
            rows = np.arange(len(batch), dtype=int32)
        _, capacity, letters = batch.next_state.shape
        at_once = max(1, self._stream.room // (4 * capacity * letters))
        for first in range(0, len(batch), at_once):
            part = batch[first : first + at_once]
            sizes = self._device.upload(part.sizes)
            yield Tensor(
                next_state=self._device.upload(part.next_state),
                sizes=sizes,
                spans=sizes,  # These two are not read.
                reach=sizes,
                rows=self._device.upload(rows[first : first + at_once]),
                compiled=False,
                capacity=capacity,
                letters=letters,
                host_sizes=part.sizes,
            )

    def from_seeds(
        self, seeds: PackedSeeds, task: Task, cutoff: Cutoff | None = None
    ) -> Iterator[Tensor]:
        """Build automata for single seeds under the plain rule. A cutoff runs the cascade first."""
        upload = self._device.upload
        rows = upload(np.arange(len(seeds), dtype=int32))
        listed = Listed(upload(as_matrix(seeds)), seeds.itemsize, rows, len(seeds))
        if cutoff is not None:
            counts = np.zeros(COUNTS, int32)
            counts[0] = len(seeds)
            listed = self._cascade.thin(listed, upload(counts), task, cutoff)
        return self._build(listed, task.table)

    def from_chunk(
        self, space: Space, chunk: Chunk, task: Task, cutoff: Cutoff
    ) -> Iterator[Tensor]:
        device = self._device
        count = len(chunk)
        width = len(space.binomials) - 1
        text = device.empty(count * width, np.uint8)
        rows = device.empty(count, int32)
        counts = device.zeros(COUNTS, int32)
        arguments = [
            device.upload(space.table()),
            device.upload(space.binomials.astype(uint64)),
            device.upload(np.frombuffer(space.symbols, np.uint8)),
            len(space.segments),
            len(space.symbols) - 1,
            width,
            bool(space.symmetric),
            uint64(chunk.start),
            uint64(chunk.shard),
            uint64(chunk.shards),
            count,
            device.upload(task.table.fit),
            task.table.letters,
            task.mirrors_agree,
            text,
            counts,
            rows,
        ]
        shape = Shape(math.ceil(count / DECODE_THREADS), DECODE_THREADS)
        self._stream.launch("decode", shape, arguments)
        listed = self._cascade.thin(Listed(text, width, rows, count), counts, task, cutoff)
        return self._build(listed, task.table)

    def _build(self, listed: Listed, table: RuleTable) -> Iterator[Tensor]:
        """Build automata. Any that overflow are retried at the next capacity, then on the host."""
        limits = self._stream.limits
        for capacity in limits.capacities:
            if listed.size == 0:
                return
            overflow = self._device.empty(listed.size, int32)
            overflow_count = self._device.zeros(1, int32)
            fitting = self._stream.room // (4 * capacity * table.letters)
            brief = limits.processors * limits.terms // (capacity * table.letters)
            at_once = max(1, min(fitting, brief))
            left = 0
            for first in range(0, listed.size, at_once):
                size = min(at_once, listed.size - first)
                part = listed._replace(rows=listed.rows[first : first + size], size=size)
                tensor = self._tensor(part, table, capacity, overflow_count, overflow)
                left += size - int(np.count_nonzero(tensor.host_sizes))
                yield tensor
            listed = listed._replace(rows=overflow, size=left)
            if capacity >= 2 * table.state_limit:
                break
        if listed.size:
            yield from self._built_on_host(listed, table)

    def _tensor(
        self, listed: Listed, table: RuleTable, capacity: int, count: Buffer, overflow: Buffer
    ) -> Tensor:
        device = self._device
        slots = listed.size
        warps = BUILD_THREADS // WARP
        blocks = min(math.ceil(slots / warps), 16 * self._stream.limits.processors)
        scratch = device.empty(min(blocks * warps, slots) * 2 * capacity, int32)
        next_state = device.empty(slots * capacity * table.letters, int32)
        sizes = device.empty(slots, int32)
        spans = device.empty(slots, int32)
        reach = device.empty(slots * DEPTHS, int32)
        rule = [device.upload(table.fit), table.letters, table.longest, table.state_limit]
        outputs = [next_state, sizes, spans, reach, scratch, count, overflow]
        shape = Shape(blocks, BUILD_THREADS)
        self._stream.launch("build", shape, [*listed, *rule, capacity, *outputs])
        return Tensor(
            next_state=next_state,
            sizes=sizes,
            spans=spans,
            reach=reach,
            rows=listed.rows,
            compiled=True,
            capacity=capacity,
            letters=table.letters,
            host_sizes=self._stream.download(sizes, slots),
        )

    def _built_on_host(self, listed: Listed, table: RuleTable) -> Iterator[Tensor]:
        """The host builds smaller automata for seeds with few starts, or reports the limit."""
        rows = np.sort(self._stream.download(listed.rows, listed.size))
        text = self._stream.download(listed.text, (int(rows[-1]) + 1) * listed.width)
        seeds = from_matrix(text.reshape(-1, listed.width)[rows])
        for part, batch in compile_batches(seeds, table):
            yield from self.from_batch(batch, rows[part])
