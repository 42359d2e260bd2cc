"""Starts that are each picked on their own, as in a FracMinHash sketch."""

from __future__ import annotations

from gpuseed.rules.condition import Condition, Picks, Symmetry


class Scaled(Condition):
    symmetry = Symmetry.SEEDS  # Members that start together would, read backwards, end together.

    def __init__(self, scaled: int) -> None:
        self.share = 1 / scaled

    def picks(self, span: int) -> Picks:
        return Picks(initial=[1], edges=[(0, True, 0, self.share), (0, False, 0, 1 - self.share)])
