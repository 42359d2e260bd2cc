"""Hits that start only at every Nth column, as when an index holds every Nth position."""

from __future__ import annotations

from gpuseed.errors import InputError
from gpuseed.rules.condition import Condition, Picks, Symmetry


class Step(Condition):
    def __init__(self, step: int, phase: int | str | None) -> None:
        if isinstance(phase, int) and phase >= step:
            raise InputError(f"phases count from 0, so --phase {phase} needs a larger --step")
        self.step = step
        self.phase = phase
        if phase == "any":
            # Members that start together would, read backwards, end together.
            self.symmetry = Symmetry.SEEDS

    def open_starts(self) -> list[bool] | None:
        if self.phase == "any":
            return None
        return [column == (self.phase or 0) for column in range(self.step)]

    def picks(self, span: int) -> Picks | None:
        """A counter that begins anywhere in its cycle, and picks a start whenever it is 0."""
        if self.phase != "any":
            return None
        edges = [(at, at == 0, (at + 1) % self.step, 1.0) for at in range(self.step)]
        return Picks(initial=[1 / self.step] * self.step, edges=edges)

    def note(self) -> str | None:
        if self.phase is None:
            return "--step alone is phase 0; an index of every Nth position sees --phase any"
        return None
