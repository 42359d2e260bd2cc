"""What counts as a hit."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from gpuseed.checks import check_int, check_list, check_mapping, quoted, set_fields
from gpuseed.errors import InputError
from gpuseed.models.target import MAX_SCORE
from gpuseed.seeds.alphabet import Alphabet


@dataclass(frozen=True)
class HitRule:
    """When a seed or family has found an alignment. All the conditions must hold.

    Attributes:
        hits: At least this many (member, position) hits, which may overlap.
        coverage: At least this many columns are matches under a `#` of some hit.
        step: A hit starts at column 0, `step`, 2 * `step`...
        tolerate_transitions: In one hit, up to this many `#` may stand on a transition.
        letter_scores: For vector seeds, a seed letter's score on each alignment letter. Such a
            letter accepts any column. The others keep their meaning, and score 0.
        threshold: For vector seeds, the score that a hit must reach.
    """

    hits: int = 1
    coverage: int = 0
    step: int = 1
    tolerate_transitions: int = 0
    letter_scores: Mapping[str, Sequence[int]] | None = None
    threshold: int | None = None

    def __post_init__(self) -> None:
        for name, low in (("hits", 1), ("coverage", 0), ("step", 1), ("tolerate_transitions", 0)):
            vars(self)[name] = check_int(getattr(self, name), name, low, 10**6)
        if (self.letter_scores is None) != (self.threshold is None):
            raise InputError("a vector seed needs both --letter-scores and --threshold")
        if self.letter_scores is not None:
            set_fields(self, threshold=check_int(self.threshold, "threshold", -(10**8), 10**8))
            vars(self)["letter_scores"] = {
                letter: tuple(
                    check_int(s, "a score", -MAX_SCORE, MAX_SCORE)
                    for s in check_list(row, "scores")
                )
                for letter, row in check_mapping(self.letter_scores, "letter_scores").items()
            }


def check_rule(rule: HitRule, alphabet: Alphabet) -> None:
    if rule.tolerate_transitions and not alphabet.transitions:
        raise InputError(f"the {alphabet.name} alphabet names no transitions to tolerate")
    for letter, row in (rule.letter_scores or {}).items():
        if letter not in alphabet.seed_letters:
            raise InputError(f"scores are given for {quoted(letter)}, which is not a seed letter")
        if len(row) != len(alphabet.letters):
            raise InputError(
                f"{letter!r} needs one score for each of the {len(alphabet.letters)} letters "
                f"{quoted(' '.join(alphabet.letters))}"
            )
