"""What every engine does. An engine must supply `evaluate`, and may do the rest faster."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np

from gpuseed.automata.batch import Batch, compile_batches
from gpuseed.engines.backward import fixed_order
from gpuseed.engines.screening import DOUBLE, Cut, contenders
from gpuseed.engines.task import Task
from gpuseed.models.transducer import Floats, Ints
from gpuseed.seeds.space import Chunk, Space, stands_for_mirror_pair
from gpuseed.seeds.spellings import Spellings, smaller_of_pair


class Engine(ABC):
    """Values are float64 [seed, chain, (hit, miss)]."""

    name: str
    workers: int  # How many threads should feed it.
    largest_chunk = 1 << 17

    @property
    def description(self) -> str:
        return f"{self.workers} threads"

    @abstractmethod
    def evaluate(self, batch: Batch, task: Task) -> Floats: ...

    def score(self, seeds: Spellings, task: Task) -> Floats:
        values = np.empty((len(seeds), len(task.chains), 2))
        for rows, batch in compile_batches(oriented(seeds, task), task.table):
            values[rows] = self.evaluate(batch, task)
        return values

    def rescore(self, seeds: Spellings, task: Task) -> Floats:
        """Values summed in the fixed order, which every engine gives bit for bit."""
        values = np.empty((len(seeds), len(task.chains), 2))
        for rows, batch in compile_batches(oriented(seeds, task), task.table):
            values[rows] = np.stack([fixed_order(batch, chain) for chain in task.chains], axis=1)
        return values

    def shortlist(self, seeds: Spellings, task: Task, cut: Cut) -> Ints:
        """Rows that include all those that make the cut, under the task's first chain."""
        return contenders(self.score(seeds, task)[:, 0, int(cut.miss)], cut, DOUBLE)

    def shortlist_chunk(self, space: Space, chunk: Chunk, task: Task, cut: Cut) -> Spellings:
        """The same for a chunk. If the task is symmetric, one seed stands for each mirror pair."""
        seeds = space.seeds(chunk.indices())
        if task.symmetric:
            seeds = seeds[stands_for_mirror_pair(seeds, task.table.fit)]
        return seeds[self.shortlist(seeds, task, cut)]


def oriented(seeds: Spellings, task: Task) -> Spellings:
    """Spell both seeds of a mirror pair alike, so that their values agree to the last bit."""
    return smaller_of_pair(seeds) if task.symmetric else seeds
