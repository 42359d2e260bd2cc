"""What an exhaustive search keeps.

Work is cut into chunks of positions. A goal sifts each chunk, and selects from the union of any
sifted parts. The final selection is the same however the positions were cut or ordered.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property, reduce
from typing import Any

import numpy as np

from gpuseed.engines.base import Engine, oriented
from gpuseed.engines.screening import Cut
from gpuseed.engines.task import Plan, Task
from gpuseed.results import Results, take, with_columns
from gpuseed.search.order import NOTHING, Found, best_first, cut_for, merit
from gpuseed.search.report import report
from gpuseed.seeds.space import Chunk, Space
from gpuseed.seeds.spellings import Spellings, mirrors, weights


class Sifter(ABC):
    """What is done with each chunk of a space."""

    name: str
    largest_chunk = 1 << 30

    def __init__(self, plan: Plan, space: Space, top: int | None) -> None:
        self.plan, self.space, self.top = plan, space, top

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.plan, self.space, self.top)

    @property
    def task(self) -> Task:
        return self.plan.task(self.space.letters)

    @property
    def size(self) -> int:
        """The number of positions."""
        return self.space.size

    def candidates_in(self, chunk: Chunk) -> int:
        return len(chunk)

    @property
    def suits_gpu(self) -> bool:
        return self.plan.table(()).is_plain

    def hint(self, found: Found) -> Any:
        """What lets `sift` skip work, given the selection so far."""
        return None

    @abstractmethod
    def sift(self, engine: Engine, chunk: Chunk, hint: Any) -> Any: ...

    @abstractmethod
    def join(self, parts: Sequence[Any]) -> Any:
        """The findings of consecutive chunks, as one."""


class Goal(Sifter):
    @abstractmethod
    def select(self, found: Found) -> Found: ...

    def join(self, parts: Sequence[Found]) -> Found:
        return parts[0] if len(parts) == 1 else self.select(reduce(Found.plus, parts))

    def measure(self, engine: Engine, seeds: Spellings) -> Found:
        """What `select` needs to know. A checkpoint holds only spellings."""
        if not len(seeds):
            return NOTHING
        return Found(oriented(seeds, self.task), engine.rescore(seeds, self.task)[:, 0])

    def results(self, engine: Engine, found: Found, candidates: int) -> Results:
        found = found.take(best_first(found, self.top))
        results = report(self.plan, engine, *found, candidates, lossless=self.name == "lossless")
        return (
            with_columns(results, mirror=mirrors(found.seeds)) if self.plan.symmetric else results
        )


class Best(Goal):
    """The `top` most sensitive seeds."""

    name = "best"

    def hint(self, found: Found) -> Cut:
        return cut_for(found, self.top or 1)

    def sift(self, engine: Engine, chunk: Chunk, hint: Cut) -> Found:
        seeds = engine.shortlist_chunk(self.space, chunk, self.task, hint)
        return self.select(self.measure(engine, seeds))

    def select(self, found: Found) -> Found:
        return found.take(best_first(found, self.top))


class Pareto(Goal):
    """The best seed of each weight, unless a more selective seed is as sensitive."""

    name = "pareto"

    @cached_property
    def _ranges(self) -> dict[float, tuple[int, int]]:
        ranges: dict[float, tuple[int, int]] = {}
        for segment in self.space.segments:
            ranges[segment.weight] = (ranges.get(segment.weight, segment)[0], segment.end)
        return ranges

    def hint(self, found: Found) -> dict[float, Cut]:
        held = weights(found.seeds, self.plan.alphabet).tolist()
        return {weight: cut_for(found.take([row]), 1) for row, weight in enumerate(held)}

    def sift(self, engine: Engine, chunk: Chunk, hint: dict[float, Cut]) -> Found:
        found = NOTHING
        for weight, indices in self._ranges.items():
            if len(part := chunk.within(*indices)):
                seeds = engine.shortlist_chunk(
                    self.space, part, self.task, hint.get(weight, Cut(1))
                )
                found = found.plus(self.measure(engine, seeds))
        return self.select(found)

    def select(self, found: Found) -> Found:
        found = found.take(best_first(found))
        return found.take(np.unique(weights(found.seeds, self.plan.alphabet), return_index=True)[1])

    def results(self, engine: Engine, found: Found, candidates: int) -> Results:
        every = Best(self.plan, self.space, None).results(engine, found, candidates)
        gain = merit(np.stack([every.sensitivity, every.miss], axis=1))
        cost = every["selectivity"]
        as_good = (gain[:, None] >= gain) & (cost[:, None] <= cost)
        return take(every, np.flatnonzero(~(as_good & ~as_good.T).any(axis=0))[: self.top])
