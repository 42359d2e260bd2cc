"""Vector seeds: letters that score their columns, and a hit that must reach a threshold."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from gpuseed.checks import check_int, check_list, check_mapping, quoted
from gpuseed.errors import InputError
from gpuseed.models.target import MAX_SCORE
from gpuseed.rules.condition import ACCEPTS, Condition, Matcher, Symmetry
from gpuseed.rules.options import Values
from gpuseed.seeds.alphabet import Alphabet


def _parse_scores(text: str) -> dict[str, list[int]]:
    if text[1:2] != "=":
        raise ValueError
    return {text[0]: [int(score) for score in text[2:].split(",")]}


def _check_scores(value: Any, name: str) -> dict[str, tuple[int, ...]]:
    checked = {}
    for letter, row in check_mapping(value, name).items():
        scores = check_list(row, "scores")
        checked[letter] = tuple(check_int(one, "a score", -MAX_SCORE, MAX_SCORE) for one in scores)
    return checked


LETTER_SCORES = Values(
    metavar="LETTER=S,S,...",
    expected=f"a seed letter and its scores, each within {MAX_SCORE:,} of 0, as #=2,1,-1",
    parse=_parse_scores,
    check=_check_scores,
    repeats=True,
)


class VectorScores(Condition):
    symmetry = Symmetry.FAMILIES

    def __init__(
        self, letter_scores: Mapping[str, Sequence[int]] | None, threshold: int | None
    ) -> None:
        if letter_scores is None or threshold is None:
            raise InputError("a vector seed needs both --letter-scores and --threshold")
        self.scores = letter_scores
        self.threshold = threshold

    def check(self, alphabet: Alphabet) -> None:
        for letter, row in self.scores.items():
            if letter not in alphabet.seed_letters:
                raise InputError(
                    f"scores are given for {quoted(letter)}, which is not a seed letter"
                )
            if len(row) != len(alphabet.letters):
                raise InputError(
                    f"{letter!r} needs one score for each of the {len(alphabet.letters)} letters "
                    f"{quoted(' '.join(alphabet.letters))}"
                )

    def adjust(self, matcher: Matcher, alphabet: Alphabet) -> None:
        matcher.threshold = self.threshold
        for letter, row in self.scores.items():
            matcher.fit[ord(letter)] = ACCEPTS
            matcher.gain[ord(letter)] = row
