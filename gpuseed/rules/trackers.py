"""The trackers of a rule's conditions, multiplied into one table."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from gpuseed.errors import ExactLimitError
from gpuseed.rules.condition import FOUND, Condition, Tracker
from gpuseed.threads import poll

FOUND_ROW, START_ROW = 0, 1
COLUMN_EVENT, GAP_EVENT, FIRST_HIT_EVENT = range(3)  # FIRST_HIT_EVENT + i is a hit of spans[i].
_UNKNOWN = -1
_ONE_HIT = Tracker(start=0, after_hit=lambda state, span: FOUND)


def member_spans(members: Iterable[bytes]) -> tuple[int, ...]:
    """The distinct spans, longest first."""
    return tuple(sorted({len(member) for member in members}, reverse=True))


class TrackerProduct:
    """The conditions' trackers, run side by side. States are numbered as they are first met."""

    def __init__(self, conditions: Sequence[Condition], spans: Sequence[int]) -> None:
        # If no member fits the alignment, nothing can hit, so the conditions are not asked.
        offered = [condition.tracker(spans) for condition in conditions] if spans else []
        self._trackers = [tracker for tracker in offered if tracker is not None] or [_ONE_HIT]
        self._spans = spans
        self.counts_columns = any(tracker.counts_columns for tracker in self._trackers)
        found = tuple(FOUND for _ in self._trackers)
        start = tuple(tracker.start for tracker in self._trackers)
        self._states = [found, start]
        self._numbers = {found: FOUND_ROW, start: START_ROW}
        self._events = FIRST_HIT_EVENT + len(spans)
        self._known: NDArray[np.int32] = np.full((self._events, 2), _UNKNOWN, dtype=np.int32)

    def _moved(self, tracker: Tracker, state: Hashable, event: int) -> Hashable:
        if state is FOUND:
            return FOUND
        if event >= FIRST_HIT_EVENT:
            return tracker.after_hit(state, self._spans[event - FIRST_HIT_EVENT])
        if event == GAP_EVENT and tracker.after_gap is not None:
            return tracker.after_gap(state)
        return tracker.after_column(state)

    def _next_state(self, state: int, event: int) -> int:
        parts = zip(self._trackers, self._states[state], strict=True)
        following = tuple(self._moved(tracker, part, event) for tracker, part in parts)
        if following not in self._numbers:
            self._numbers[following] = len(self._states)
            self._states.append(following)
        return self._numbers[following]

    def after(self, states: NDArray[np.int32], event: int) -> NDArray[np.int32]:
        """Each state's successor on `event`. States are built on demand, with no limit."""
        following = np.take(self._known[event], states)
        unknown = following == _UNKNOWN
        if not unknown.any():
            return following
        for state in np.unique(states[unknown]).tolist():
            self._known[event, state] = self._next_state(state, event)
        if len(self._states) > self._known.shape[1]:
            room = ((0, 0), (0, len(self._states)))
            self._known = np.pad(self._known, room, constant_values=_UNKNOWN)
        return np.take(self._known[event], states)

    def table(self) -> NDArray[np.int32]:
        """next_state[state, event]. FOUND_ROW absorbs, and START_ROW is initial."""
        limit = min(tracker.most_states for tracker in self._trackers)
        rows: list[list[int]] = []
        while len(rows) < len(self._states):
            poll()
            rows.append([self._next_state(len(rows), event) for event in range(self._events)])
            if len(self._states) > limit:
                raise ExactLimitError(
                    f"the hit rule needs over {limit:,} states of its own; "
                    "ask for fewer hits or nearer ones"
                )
        return np.array(rows, dtype=np.int32)


class TrackerTables:
    """Builds and caches the tracker table for each set of spans. The kernels call it too."""

    def __init__(self, conditions: Sequence[Condition]) -> None:
        self._conditions = conditions
        self._tables: dict[tuple[int, ...], NDArray[np.int32]] = {}
        self.one_hit_is_enough = not any(one.overrides("tracker") for one in conditions)

    def product(self, spans: Sequence[int]) -> TrackerProduct:
        return TrackerProduct(self._conditions, spans)

    def __call__(self, spans: Sequence[int]) -> NDArray[np.int32]:
        key = tuple(spans)
        if key not in self._tables:
            self._tables[key] = self.product(key).table()
        return self._tables[key]
