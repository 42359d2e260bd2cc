"""Finds the best seed of one weight for a tool with a fixed list of patterns, by trying each."""

from __future__ import annotations

import time
from dataclasses import replace
from typing import Any

from gpuseed.families.budget import Budget
from gpuseed.families.lossy.proposals import ProxySettings
from gpuseed.families.lossy.scoring import Scorer
from gpuseed.families.lossy.state import SearchState
from gpuseed.threads import DeadlineError, ThreadPool


class ListedSearch:
    """A round evaluates one pattern, the shortest first."""

    workers = 1

    def __init__(self, scorer: Scorer, patterns: list[str], budget: Budget) -> None:
        self.budget = budget
        self._scorer = scorer
        self._patterns = sorted(patterns, key=lambda pattern: (len(pattern), pattern))

    def restored(self, document: dict[str, Any] | None) -> SearchState:
        if document is None:
            return SearchState()
        return SearchState.from_document(document, self._scorer.score_one)

    def play(self, pool: ThreadPool, state: SearchState) -> SearchState:
        members = (self._patterns[state.enumerated],)
        began = time.monotonic()
        try:
            scored = pool.call(self._scorer.score_one, members, ProxySettings())
        except DeadlineError:
            return state
        done = state.enumerated + 1
        after = state.after_round(1, [scored])
        if state.rounds == 0 and not self._scorer.engine.is_exact:
            # The winner is reported from a second sample, which takes as long again.
            after = replace(after, seconds=time.monotonic() - began)
        return replace(after, enumerated=done, finished=done == len(self._patterns))
