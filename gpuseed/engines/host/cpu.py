"""The tuned CPU engine. Its kernels build and use one automaton at a time, while it is in cache."""

from __future__ import annotations

import os

import numpy as np

from gpuseed.arrays import Floats, Ints
from gpuseed.automata.batch import Batch, batch_source, limits_explained, seed_source
from gpuseed.engines.base import Engine
from gpuseed.engines.screening import Cutoff, contenders, pruning_bound, single_margin
from gpuseed.errors import UnavailableError
from gpuseed.kernels.extension import native, require_kernels
from gpuseed.planning.task import Task
from gpuseed.seeds.packed import PackedSeeds
from gpuseed.seeds.space import Chunk, Space

VARIANT_VARIABLE = "GPUSEED_SIMD"


class CpuEngine(Engine):
    name = "cpu"
    largest_cascade_chunk = 1 << 24

    def __init__(self, workers: int, variant: str | None = None) -> None:
        require_kernels("the cpu engine")
        self.workers = workers
        usable = native.variants()
        self.variant = variant or os.environ.get(VARIANT_VARIABLE) or usable[0]
        if self.variant not in usable:
            raise UnavailableError(
                f"{VARIANT_VARIABLE} is {self.variant!r}; this processor has {', '.join(usable)}"
            )

    @property
    def description(self) -> str:
        return f"{super().description}, {self.variant} vectors"

    def evaluate(self, batch: Batch, task: Task) -> Floats:
        return self._score(batch_source(batch, task.table), task)

    def score(self, seeds: PackedSeeds, task: Task) -> Floats:
        return self._score(seed_source(task.canonical(seeds), task.table), task)

    def rescore(self, seeds: PackedSeeds, task: Task) -> Floats:
        return self.score(seeds, task)

    def shortlist(self, seeds: PackedSeeds, task: Task, cutoff: Cutoff) -> Ints:
        return self._screen(seed_source(task.canonical(seeds), task.table), task, cutoff)

    def shortlist_chunk(
        self, space: Space, chunk: Chunk, task: Task, cutoff: Cutoff
    ) -> PackedSeeds:
        symbols = np.frombuffer(space.symbols, dtype=np.uint8)
        source = native.range_source(
            native.make_space(space.table(), symbols, space.symmetric),
            task.table.native_rule,
            chunk.start,
            chunk.stop,
            chunk.shard,
            chunk.shards,
            task.mirrors_agree,
        )
        return space.seeds(chunk.indices(self._screen(source, task, cutoff)))

    def _score(self, source: native.Source, task: Task) -> Floats:
        with limits_explained(task.table):
            return native.score(source, task.native_chains, self.variant)

    def _screen(self, source: native.CompilingSource, task: Task, cutoff: Cutoff) -> Ints:
        margin = single_margin(task.chains[0])
        may_prove = task.table.is_plain and task.table.is_nested
        limits = (cutoff.top, cutoff.miss, pruning_bound(cutoff), *margin, may_prove)
        chain = task.native_chains[0]
        with limits_explained(task.table):
            rows, values = native.screen(source, chain, limits, task.levels, self.variant)
        return np.sort(rows[contenders(values, cutoff, margin)])
