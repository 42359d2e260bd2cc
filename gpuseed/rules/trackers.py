"""The trackers of a rule's conditions, multiplied into one table."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from gpuseed.errors import LimitError
from gpuseed.rules.condition import FOUND, Condition, Tracker
from gpuseed.threads import poll

FOUND_ROW, START_ROW = 0, 1
COLUMN_EVENT = 0  # Event 1 + i is a hit of spans[i].
MAX_TRACKER_STATES = 1 << 20
_ONE_HIT = Tracker(start=0, after_hit=lambda state, span: FOUND)


def member_spans(members: Iterable[bytes]) -> tuple[int, ...]:
    """The distinct spans, longest first."""
    return tuple(sorted({len(member) for member in members}, reverse=True))


def _has_tracker(condition: Condition) -> bool:
    return type(condition).tracker is not Condition.tracker


class TrackerTables:
    """Makes and keeps the table for each set of spans. The kernels call it too."""

    def __init__(self, conditions: Sequence[Condition]) -> None:
        self._conditions = conditions
        self._tables: dict[tuple[int, ...], NDArray[np.int32]] = {}
        self.one_hit_is_enough = not any(map(_has_tracker, conditions))

    def __call__(self, spans: Sequence[int]) -> NDArray[np.int32]:
        """next_state[state, event]. FOUND_ROW absorbs, and START_ROW is initial."""
        key = tuple(spans)
        if key not in self._tables:
            # With no member that fits, nothing hits, and a rule has nothing to say.
            offered = [condition.tracker(key) for condition in self._conditions] if key else []
            trackers = [tracker for tracker in offered if tracker is not None]
            self._tables[key] = _tabulate(trackers or [_ONE_HIT], key)
        return self._tables[key]


def _after(tracker: Tracker, state: Hashable, span: int | None) -> Hashable:
    if state is FOUND:
        return FOUND
    return tracker.after_column(state) if span is None else tracker.after_hit(state, span)


def _tabulate(trackers: list[Tracker], spans: Sequence[int]) -> NDArray[np.int32]:
    """A state of the product holds one of each tracker."""
    found = tuple(FOUND for _ in trackers)
    start = tuple(tracker.start for tracker in trackers)
    states = [found, start]
    numbers = {found: FOUND_ROW, start: START_ROW}
    events = [None, *spans]
    cells = []
    for state in states:
        poll()
        for span in events:
            parts = zip(trackers, state, strict=True)
            following = tuple(_after(tracker, part, span) for tracker, part in parts)
            if following not in numbers:
                numbers[following] = len(states)
                states.append(following)
            cells.append(numbers[following])
        if len(states) > MAX_TRACKER_STATES:
            raise LimitError(f"the hit rule needs over {MAX_TRACKER_STATES:,} states of its own")
    return np.array(cells, dtype=np.int32).reshape(len(states), len(events))
