"""Runs searches round by round, within a budget of time or evaluations, and checkpoints them."""

from __future__ import annotations

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from gpuseed.checks import check_int, check_number
from gpuseed.jobs.checkpoint import Checkpoint
from gpuseed.threads import Progress, ThreadPool

DEFAULT_SECONDS = 30


@dataclass(frozen=True)
class RoundsState(ABC):
    """How far a search has come. Each kind of search adds what it needs to resume."""

    rounds: int = 0
    evaluations: int = 0
    seconds: float = 0
    finished: bool = False  # Nothing is left to try.

    @abstractmethod
    def document(self) -> dict[str, Any]:
        """The state as a JSON document, for a checkpoint."""


State = TypeVar("State", bound=RoundsState)


class Budget(NamedTuple):
    """Limits on time and evaluations. A search ends at the first one reached. Either may be inf."""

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

    def share_spent(self, state: State) -> float:
        if state.finished:
            return 1.0
        return min(max(state.seconds / self.seconds, state.evaluations / self.evaluations), 1.0)

    def evaluations_left(self, state: State) -> int:
        return math.ceil(min(self.evaluations - state.evaluations, 10**15))


class Rounds(Protocol[State]):
    """A search in rounds. Each depends only on the prior state, not on threads or interrupts."""

    budget: Budget
    workers: int

    def restored(self, document: dict[str, Any] | None) -> State:
        """The state in a checkpoint's document, or the initial state if `document` is None."""

    def play(self, pool: ThreadPool, state: State) -> State:
        """Play one round. If the pool's deadline cuts it short, it counts in part or not at all."""


class BudgetedRun(Generic[State]):
    """Runs several searches in turn, each until its own budget is spent."""

    def __init__(self, searches: Sequence[Rounds[State]], saved: Checkpoint) -> None:
        self._searches: Sequence[Rounds[State]] = searches
        self._saved = saved
        documents = [None] * len(searches) if saved.state is None else saved.state["weights"]
        self.states: list[State] = []
        with ThreadPool(1) as pool:
            for search, document in zip(searches, documents, strict=True):
                self.states.append(pool.call(search.restored, document))

    @property
    def evaluations(self) -> int:
        return sum(state.evaluations for state in self.states)

    @property
    def ending(self) -> str:
        """Why an unfinished run stopped, as words for a message."""
        pairs = zip(self._searches, self.states, strict=True)
        is_spent = all(search.budget.share_spent(state) == 1 for search, state in pairs)
        return "ended on its budget" if is_spent else "was interrupted"

    def run(self, progress: Progress) -> None:
        with self._saved.saving(self._document):
            for at, search in enumerate(self._searches):
                with ThreadPool(search.workers) as pool:
                    self._finish(at, pool, progress)

    def _document(self) -> dict[str, Any]:
        return {"weights": [state.document() for state in self.states]}

    def _finish(self, at: int, pool: ThreadPool, progress: Progress) -> None:
        search = self._searches[at]
        budget = search.budget
        while budget.share_spent(self.states[at]) < 1 or self.states[at].rounds == 0:
            state = self.states[at]
            began = time.monotonic() - state.seconds
            if state.rounds:  # The first round has no deadline, so there is always a result.
                pool.deadline = began + budget.seconds
            after = search.play(pool, state)
            # A round may reserve time for later work, by adding to its state's seconds.
            self.states[at] = replace(
                after, seconds=time.monotonic() - began + after.seconds - state.seconds
            )
            if self._saved.is_due:
                self._saved.save(self._document())
            spent = sum(map(budget.share_spent, self.states)) / len(self.states)
            progress(self.evaluations, round(self.evaluations / max(spent, 1e-9)))
