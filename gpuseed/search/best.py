"""The most sensitive seeds."""

from __future__ import annotations

from gpuseed.engines.base import Engine
from gpuseed.engines.screening import Cutoff
from gpuseed.evaluation.order import best_of, cutoff_for
from gpuseed.search.base import Selection
from gpuseed.seeds.rows import SeedRows
from gpuseed.seeds.space import Chunk


class Best(Selection):
    name = "best"
    default_top = 10

    def hint(self, found: SeedRows) -> Cutoff:
        assert self.top is not None
        return cutoff_for(found, self.top)

    def search_chunk(self, engine: Engine, chunk: Chunk, hint: Cutoff) -> SeedRows:
        seeds = self.shortlist(engine, self.plan, chunk, hint)
        return self.select(self.score(engine, seeds))

    def select(self, found: SeedRows) -> SeedRows:
        return best_of(found, self.top)
