"""The launches that evaluate one piece of work on one stream. kernels/cuda/ gives the layouts."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy import float32, float64, int32, uint64

from gpuseed.automata.batch import Batch, compile_batches
from gpuseed.engines.cuda.cascade import Cascade, Listed
from gpuseed.engines.cuda.device import Buffer, Device
from gpuseed.engines.screening import SCALE, Cutoff, pruning_bound, single_margin
from gpuseed.engines.task import Task
from gpuseed.models.chain import Chain
from gpuseed.models.transducer import Floats, Ints
from gpuseed.rules.table import CELLS_PER_STATE
from gpuseed.seeds.packed import PackedSeeds, as_matrix, from_matrix
from gpuseed.seeds.space import Chunk, Space
from gpuseed.threads import poll

WARP = 32
DEPTHS = 32
ANSWER_BYTES = 512
FIRST_CAPACITY, LAST_CAPACITY = 512, 1 << 18
BUILD_THREADS = DECODE_THREADS = 128
SELECT_THREADS = 256
MEMORY_SHARE = 0.2  # Of what is free, for one tensor. Each GPU has two streams.
_NO_BOUND = (-1.0, 0.0)


class Tensor(NamedTuple):
    """Padded automata on the device. Slot i holds that of the listed row `first + i`."""

    next_state: Buffer
    sizes: Buffer
    spans: Buffer
    reach: Buffer
    rows: Buffer
    compiled: bool  # Whether it was built here, and so has spans and reach.
    first: int
    slots: int
    capacity: int
    letters: int


class Work(NamedTuple):
    """Rows 0 to `size`, as tensors that are made one after another."""

    size: int
    tensors: Iterator[Tensor]
    screened: Buffer | None = None  # float32 [size], if some rows are not to be evaluated.


def sweep_threads(capacity: int, width: int) -> int:
    """About eight values to a thread and column."""
    return min(max(capacity * width // 8 // WARP, 2), 16) * WARP


def sweep_bytes(capacity: int, width: int, letters: int, itemsize: int) -> int:
    return ANSWER_BYTES + capacity * (2 * width * itemsize + 2 * letters)


class Launcher:
    def __init__(self, device: Device) -> None:
        self.device = device
        self.share = MEMORY_SHARE
        self._cascade = Cascade(device)
        self._chains: WeakKeyDictionary[Chain, dict[str, Buffer]] = WeakKeyDictionary()

    def _room(self, item_bytes: int) -> int:
        """How many items of that size to allocate at once."""
        return max(1, int(self.device.free_bytes() * self.share) // item_bytes)

    def _all_rows(self, count: int) -> Buffer:
        return self.device.upload(np.append(count, np.arange(count)).astype(int32))

    def _listed(self, rows: Buffer) -> int:
        return int(self.device.download(rows, 1)[0])

    def from_batch(self, batch: Batch) -> Work:
        return Work(len(batch), self._uploaded(batch, self._all_rows(len(batch))))

    def _uploaded(self, batch: Batch, rows: Buffer) -> Iterator[Tensor]:
        _, capacity, letters = batch.next_state.shape
        room = self._room(4 * capacity * letters)
        for first in range(0, len(batch), room):
            part = batch[first : first + room]
            sizes = self.device.upload(part.sizes)
            yield Tensor(
                next_state=self.device.upload(part.next_state),
                sizes=sizes,
                spans=sizes,  # These two are not read.
                reach=sizes,
                rows=rows,
                compiled=False,
                first=first,
                slots=len(part),
                capacity=capacity,
                letters=letters,
            )

    def from_seeds(self, seeds: PackedSeeds, task: Task, cutoff: Cutoff | None = None) -> Work:
        """For single seeds under the plain hit rule."""
        listed = Listed(
            self.device.upload(as_matrix(seeds)), seeds.itemsize, self._all_rows(len(seeds))
        )
        if cutoff is None:
            return Work(len(seeds), self._build(listed, task))
        values = self.device.empty(len(seeds), float32)
        listed = self._cascade.thin(listed, values, task, cutoff)
        return Work(len(seeds), self._build(listed, task), values)

    def from_chunk(self, space: Space, chunk: Chunk, task: Task, cutoff: Cutoff) -> Work:
        device = self.device
        count = len(chunk)
        width = len(space.binomials) - 1
        text = device.empty(count * width, np.uint8)
        rows = device.zeros(count + 1, int32)
        values = device.empty(count, float32)
        arguments = [
            device.upload(space.table()),
            device.upload(space.binomials.astype(uint64)),
            device.upload(np.frombuffer(space.symbols, np.uint8)),
            int32(len(space.segments)),
            int32(len(space.symbols) - 1),
            int32(width),
            int32(space.symmetric),
            uint64(chunk.start),
            uint64(chunk.shard),
            uint64(chunk.shards),
            int32(count),
            device.upload(task.table.fit),
            int32(task.table.letters),
            int32(task.mirrors_agree),
            text,
            rows,
            values,
        ]
        device.launch("decode", math.ceil(count / DECODE_THREADS), DECODE_THREADS, 0, arguments)
        listed = self._cascade.thin(Listed(text, width, rows), values, task, cutoff)
        return Work(count, self._build(listed, task), values)

    def _build(self, listed: Listed, task: Task) -> Iterator[Tensor]:
        """Seeds that overflow one capacity go on to the next, which buckets them by size."""
        device = self.device
        text, width, rows = listed
        table = task.table
        fit = device.upload(table.fit)
        warps_per_block = BUILD_THREADS // WARP
        capacity = FIRST_CAPACITY
        while count := self._listed(rows):
            if capacity > min(2 * table.state_limit, LAST_CAPACITY):
                yield from self._built_on_host(Listed(text, width, rows), count, task)
                return
            overflow = device.zeros(count + 1, int32)
            room = self._room(4 * capacity * (table.letters + 2))
            for first in range(0, count, room):
                slots = min(room, count - first)
                blocks = min(math.ceil(slots / warps_per_block), 16 * device.processors)
                tensor = Tensor(
                    next_state=device.empty(slots * capacity * table.letters, int32),
                    sizes=device.empty(slots, int32),
                    spans=device.empty(slots, int32),
                    reach=device.empty(slots * DEPTHS, int32),
                    rows=rows,
                    compiled=True,
                    first=first,
                    slots=slots,
                    capacity=capacity,
                    letters=table.letters,
                )
                scratch = device.empty(min(blocks * warps_per_block, slots) * 2 * capacity, int32)
                arguments = [text, int32(width), rows, int32(first), int32(slots), fit]
                arguments += map(int32, (table.letters, table.longest, table.state_limit, capacity))
                arguments += [tensor.next_state, tensor.sizes, tensor.spans, tensor.reach]
                arguments += [scratch, overflow]
                device.launch("build", blocks, BUILD_THREADS, 0, arguments)
                yield tensor
            rows = overflow
            capacity *= 2

    def _built_on_host(self, listed: Listed, count: int, task: Task) -> Iterator[Tensor]:
        """The host has a smaller automaton for a seed with few starts, and names the limits."""
        rows = np.sort(self.device.download(listed.rows, 1 + count)[1:])
        text = self.device.download(listed.text, (int(rows[-1]) + 1) * listed.width)
        seeds = from_matrix(text.reshape(-1, listed.width)[rows])
        for part, batch in compile_batches(seeds, task.table):
            own_rows = np.append(len(part), rows[part]).astype(int32)
            yield from self._uploaded(batch, self.device.upload(own_rows))

    def _chain(self, chain: Chain) -> dict[str, Buffer]:
        if chain not in self._chains:
            flat = chain.flat
            memoryless = np.zeros(1) if chain.memoryless is None else chain.memoryless
            edges = [np.stack([layer.letter, layer.target], axis=1) for layer in chain.layers]
            arrays: dict[str, Any] = {
                "columns": flat.columns,
                "layers": flat.layers,
                "row_edges": flat.row_edges,
                "edges": np.concatenate(edges).astype(int32),
                "score": flat.edge_weight,
                "screen": flat.edge_weight.astype(float32),
                "memoryless": memoryless.astype(float32),
            }
            self._chains[chain] = {
                name: self.device.upload(array) for name, array in arrays.items()
            }
        return self._chains[chain]

    def _check_cells(self, tensor: Tensor, task: Task, chain: Chain) -> None:
        most = CELLS_PER_STATE * task.table.max_states
        if tensor.capacity * chain.width > most:
            largest = int(self.device.download(tensor.sizes, tensor.slots).max())
            if largest * chain.width > most:
                raise task.table.too_large("cells")

    def _sweep(
        self, tensor: Tensor, task: Task, chain: Chain, values: Buffer, cutoff: Cutoff | None
    ) -> None:
        """With a cutoff, screen in single precision. Otherwise score in double."""
        poll()
        self._check_cells(tensor, task, chain)
        device = self.device
        stored = self._chain(chain)
        job = "score" if cutoff is None else "screen"
        dtype = np.dtype(float64 if cutoff is None else float32)
        name = f"{job}_shared"
        weights = stored[job]
        blocks = tensor.slots
        workspace = values  # Only the global kernels read it.
        shared = sweep_bytes(tensor.capacity, chain.width, tensor.letters, dtype.itemsize)
        if shared > device.shared_bytes or tensor.capacity > 1 << 16:
            name = f"{job}_global"
            shared = ANSWER_BYTES
            cells = 2 * tensor.capacity * chain.width
            blocks = min(blocks, 4 * device.processors, self._room(cells * dtype.itemsize))
            workspace = device.empty(blocks * cells, dtype)
        elif cutoff is not None and chain.memoryless is not None and tensor.letters in (2, 3):
            name = "screen_two_letters" if tensor.letters == 2 else "screen_three_letters"
            weights = stored["memoryless"]
        bound, error = _NO_BOUND
        if cutoff is not None and tensor.compiled:
            bound, error = _early_bound(cutoff, task)
        sums_misses = cutoff is not None and cutoff.miss
        arguments = [tensor.next_state, tensor.sizes, tensor.spans, tensor.reach, tensor.rows]
        arguments += map(int32, (tensor.compiled, tensor.first, tensor.slots))
        arguments += map(int32, (tensor.capacity, tensor.letters))
        arguments += [stored["columns"], stored["layers"], stored["row_edges"], stored["edges"]]
        arguments += [weights, int32(len(chain.columns)), int32(chain.width), int32(sums_misses)]
        arguments += [float32(bound), float32(error), workspace, values]
        device.launch(name, blocks, sweep_threads(tensor.capacity, chain.width), shared, arguments)

    def score(self, work: Work, task: Task) -> Floats:
        buffers = [self.device.empty(2 * work.size, float64) for _ in task.chains]
        for tensor in work.tensors:
            for chain, buffer in zip(task.chains, buffers, strict=True):
                self._sweep(tensor, task, chain, buffer, None)
        sums = [self.device.download(buffer, 2 * work.size).reshape(-1, 2) for buffer in buffers]
        return np.stack(sums, axis=1)

    def shortlist(self, work: Work, task: Task, cutoff: Cutoff) -> Ints:
        device = self.device
        values = device.empty(work.size, float32) if work.screened is None else work.screened
        for tensor in work.tensors:
            self._sweep(tensor, task, task.chains[0], values, cutoff)
        margin = single_margin(task.chains[0])
        bound = -1 if cutoff.bound is None else cutoff.bound * SCALE
        rows = device.zeros(work.size + 1, int32)
        arguments = [
            values,
            int32(work.size),
            int32(min(cutoff.top, work.size)),
            int32(cutoff.miss),
        ]
        arguments += [float64(bound), float64(margin.factor), float64(margin.slack * SCALE), rows]
        device.launch("keep_contenders", 1, SELECT_THREADS, 4 * 32, arguments)
        return np.sort(device.download(rows, 1 + self._listed(rows))[1:]).astype(np.int64)


def _early_bound(cutoff: Cutoff, task: Task) -> tuple[float, float]:
    """The bound for single precision, and the relative error that the kernel must allow for."""
    bound = pruning_bound(cutoff)
    margin = single_margin(task.chains[0])
    if not task.table.is_nested or math.isnan(bound) or bound < 1e-20 or margin.slack > 1e-30:
        return _NO_BOUND
    return bound * (1 + 1e-6 if cutoff.miss else 1 - 1e-6), margin.factor - 1 + 1e-5
