"""BLAST's two hits: a second one that follows the remembered one closely, without overlap."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from gpuseed.rules.condition import FOUND, Condition, Tracker


class _Remembered(NamedTuple):
    span: int
    age: int = 0  # The columns since its end.


class HitWindow(Condition):
    """Not symmetric, since which hit is remembered depends on the direction of reading."""

    def __init__(self, hit_window: int) -> None:
        self.window = hit_window

    def tracker(self, spans: Sequence[int]) -> Tracker:
        def distance(hit: _Remembered, span: int) -> int:
            """The columns from the start of `hit` to that of a hit of `span` that ends here."""
            return hit.age + hit.span - span

        def after_column(hit: _Remembered | None) -> Hashable:
            if hit is None:
                return None
            older = hit._replace(age=hit.age + 1)
            any_hit_replaces_it = distance(older, spans[0]) > max(self.window, hit.span - 1)
            return None if any_hit_replaces_it else older

        def after_hit(hit: _Remembered | None, span: int) -> Hashable:
            if hit is not None and distance(hit, span) < hit.span:
                return hit
            if hit is not None and distance(hit, span) <= self.window:
                return FOUND
            return _Remembered(span)

        return Tracker(None, after_hit, after_column, after_gap=lambda hit: None)

    def columns_needed(self, spans: Sequence[int]) -> float:
        return 2 * min(spans) if min(spans) <= self.window else math.inf

    def within(self, columns: int) -> Condition:
        return HitWindow(min(self.window, columns))
