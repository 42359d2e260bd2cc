"""The tuned CPU engine. Its kernels build and use one automaton at a time, while it is in cache."""

from __future__ import annotations

import os

import numpy as np

from gpuseed import kernels
from gpuseed.automata.batch import Batch, batch_source, limits_explained, seed_source
from gpuseed.engines.base import Engine, oriented
from gpuseed.engines.screening import Cut, contenders, hopeless_beyond, single_margin
from gpuseed.engines.task import Task
from gpuseed.errors import EngineError
from gpuseed.models.transducer import Floats, Ints
from gpuseed.seeds.space import Chunk, Space
from gpuseed.seeds.spellings import Spellings

VARIANT_VARIABLE = "GPUSEED_SIMD"


class CpuEngine(Engine):
    name = "cpu"

    def __init__(self, workers: int, variant: str | None = None) -> None:
        kernels.require("the cpu engine")
        self.workers = workers
        usable = kernels.native.variants()
        self.variant = variant or os.environ.get(VARIANT_VARIABLE) or usable[0]
        if self.variant not in usable:
            raise EngineError(
                f"{VARIANT_VARIABLE} is {self.variant!r}; this processor has {', '.join(usable)}"
            )

    @property
    def description(self) -> str:
        return f"{self.workers} threads, {self.variant} vectors"

    def evaluate(self, batch: Batch, task: Task) -> Floats:
        return self._score(batch_source(batch, task.table), task)

    def score(self, seeds: Spellings, task: Task) -> Floats:
        return self._score(seed_source(oriented(seeds, task), task.table), task)

    def rescore(self, seeds: Spellings, task: Task) -> Floats:
        return CpuEngine.score(self, seeds, task)

    def shortlist(self, seeds: Spellings, task: Task, cut: Cut) -> Ints:
        return self._screen(seed_source(oriented(seeds, task), task.table), task, cut)

    def shortlist_chunk(self, space: Space, chunk: Chunk, task: Task, cut: Cut) -> Spellings:
        spelling = np.frombuffer(space.spelling, dtype=np.uint8)
        source = kernels.native.range_source(
            kernels.native.make_space(space.table(), spelling, space.symmetric),
            task.table.native,
            chunk.start,
            chunk.stop,
            chunk.shard,
            chunk.shards,
            task.symmetric,
        )
        return space.seeds(chunk.indices(self._screen(source, task, cut)))

    def _score(self, source: kernels.native.Source, task: Task) -> Floats:
        with limits_explained(task.table):
            return kernels.native.score(source, task.native_chains, self.variant)

    def _screen(self, source: kernels.native.CompilingSource, task: Task, cut: Cut) -> Ints:
        chain, bound = task.native_chains[0], hopeless_beyond(cut, task.table)
        with limits_explained(task.table):
            values = kernels.native.screen(source, chain, cut.miss, bound, self.variant)
        return contenders(values, cut, single_margin(task.chains[0]))
