"""Hits that start only at every Nth column, as when an index holds every Nth position."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy

from gpuseed.errors import InputError
from gpuseed.rules.condition import Condition, Picks, Symmetry
from gpuseed.seeds.alphabet import Alphabet


class Step(Condition):
    def __init__(self, step: int, phase: int | str | None) -> None:
        self.step = step
        self.phase = phase
        self.period = step  # The states of its counter. `within` lowers it.
        if phase == "any":
            # Members that start together would, read backwards, end together.
            self.symmetry = Symmetry.SEEDS
        if step > 1:  # With step 1, a preset may still supply the step.
            self._check_phase()

    def _check_phase(self) -> None:
        if isinstance(self.phase, int) and self.phase >= self.step:
            raise InputError(f"phases count from 0, so --phase {self.phase} needs a larger --step")

    def check(self, alphabet: Alphabet) -> None:
        self._check_phase()

    def open_starts(self) -> list[bool] | None:
        if self.phase == "any":
            return None
        return [column == (self.phase or 0) for column in range(self.period)]

    def picks(self, span: int) -> Picks | None:
        """A counter that begins anywhere in its cycle, and picks a start whenever it is 0.

        If `within` has shortened the period, state 1 also stands for the states that were left out.
        """
        if self.phase != "any":
            return None
        shares = [self.step - self.period + 1 if at == 1 else 1 for at in range(self.period)]
        edges = [(at, at == 0, (at + 1) % self.period, 1 / n) for at, n in enumerate(shares)]
        if self.period < self.step:
            edges.append((1, False, 1, 1 - 1 / shares[1]))
        return Picks(initial=[share / self.step for share in shares], edges=edges)

    def density(self, span: int) -> float:
        return 1 / self.step if self.phase == "any" else 1

    def columns_needed(self, spans: Sequence[int]) -> float:
        return min(spans) + (self.phase if isinstance(self.phase, int) else 0)

    def within(self, columns: int) -> Condition:
        shorter = copy(self)
        shorter.period = min(self.step, columns + 1)
        return shorter

    def note(self) -> str | None:
        if self.phase is None:
            return "--step alone is phase 0; an index of every Nth position sees --phase any"
        return None
