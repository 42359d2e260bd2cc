"""Finds or counts the alignments that a seed misses, with kernels/cpu/guarantees/set_cover.hpp.

An automaton can double with each joker, and the set cover grows with each mismatch instead.
"""

from __future__ import annotations

import math
from fractions import Fraction
from functools import lru_cache

import numpy as np

from gpuseed.errors import LimitError
from gpuseed.guarantees.target import STEPS_PER_STATE, MismatchTarget
from gpuseed.kernels.extension import native

MOST_PLACEMENTS = 1024
FEWEST_JOKERS = 13  # With fewer, an automaton is quick enough.
_GROWTH = 1.6  # The factor by which a typical automaton grows with each joker.
_FEWEST_STEPS, _MOST_FIRST_STEPS = 10**5, 3 * 10**8


class SetCover:
    """The set cover of one seed or family, for rules where one hit is enough.

    Methods return None if they run out of steps. They get about as many steps as an automaton would
    take, or with `is_last_resort` all that `max_states` allows.
    """

    def __init__(
        self, seed: str, target: MismatchTarget, max_states: int, is_last_resort: bool = False
    ) -> None:
        self.seed = seed
        self.target = target
        self.max_states = max_states
        self.doublings = max(
            min(len(member) - member.count(target.must_match), target.length - len(member) + 1)
            for member in seed.split(",")
        )
        self._steps = STEPS_PER_STATE * max_states
        if not is_last_resort:
            usual = int(_GROWTH**self.doublings * target.length * (target.mismatches + 1))
            self._steps = min(max(usual, _FEWEST_STEPS), _MOST_FIRST_STEPS, self._steps)

    def as_last_resort(self) -> SetCover:
        return SetCover(self.seed, self.target, self.max_states, is_last_resort=True)

    @property
    def suits_an_automaton(self) -> bool:
        return self.doublings < FEWEST_JOKERS

    def missed_alignment(self) -> str | None:
        """An alignment that the seed misses, "" if it is lossless, or None if steps ran out."""
        try:
            mismatches = find_missed(self.seed, self.target, self._steps)
        except native.TooLarge:
            return None
        return "" if mismatches is None else self.target.alignment(mismatches)

    def miss(self, identity: float) -> Fraction | None:
        """The exact probability of a miss. `identity` is NaN unless columns are independent."""
        alignment = self.missed_alignment()
        if alignment == "":
            return Fraction(0)
        return (
            None if alignment is None or self.suits_an_automaton else self._counted_miss(identity)
        )

    def _counted_miss(self, identity: float) -> Fraction | None:
        target = self.target
        if not (target.mismatches_are_alike and identity > 0 and target.step <= target.length):
            return None
        missed = [0] * (target.mismatches + 1)
        for one in target.natives():
            try:
                table = native.count_missed(self.seed.split(","), one, self._steps)
            except native.TooLarge:
                return None
            for placed, free in np.argwhere(table).tolist():
                for total in range(placed, len(missed)):
                    missed[total] += table.item(placed, free) * math.comb(free, total - placed)
        odds = 1 / Fraction(identity) - 1
        share = sum(count * odds**total for total, count in enumerate(missed))
        whole = sum(math.comb(target.length, total) * odds**total for total in range(len(missed)))
        return Fraction(share) / whole / len(target.phases)

    def explained(self, too_large: LimitError) -> LimitError:
        """The automaton's size error, with a missed alignment added if the set cover finds one."""
        if not self.missed_alignment():
            return too_large
        mismatches = find_missed(self.seed, self.target, self._steps) or []
        columns = ", ".join(str(column + 1) for column in sorted(mismatches))
        return type(too_large)(
            f"the seed is not lossless, since it misses mismatches in columns {columns}; "
            f"but for its sensitivity, {too_large}"
        )


@lru_cache(maxsize=1024)
def find_missed(seed: str, target: MismatchTarget, steps: float) -> list[int] | None:
    """The mismatch columns of a missed alignment, or None if lossless. May raise TooLarge."""
    for one in target.natives():
        mismatches = native.find_missed(seed.split(","), one, steps)
        if mismatches is not None:
            return mismatches
    return None
