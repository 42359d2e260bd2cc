"""Any two hits whose starts lie a given distance apart, as with LASTZ's twins."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence

from gpuseed.rules.condition import FOUND, Condition, Symmetry, Tracker

_MOST_STATES = 1 << 16  # A narrow range far away needs 2 ** distance, so give up early.


class HitDistance(Condition):
    symmetry = Symmetry.SEEDS  # Read backwards, the distance is that of the ends.

    def __init__(self, hit_distance: tuple[int, int]) -> None:
        self.nearest, self.farthest = hit_distance

    def tracker(self, spans: Sequence[int]) -> Tracker:
        """A state is a bit set of the starts at which a hit would complete a pair.

        Bit 0 is the start of a longest member that ends at this column.
        """
        longest = spans[0]
        width = self.farthest - self.nearest + 1
        partners = (1 << width) - 1

        def after_hit(wanted: int, span: int) -> Hashable:
            start = longest - span
            if wanted >> start & 1:
                return FOUND
            later = partners << (start + self.nearest)
            earlier = (partners << start) >> self.farthest
            return wanted | later | earlier

        return Tracker(
            start=0,
            after_hit=after_hit,
            after_column=lambda wanted: wanted >> 1,
            after_gap=lambda wanted: 0,
            most_states=_MOST_STATES,
        )

    def columns_needed(self, spans: Sequence[int]) -> float:
        if len(spans) == 1 and self.farthest == 0:
            return math.inf
        return min(spans) + max(self.nearest, len(spans) == 1)

    def within(self, columns: int) -> Condition:
        return HitDistance((min(self.nearest, columns), min(self.farthest, columns)))
