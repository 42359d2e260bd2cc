"""The Engine base class. An engine must supply `evaluate`, and may override the rest for speed."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from gpuseed.arrays import Floats, Ints
from gpuseed.automata.batch import Batch, batch_source, compile_batches, limits_explained
from gpuseed.display import counted
from gpuseed.engines.screening import DOUBLE, Cutoff, contenders
from gpuseed.engines.sums.fixed_order import fixed_order, sum_unbounded
from gpuseed.kernels.extension import has_kernels, native
from gpuseed.planning.task import Task
from gpuseed.seeds.packed import PackedSeeds
from gpuseed.seeds.space import Chunk, Space, stands_for_mirror_pair


class Engine(ABC):
    """Sums are float64 [seed, chain, (hit, miss)]. values.py recomputes any that underflow."""

    name: str
    workers: int  # How many threads should call the engine at once.
    largest_chunk = 1 << 17
    largest_cascade_chunk = largest_chunk  # For a search that screens with the cascade.
    is_exact = True
    is_reference = False  # Whether it uses NumPy even where there is a compiled kernel.

    @property
    def uses_kernels(self) -> bool:
        return has_kernels() and not self.is_reference

    @property
    def screening_workers(self) -> int:
        """How many threads should call the engine to screen single seeds under the plain rule."""
        return self.workers

    def smallest_chunk(self, is_plain: bool) -> int:
        """The fewest candidates worth a chunk. `is_plain` means single seeds, plain hit rule."""
        return 1

    @property
    def description(self) -> str:
        return counted(self.workers, "thread")

    @property
    def settings(self) -> dict[str, Any]:
        """The engine's own settings that affect its values. Results record them."""
        return {}

    def interval(self, sensitivity: Floats) -> tuple[Floats, Floats]:
        """The lower and upper ends of a 95% confidence interval around each sensitivity."""
        return sensitivity, sensitivity

    @abstractmethod
    def evaluate(self, batch: Batch, task: Task) -> Floats: ...

    def score(self, seeds: PackedSeeds, task: Task) -> Floats:
        values = np.empty((len(seeds), len(task.chains), 2))
        for rows, batch in compile_batches(task.canonical(seeds), task.table):
            values[rows] = self.evaluate(batch, task)
        return values

    def rescore(self, seeds: PackedSeeds, task: Task) -> Floats:
        """Like `score`, but summed in the fixed order, so every engine gives the same bits."""
        values = np.empty((len(seeds), len(task.chains), 2))
        for rows, batch in compile_batches(task.canonical(seeds), task.table):
            values[rows] = np.stack([fixed_order(batch, chain) for chain in task.chains], axis=1)
        return values

    def sum_unbounded(
        self, batch: Batch, task: Task, at: int, miss: bool, lengths: Sequence[int]
    ) -> tuple[Floats, Floats]:
        """Sums that cannot underflow, as fractions and exponents [seed, length], for chain `at`."""
        if self.uses_kernels:
            source = batch_source(batch, task.table)
            chain = task.native_chains[at]
            with limits_explained(task.table):
                sums = native.sum_unbounded(source, chain, miss, list(lengths))
        else:
            task.check_cells(batch, at)
            parts = batch.parts((1 << 16) // task.chains[at].width)
            sums = np.concatenate([sum_unbounded(p, task.chains[at], miss, lengths) for p in parts])
        return sums[..., 0], sums[..., 1]

    def shortlist(self, seeds: PackedSeeds, task: Task, cutoff: Cutoff) -> Ints:
        """The rows of the seeds that may make the cutoff, under the task's first chain."""
        return contenders(self.score(seeds, task)[:, 0, int(cutoff.miss)], cutoff, DOUBLE)

    def shortlist_chunk(
        self, space: Space, chunk: Chunk, task: Task, cutoff: Cutoff
    ) -> PackedSeeds:
        """The chunk's seeds that may make the cutoff: one of each mirror pair, if mirrors agree."""
        seeds = space.seeds(chunk.indices())
        if task.mirrors_agree:
            seeds = seeds[stands_for_mirror_pair(seeds, task.table.fit)]
        return seeds[self.shortlist(seeds, task, cutoff)]
