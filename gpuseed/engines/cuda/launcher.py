"""The sweeps that score or screen tensors on one stream. kernels/cuda/sweep.cu has the kernels."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy import float32, float64, int32

from gpuseed.arrays import Floats, Ints
from gpuseed.engines.cuda.device import Buffer
from gpuseed.engines.cuda.stream import Stream
from gpuseed.engines.cuda.sweeps import Group, groups
from gpuseed.engines.cuda.tensors import Builder, Tensor
from gpuseed.engines.screening import SCALE, Cutoff, contenders, pruning_bound, single_margin
from gpuseed.models.chain import Chain
from gpuseed.planning.task import Task
from gpuseed.rules.table import CELLS_PER_STATE

_NO_EARLY_BOUND = (-1.0, 0.0)
_FIRST_KEPT = 256  # This many surviving rows are downloaded together with their count.
_MEMORYLESS_KERNELS = {2: "screen_two_letters", 3: "screen_three_letters"}


class _StoredChain(NamedTuple):
    structure: list[Buffer]  # Columns, layers, row_edges and edges.
    doubles: Buffer
    floats: Buffer
    memoryless: Buffer | None


class Launcher:
    def __init__(self, stream: Stream) -> None:
        self.stream = stream
        self.builder = Builder(stream)
        self._device = stream.device
        self._chains: WeakKeyDictionary[Chain, _StoredChain] = WeakKeyDictionary()

    def _stored(self, chain: Chain) -> _StoredChain:
        if chain not in self._chains:
            upload = self._device.upload
            flat = chain.flat
            pairs = [np.stack([layer.letter, layer.target], axis=1) for layer in chain.layers]
            edges = np.concatenate(pairs).astype(int32)
            self._chains[chain] = _StoredChain(
                [upload(array) for array in (flat.columns, flat.layers, flat.row_edges, edges)],
                upload(flat.edge_weight),
                upload(flat.edge_weight.astype(float32)),
                None if chain.memoryless is None else upload(chain.memoryless.astype(float32)),
            )
        return self._chains[chain]

    def _groups(self, tensor: Tensor, task: Task, chain: Chain, itemsize: int) -> list[Group]:
        if int(tensor.host_sizes.max()) * chain.width > CELLS_PER_STATE * task.table.max_states:
            raise task.table.too_large("cells")
        return groups(tensor, chain, itemsize, self.stream.limits, self.stream.room)

    def _sweep(
        self, name: str, tensor: Tensor, group: Group, chain: Chain, weights: Buffer, own: list[Any]
    ) -> None:
        """Launch a sweep kernel. `own` are its last arguments, after those that all sweeps take."""
        cells = 0 if group.is_shared else 2 * len(group.slots) * group.stride * chain.width
        workspace = self._device.empty(max(cells, 1), weights.dtype)
        automata = [tensor.next_state, tensor.sizes, tensor.spans, tensor.reach, tensor.rows]
        automata += [self._device.upload(group.slots), tensor.compiled]
        automata += [tensor.capacity, group.stride, tensor.letters]
        columns = [*self._stored(chain).structure, weights, len(chain.columns), chain.width]
        for stretch in group.stretches:
            self.stream.launch(name, group.shape, [*automata, *columns, *stretch, workspace, *own])

    def score(self, tensors: Iterable[Tensor], size: int, task: Task) -> Floats:
        """Hit and miss probabilities, as [row, chain, (hit, miss)]."""
        count = 2 * size * len(task.chains)
        values = self._device.empty(count, float64)
        for tensor in tensors:
            for at, chain in enumerate(task.chains):
                own = values[2 * size * at : 2 * size * (at + 1)]
                weights = self._stored(chain).doubles
                for group in self._groups(tensor, task, chain, 8):
                    name = "score_shared" if group.is_shared else "score_global"
                    for miss in (False, True):
                        self._sweep(name, tensor, group, chain, weights, [miss, own])
        by_chain = self.stream.download(values, count).reshape(-1, size, 2)
        return np.ascontiguousarray(by_chain.swapaxes(0, 1))

    def shortlist(self, tensors: Iterable[Tensor], size: int, task: Task, cutoff: Cutoff) -> Ints:
        chain = task.chains[0]
        stored = self._stored(chain)
        kept = self._device.zeros(1 + 2 * size, int32)
        for tensor in tensors:
            early = _early_bound(cutoff, task) if tensor.compiled else _NO_EARLY_BOUND
            own = [bool(cutoff.miss), *map(float32, early), float64(_limit(cutoff, chain)), kept]
            for group in self._groups(tensor, task, chain, 4):
                name = "screen_shared" if group.is_shared else "screen_global"
                weights = stored.floats
                is_memoryless = stored.memoryless is not None
                if group.is_shared and is_memoryless and tensor.letters in _MEMORYLESS_KERNELS:
                    name = _MEMORYLESS_KERNELS[tensor.letters]
                    weights = stored.memoryless
                self._sweep(name, tensor, group, chain, weights, own)
        listed = self.stream.download(kept, 1 + 2 * min(size, _FIRST_KEPT))
        end = 1 + 2 * int(listed[0])
        if end > len(listed):
            listed = self.stream.download(kept, end)
        rows = listed[1:end:2].astype(np.int64)
        values = listed.view(float32)[2:end:2].astype(float64) / SCALE
        return np.sort(rows[contenders(values, cutoff, single_margin(chain))])


def _limit(cutoff: Cutoff, chain: Chain) -> float:
    """The worst scaled float32 value that could still reach the cutoff, allowing for rounding."""
    if cutoff.bound is None:
        return math.inf if cutoff.miss else -math.inf
    factor, slack = single_margin(chain)
    if cutoff.miss:
        return (cutoff.bound * factor + slack) * SCALE
    return (cutoff.bound - slack) / factor * SCALE


def _early_bound(cutoff: Cutoff, task: Task) -> tuple[float, float]:
    """The value at which a kernel may drop a seed early, and the relative error to allow for."""
    bound = pruning_bound(cutoff)
    margin = single_margin(task.chains[0])
    if not task.table.is_nested or math.isnan(bound) or bound < 1e-20 or margin.slack > 1e-30:
        return _NO_EARLY_BOUND
    return bound * (1 + 1e-6 if cutoff.miss else 1 - 1e-6), margin.factor - 1 + 1e-5
