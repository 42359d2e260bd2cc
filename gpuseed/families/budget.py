"""Local searches run within a budget, and kept in a checkpoint."""

from __future__ import annotations

import math
import time
from dataclasses import replace
from typing import Any, NamedTuple

from gpuseed.checks import check_int, check_number
from gpuseed.families.local_search import LocalSearch
from gpuseed.families.state import ScoredFamily, SearchState
from gpuseed.jobs.checkpoint import Checkpoint
from gpuseed.threads import DeadlineError, Progress, ThreadPool

DEFAULT_SECONDS = 30


class Budget(NamedTuple):
    """Whichever runs out first ends a search. Either may be infinite."""

    seconds: float
    evaluations: float

    @classmethod
    def of(cls, seconds: float | None, evaluations: int | None) -> Budget:
        if seconds is None and evaluations is None:
            return cls(DEFAULT_SECONDS, math.inf)
        return cls(
            math.inf if seconds is None else check_number(seconds, "the time", 1e-3, 1e9),
            math.inf if evaluations is None else check_int(evaluations, "evaluations", 1, 10**15),
        )

    def shared_by(self, count: int) -> Budget:
        return Budget(self.seconds / count, self.evaluations / count)

    def share_spent(self, state: SearchState) -> float:
        if state.finished:
            return 1.0
        return min(max(state.seconds / self.seconds, state.evaluations / self.evaluations), 1.0)


class BudgetedRun:
    """A search for each weight, one after another. Each has `budget` to itself."""

    def __init__(self, searches: list[LocalSearch], budget: Budget, saved: Checkpoint) -> None:
        self._searches = searches
        self._budget = budget
        self._saved = saved
        self.states = [SearchState() for _ in searches]
        if saved.state is not None:
            with ThreadPool(1) as pool:
                for at, document in enumerate(saved.state["weights"]):
                    self.states[at] = pool.call(
                        SearchState.from_document, document, searches[at].score_one
                    )

    @property
    def evaluations(self) -> int:
        return sum(state.evaluations for state in self.states)

    def run(self, progress: Progress) -> None:
        with self._saved.saving(self._document):
            for at, search in enumerate(self._searches):
                with ThreadPool(search.engine.workers) as pool:
                    self._finish(at, pool, progress)

    def _document(self) -> dict[str, Any]:
        return {"weights": [state.document() for state in self.states]}

    def _finish(self, at: int, pool: ThreadPool, progress: Progress) -> None:
        search = self._searches[at]
        while self._budget.share_spent(self.states[at]) < 1 or self.states[at].rounds == 0:
            state = self._round(pool, search, self.states[at])
            if state.best is None and search.too_large:
                raise search.too_large
            self.states[at] = state
            if self._saved.is_due:
                self._saved.save(self._document())
            spent = sum(map(self._budget.share_spent, self.states)) / len(self.states)
            progress(self.evaluations, round(self.evaluations / max(spent, 1e-9)))

    def _round(self, pool: ThreadPool, search: LocalSearch, state: SearchState) -> SearchState:
        """A round that the time budget cuts short counts for the proposals that were scored."""
        began = time.monotonic() - state.seconds
        if state.rounds:  # The first family is finished however long it takes.
            pool.deadline = began + self._budget.seconds
        done = 0
        scored: list[ScoredFamily] = []
        try:
            state = pool.call(search.with_cost, state)
            proposals = pool.call(search.propose, state)
            affordable = math.ceil(
                min(len(proposals), self._budget.evaluations - state.evaluations)
            )
            for count, part in search.score(pool, state, proposals[:affordable]):
                done += count
                scored += part
        except DeadlineError:
            if not done:
                return replace(state, seconds=time.monotonic() - began)
        seconds = time.monotonic() - began
        if state.rounds == 0 and not search.engine.is_exact:
            seconds *= 2  # Drawing a second sample, for the report, takes as long again.
        return replace(search.advance(state, done, scored), seconds=seconds)
