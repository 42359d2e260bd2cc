"""Lets a hit have a limited number of transitions under must-match letters, as in LASTZ."""

from __future__ import annotations

from gpuseed.errors import InputError
from gpuseed.rules.condition import REJECTS, TOLERATES, Condition, Matcher, Symmetry
from gpuseed.seeds.alphabet import Alphabet


class ToleratedTransitions(Condition):
    symmetry = Symmetry.FAMILIES

    def __init__(self, tolerate_transitions: int) -> None:
        self.most = tolerate_transitions

    def check(self, alphabet: Alphabet) -> None:
        if not alphabet.transitions:
            raise InputError(f"the {alphabet.name} alphabet names no transitions to tolerate")

    def adjust(self, matcher: Matcher, alphabet: Alphabet) -> None:
        matcher.tolerance = self.most
        must_match = matcher.fit[ord(alphabet.must_match)]
        for number, letter in enumerate(alphabet.letters):
            if letter in alphabet.transitions and must_match[number] == REJECTS:
                must_match[number] = TOLERATES
