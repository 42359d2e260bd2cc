"""The best seeds under the problem's objective."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from gpuseed.engines.base import Engine
from gpuseed.engines.screening import Cutoff, log_miss_to_beat
from gpuseed.evaluation.order import best_of, cutoff_for
from gpuseed.planning.letter_levels import least_log_miss
from gpuseed.search import pilot
from gpuseed.search.base import Selection
from gpuseed.seeds.rows import NO_SEEDS, SeedRows
from gpuseed.seeds.space import Chunk


class Best(Selection):
    name = "best"
    default_top = 10
    takes_any_objective = True

    @cached_property
    def _is_bounded(self) -> bool:
        """Whether seeds are ranked by their exact chance of one hit."""
        plan = self.plan
        is_exact = plan.sampling is None and self.objective.ranks_by_probability
        return is_exact and plan.is_plain and self.listed is None

    @property
    def has_cascade(self) -> bool:
        return self._is_bounded and self.task.levels is not None

    def early_finds(self) -> SeedRows:
        return pilot.early_finds(self) if self.has_cascade else NO_SEEDS

    def threads(self, engine: Engine) -> int:
        return engine.screening_workers if self._is_bounded else engine.workers

    def excludes(self, span: int, found: SeedRows) -> bool:
        if not self._is_bounded:
            return False
        to_beat = log_miss_to_beat(self.hint(found))
        letters = self.space.lightest_letters(span)
        return least_log_miss(self.task.table, self.task.chains[0], letters) > to_beat

    def hint(self, found: SeedRows) -> Cutoff:
        assert self.top is not None
        return cutoff_for(found, self.top)

    def search_chunk(self, engine: Engine, chunk: Chunk, hint: Cutoff) -> SeedRows:
        seeds = self.shortlist(engine, self.plan, chunk, hint)
        return self.select(self.score(engine, seeds))

    def select(self, found: SeedRows) -> SeedRows:
        """A seed that the pilot found is found again, by the search and by other shards."""
        ranked = best_of(found)
        is_new = np.ones(len(ranked.seeds), dtype=np.bool_)
        is_new[1:] = ranked.seeds[1:] != ranked.seeds[:-1]
        return ranked.take(np.flatnonzero(is_new)[: self.top])
