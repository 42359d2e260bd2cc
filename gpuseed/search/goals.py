"""What an exhaustive search keeps.

Work is cut into chunks of positions. A goal sifts each chunk, and selects from the union of any
sifted parts. The final selection is the same however the positions were cut or ordered.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import reduce
from typing import Any

from gpuseed.engines.base import Engine, oriented
from gpuseed.engines.screening import Cut
from gpuseed.engines.task import Plan, Task
from gpuseed.engines.values import seed_values
from gpuseed.results import Results, with_columns
from gpuseed.search.order import NOTHING, Found, best_first, cut_for
from gpuseed.search.report import report
from gpuseed.seeds.space import Chunk, Space
from gpuseed.seeds.spellings import Spellings, mirrors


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
        values = seed_values(engine, seeds, self.task, fixed_order=True)[:, 0]
        return Found(oriented(seeds, self.task), values)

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
