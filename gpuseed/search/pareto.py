"""The front of sensitivity against selectivity."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from gpuseed.automata.batch import chances
from gpuseed.engines.base import Engine
from gpuseed.models.transducer import Ints
from gpuseed.search.goals import Goal
from gpuseed.search.order import NOTHING, Found, best_first, cut_for, merit, rounded
from gpuseed.seeds.space import Chunk
from gpuseed.seeds.spellings import Spellings


class Pareto(Goal):
    """The seeds that are more sensitive than every other that is at least as selective.

    Of seeds that are equal in both, the first in the ranking stands for all.
    """

    name = "pareto"

    def _selectivities(self, seeds: Spellings) -> Ints:
        """As sort keys: lower is more selective."""
        return rounded(chances(seeds, self.task.table, self.plan.alphabet))

    @cached_property
    def _stretches(self) -> list[tuple[int, int, int]]:
        """(first index, end, selectivity) of each run of equally selective candidates.

        Selectivity does not depend on the order of the letters, so a segment has just one.
        """
        segments = self.space.segments
        examples = self.space.seeds(np.array([segment.first for segment in segments]))
        stretches: list[tuple[int, int, int]] = []
        for segment, key in zip(segments, self._selectivities(examples).tolist(), strict=True):
            continues = stretches and stretches[-1][2] == key
            first = stretches.pop()[0] if continues else segment.first
            stretches.append((first, segment.end, key))
        return stretches

    def hint(self, found: Found) -> Found:
        return found

    def sift(self, engine: Engine, chunk: Chunk, hint: Found) -> Found:
        found, front = NOTHING, self._selectivities(hint.seeds)
        for first, end, selectivity in self._stretches:
            if len(part := chunk.within(first, end)):
                rivals = hint.take(front <= selectivity)
                cut = cut_for(rivals.take(best_first(rivals, 1)), 1)
                seeds = engine.shortlist_chunk(self.space, part, self.task, cut)
                found = found.plus(self.measure(engine, seeds))
        return self.select(found)

    def select(self, found: Found) -> Found:
        found = found.take(best_first(found))
        _, leaders = np.unique(self._selectivities(found.seeds), return_index=True)
        merits = merit(found.values[leaders])
        on_front = np.ones(len(leaders), dtype=np.bool_)
        on_front[1:] = merits[1:] > np.maximum.accumulate(merits)[:-1]
        return found.take(leaders[on_front])
