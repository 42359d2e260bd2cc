"""The front of sensitivity against selectivity."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from gpuseed.arrays import Ints
from gpuseed.engines.base import Engine
from gpuseed.evaluation.costs import selectivities
from gpuseed.evaluation.order import best_of, cutoff_for, rounded, sort_key
from gpuseed.search.base import Selection
from gpuseed.seeds.packed import PackedSeeds, pack_seeds
from gpuseed.seeds.rows import SeedRows, concatenate
from gpuseed.seeds.space import Chunk


class _Stretch(NamedTuple):
    """Consecutive candidates that are equally selective."""

    first: int
    end: int
    selectivity: int


class Pareto(Selection):
    """The seeds that are more sensitive than every other that is at least as selective.

    Of seeds that are equal in both, the first in the ranking stands for all.
    """

    name = "pareto"

    def _selectivities(self, seeds: PackedSeeds) -> Ints:
        """As sort keys: lower is more selective.

        Minimizers of columns scale all seeds' values nearly alike. What is left is mostly the
        noise of their simulation, which must not decide the front.
        """
        if self.plan.rule.sequences is None:
            values = selectivities(seeds, self.plan, with_minimizers=False)
            return rounded(np.nan_to_num(values, nan=1))
        for seed in seeds.tolist():
            if seed not in self._simulated:
                self._simulated[seed] = selectivities(pack_seeds([seed]), self.plan)[0]
        return rounded(np.array([self._simulated[seed] for seed in seeds.tolist()]))

    @cached_property
    def _simulated(self) -> dict[bytes, float]:
        """On real bases each seed has a selectivity of its own, which is slow to find."""
        return {}

    @cached_property
    def _stretches(self) -> list[_Stretch]:
        """On columns, the order of the letters does not matter, so a segment has one."""
        segments = self.space.segments
        examples = self.space.seeds(np.array([segment.first for segment in segments]))
        stretches: list[_Stretch] = []
        for segment, key in zip(segments, self._selectivities(examples).tolist(), strict=True):
            if stretches and stretches[-1].selectivity == key:
                stretches[-1] = stretches[-1]._replace(end=segment.end)
            else:
                stretches.append(_Stretch(segment.first, segment.end, key))
        return stretches

    def hint(self, found: SeedRows) -> SeedRows:
        return found

    def search_chunk(self, engine: Engine, chunk: Chunk, hint: SeedRows) -> SeedRows:
        if self.listed is not None or self.plan.rule.sequences:
            return self.select(self.score(engine, self.one_of_each_pair(chunk)))
        front = self._selectivities(hint.seeds)
        found = []
        for first, end, selectivity in self._stretches:
            part = chunk.within(first, end)
            if len(part):
                rival = best_of(hint.take(front <= selectivity), 1)
                seeds = self.shortlist(engine, self.plan, part, cutoff_for(rival, 1))
                found.append(self.score(engine, seeds))
        return self.select(concatenate(found))

    def select(self, found: SeedRows) -> SeedRows:
        found = best_of(found)
        _, leaders = np.unique(self._selectivities(found.seeds), return_index=True)
        keys = sort_key(found.values[leaders])
        on_front = np.ones(len(leaders), dtype=np.bool_)
        on_front[1:] = keys[1:] > np.maximum.accumulate(keys)[:-1]
        return found.take(leaders[on_front])
