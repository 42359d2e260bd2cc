"""Hits that start only at every Nth column."""

from __future__ import annotations

from gpuseed.rules.condition import Condition


class Step(Condition):
    def __init__(self, step: int) -> None:
        self.step = step

    def open_starts(self) -> list[bool]:
        return [column == 0 for column in range(self.step)]
