"""Several hits, anywhere in the alignment."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from gpuseed.rules.condition import FOUND, Condition, Symmetry, Tracker


class Hits(Condition):
    symmetry = Symmetry.FAMILIES

    def __init__(self, hits: int) -> None:
        self.needed = hits

    def tracker(self, spans: Sequence[int]) -> Tracker:
        def after_hit(seen: int, span: int) -> Hashable:
            return FOUND if seen + 1 == self.needed else seen + 1

        return Tracker(start=0, after_hit=after_hit)
