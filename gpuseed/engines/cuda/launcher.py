"""The launches that evaluate one piece of work on one stream. kernels/cuda/ gives the layouts."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy import float32, float64, int32, uint64

from gpuseed.automata.batch import Batch
from gpuseed.engines.cuda.device import Buffer, Device
from gpuseed.engines.screening import SCALE, Cutoff, pruning_bound, single_margin
from gpuseed.engines.task import Task
from gpuseed.models.chain import Chain
from gpuseed.models.transducer import Floats, Ints
from gpuseed.rules.table import CELLS_PER_STATE
from gpuseed.seeds.packed import PackedSeeds, as_matrix
from gpuseed.seeds.space import Chunk, Space
from gpuseed.threads import poll

WARP, DEPTHS, ANSWER_BYTES = 32, 32, 512
FIRST_CAPACITY = 512
BUILD_THREADS = DECODE_THREADS = 128
SELECT_THREADS = 256
MEMORY_SHARE = 0.2  # Of what is free, for one tensor. Each GPU has two streams.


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
        self._chains: WeakKeyDictionary[Chain, dict[str, Buffer]] = WeakKeyDictionary()

    def _room(self, item_bytes: int) -> int:
        """How many items of that size to allocate at once."""
        return max(1, int(self.device.free_bytes() * self.share) // item_bytes)

    def _all_rows(self, count: int) -> Buffer:
        return self.device.upload(np.append(count, np.arange(count)).astype(int32))

    def _listed(self, rows: Buffer) -> int:
        return int(self.device.download(rows, 1)[0])

    def from_batch(self, batch: Batch) -> Work:
        def tensors() -> Iterator[Tensor]:
            rows, (_, capacity, letters) = self._all_rows(len(batch)), batch.next_state.shape
            room = self._room(4 * capacity * letters)
            for first in range(0, len(batch), room):
                part = batch[first : first + room]
                table, sizes = map(self.device.upload, (part.next_state, part.sizes))
                yield Tensor(
                    table, sizes, sizes, sizes, rows, False, first, len(part), capacity, letters
                )

        return Work(len(batch), tensors())

    def from_seeds(self, seeds: PackedSeeds, task: Task) -> Work:
        """For single seeds under the plain hit rule."""
        text = self.device.upload(as_matrix(seeds))
        return Work(len(seeds), self._build(text, seeds.itemsize, self._all_rows(len(seeds)), task))

    def from_chunk(self, space: Space, chunk: Chunk, task: Task) -> Work:
        device, count, width = self.device, len(chunk), len(space.binomials) - 1
        text, rows, values = (
            device.empty(count * width, np.uint8),
            device.zeros(count + 1, int32),
            device.empty(count, float32),
        )
        tables: tuple[Any, ...] = (
            space.table(),
            space.binomials.astype(uint64),
            np.frombuffer(space.symbols, np.uint8),
        )
        arguments = [
            *map(device.upload, tables),
            *map(int32, (len(space.segments), len(space.symbols) - 1, width, space.symmetric)),
            *map(uint64, (chunk.start, chunk.shard, chunk.shards)),
            int32(count),
            device.upload(task.table.fit),
            *map(int32, (task.table.letters, task.symmetric)),
            *(text, rows, values),
        ]
        device.launch("decode", -(-count // DECODE_THREADS), DECODE_THREADS, 0, arguments)
        return Work(count, self._build(text, width, rows, task), values)

    def _build(self, text: Buffer, width: int, rows: Buffer, task: Task) -> Iterator[Tensor]:
        """Seeds that overflow one capacity go on to the next, which buckets them by size."""
        device, table, letters = self.device, task.table, task.table.letters
        fit, limit, capacity = device.upload(table.fit), table.state_limit, FIRST_CAPACITY
        while count := self._listed(rows):
            if capacity >= 4 * max(limit, FIRST_CAPACITY):
                row = int(device.download(rows, 2)[1])
                seed = device.download(text, (row + 1) * width)[-width:].tobytes().rstrip(b"\0")
                raise table.too_large("states", seed.decode())
            overflow, room = (
                device.zeros(count + 1, int32),
                self._room(4 * capacity * (letters + 2)),
            )
            for first in range(0, count, room):
                slots, per_block = min(room, count - first), BUILD_THREADS // WARP
                blocks = min(-(-slots // per_block), 16 * device.processors)
                sizes = (slots * capacity * letters, slots, slots, slots * DEPTHS)
                tensor = Tensor._make(
                    [
                        *(device.empty(size, int32) for size in sizes),
                        rows,
                        True,
                        first,
                        slots,
                        capacity,
                        letters,
                    ]
                )
                scratch = device.empty(min(blocks * per_block, slots) * 2 * capacity, int32)
                arguments = [text, int32(width), rows, int32(first), int32(slots), fit]
                arguments += [
                    *map(int32, (letters, table.longest, limit, capacity)),
                    *tensor[:4],
                    scratch,
                    overflow,
                ]
                device.launch("build", blocks, BUILD_THREADS, 0, arguments)
                yield tensor
            rows, capacity = overflow, 2 * capacity

    def _chain(self, chain: Chain) -> dict[str, Buffer]:
        if chain not in self._chains:
            flat, memoryless = (
                chain.flat,
                np.zeros(1) if chain.memoryless is None else chain.memoryless,
            )
            edges = np.concatenate(
                [np.stack([layer.letter, layer.target], axis=1) for layer in chain.layers]
            )
            arrays: dict[str, Any] = {
                "columns": flat.columns,
                "layers": flat.layers,
                "row_edges": flat.row_edges,
            }
            arrays |= {"edges": edges.astype(int32), "score": flat.edge_weight}
            arrays |= {
                "screen": flat.edge_weight.astype(float32),
                "memoryless": memoryless.astype(float32),
            }
            self._chains[chain] = {
                name: self.device.upload(array) for name, array in arrays.items()
            }
        return self._chains[chain]

    def _sweep(
        self, tensor: Tensor, task: Task, chain: Chain, values: Buffer, cutoff: Cutoff | None
    ) -> None:
        """With a cutoff, screen in single precision. Otherwise score in double."""
        poll()
        device, capacity, stored = self.device, tensor.capacity, self._chain(chain)
        if capacity * chain.width > (most := CELLS_PER_STATE * task.table.max_states) and (
            int(device.download(tensor.sizes, tensor.slots).max()) * chain.width > most
        ):
            raise task.table.too_large("cells")
        job, dtype = (
            ("score", np.dtype(float64)) if cutoff is None else ("screen", np.dtype(float32))
        )
        shared = sweep_bytes(capacity, chain.width, tensor.letters, dtype.itemsize)
        name, weights, blocks, workspace = f"{job}_shared", stored[job], tensor.slots, values
        if shared > device.shared_bytes or capacity > 1 << 16:
            name, shared, cells = f"{job}_global", ANSWER_BYTES, 2 * capacity * chain.width
            blocks = min(blocks, 4 * device.processors, self._room(cells * dtype.itemsize))
            workspace = device.empty(blocks * cells, dtype)
        elif cutoff is not None and chain.memoryless is not None and tensor.letters in (2, 3):
            name, weights = (
                f"screen_{'two' if tensor.letters == 2 else 'three'}_letters",
                stored["memoryless"],
            )
        bound, error = (
            (-1, 0) if cutoff is None or not tensor.compiled else _early_bound(cutoff, task)
        )
        arguments = [
            *tensor[:5],
            *map(int32, tensor[5:]),
            *(stored[part] for part in ("columns", "layers", "row_edges", "edges")),
            weights,
            *map(int32, (len(chain.columns), chain.width, cutoff is not None and cutoff.miss)),
            *(float32(bound), float32(error), workspace, values),
        ]
        device.launch(name, blocks, sweep_threads(capacity, chain.width), shared, arguments)

    def score(self, work: Work, task: Task) -> Floats:
        values = [self.device.empty(2 * work.size, float64) for _ in task.chains]
        for tensor in work.tensors:
            for chain, buffer in zip(task.chains, values, strict=True):
                self._sweep(tensor, task, chain, buffer, None)
        return np.stack(
            [self.device.download(v, 2 * work.size).reshape(-1, 2) for v in values], axis=1
        )

    def shortlist(self, work: Work, task: Task, cutoff: Cutoff) -> Ints:
        device, (factor, slack) = self.device, single_margin(task.chains[0])
        values = device.empty(work.size, float32) if work.screened is None else work.screened
        for tensor in work.tensors:
            self._sweep(tensor, task, task.chains[0], values, cutoff)
        rows, bound = (
            device.zeros(work.size + 1, int32),
            -1 if cutoff.bound is None else cutoff.bound * SCALE,
        )
        arguments = [values, *map(int32, (work.size, min(cutoff.top, work.size), cutoff.miss))]
        arguments += [*map(float64, (bound, factor, slack * SCALE)), rows]
        device.launch("keep_contenders", 1, SELECT_THREADS, 4 * 32, arguments)
        return np.sort(device.download(rows, 1 + self._listed(rows))[1:]).astype(np.int64)


def _early_bound(cutoff: Cutoff, task: Task) -> tuple[float, float]:
    """The bound for single precision, and the relative error that the kernel must allow for."""
    bound, margin = pruning_bound(cutoff, task.table), single_margin(task.chains[0])
    if math.isnan(bound) or bound < 1e-20 or margin.slack > 1e-30:
        return -1, 0
    return bound * (1 + 1e-6 if cutoff.miss else 1 - 1e-6), margin.factor - 1 + 1e-5
