"""Estimates under minimizers, from pairs of sequences that go through the pipeline."""

from __future__ import annotations

from gpuseed.arrays import Ints
from gpuseed.engines.sampling.columns import ColumnSampler
from gpuseed.pipeline.compiled import seeding
from gpuseed.planning.plan import Draws
from gpuseed.planning.task import Task
from gpuseed.seeds.packed import PackedSeeds


class PairSampler(ColumnSampler):
    """The kernel shares out the pairs among its own threads, so one thread feeds it."""

    def __init__(self, workers: int, sampling: Draws) -> None:
        super().__init__(1, sampling)
        self._threads = workers

    def _count_found(self, seeds: PackedSeeds, task: Task, at: int) -> Ints:
        steps = seeding(seeds, task.table)
        return steps.count_drawn(
            task.native_chains[at], self.samples, self.random_seed, self._threads
        )
