"""The search for the best family of one weight: which strategy plays each round."""

from __future__ import annotations

import time
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, Protocol

from gpuseed.families.budget import Budget
from gpuseed.families.lossy.enumeration import Enumeration
from gpuseed.families.lossy.local_search import LocalSearch
from gpuseed.families.lossy.proposals import Proposer
from gpuseed.families.lossy.sample_walks import SampleWalks
from gpuseed.families.lossy.scoring import Scorer
from gpuseed.families.lossy.spaced_start import SpacedStart
from gpuseed.families.lossy.state import ScoredFamily, SearchState
from gpuseed.threads import DeadlineError, ThreadPool


class Strategy(Protocol):
    def tries(
        self, pool: ThreadPool, state: SearchState, most: int
    ) -> Iterator[tuple[int, list[ScoredFamily]]]:
        """Yield (evaluations done, families that may be improvements) for each part of a round."""

    def advance(self, state: SearchState, done: int, scored: list[ScoredFamily]) -> SearchState: ...


class FamilySearch:
    def __init__(
        self, scorer: Scorer, proposer: Proposer, random_seed: int, budget: Budget
    ) -> None:
        self.budget = budget
        self.workers = scorer.engine.workers
        self._scorer = scorer
        self._climb = LocalSearch(scorer, proposer, random_seed)
        self._enumeration = Enumeration(scorer, proposer, budget)
        self._walks = SampleWalks.where_it_applies(scorer, proposer, random_seed)
        self._spaced = SpacedStart.where_it_applies(scorer, proposer, random_seed, budget)

    def restored(self, document: dict[str, Any] | None) -> SearchState:
        if document is None:
            return SearchState()
        return SearchState.from_document(document, self._scorer.score_one)

    def play(self, pool: ThreadPool, state: SearchState) -> SearchState:
        if state.rounds == 0:
            return self._first_round(pool, state)
        try:
            state = pool.call(self._climb.with_cost, state)
        except DeadlineError:
            return state
        if self._enumeration.is_due(state):
            return self._round(self._enumeration, pool, state)
        if self._spaced and state.spaced:
            return self._round(self._spaced, pool, state)
        if self._walks and self._walks.is_due(state):
            return self._round(self._walks, pool, state)
        after = self._round(self._climb, pool, state)
        return self._walks.after_climb(state, after) if self._walks else after

    def _first_round(self, pool: ThreadPool, state: SearchState) -> SearchState:
        began = time.monotonic()
        state = self._round(self._climb, pool, state)
        if state.best is None and self._scorer.too_large:
            raise self._scorer.too_large
        if not self._scorer.engine.is_exact:
            # Drawing a second sample, for the report, takes as long again.
            state = replace(state, seconds=time.monotonic() - began)
        return replace(state, spaced=SearchState() if self._spaced else None)

    def _round(self, strategy: Strategy, pool: ThreadPool, state: SearchState) -> SearchState:
        done = 0
        scored: list[ScoredFamily] = []
        try:
            for count, part in strategy.tries(pool, state, self.budget.evaluations_left(state)):
                done += count
                scored += part
        except DeadlineError:
            if not done:
                return state
        return strategy.advance(state, done, scored)
