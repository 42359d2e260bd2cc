"""What counts as a hit, and the tables in which the automaton builders read it."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from gpuseed import kernels
from gpuseed.checks import keyed, listed, shown, whole
from gpuseed.errors import InputError, LimitError
from gpuseed.models.chain import number_alike
from gpuseed.models.target import MAX_SCORE
from gpuseed.models.transducer import Ints
from gpuseed.seeds.alphabet import Alphabet

MAX_STATES = 8_000_000  # The default limit on one automaton.
CELLS_PER_STATE = 4  # States x chain width may reach this many times the limit.
REJECTS, ACCEPTS, TOLERATES = range(3)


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
            vars(self)[name] = whole(getattr(self, name), name, low, 10**6)
        if (self.letter_scores is None) != (self.threshold is None):
            raise InputError("a vector seed needs both --letter-scores and --threshold")
        if self.letter_scores is not None:
            vars(self)["threshold"] = whole(self.threshold, "threshold", -(10**8), 10**8)
            vars(self)["letter_scores"] = {
                letter: tuple(
                    whole(s, "a score", -MAX_SCORE, MAX_SCORE) for s in listed(row, "scores")
                )
                for letter, row in keyed(self.letter_scores, "letter_scores").items()
            }


def check_rule(rule: HitRule, alphabet: Alphabet) -> None:
    if rule.tolerate_transitions and not alphabet.transitions:
        raise InputError(f"the {alphabet.name} alphabet names no transitions to tolerate")
    for letter, row in (rule.letter_scores or {}).items():
        if letter not in alphabet.seed_letters:
            raise InputError(f"scores are given for {shown(letter)}, which is not a seed letter")
        if len(row) != len(alphabet.letters):
            raise InputError(
                f"{letter!r} needs one score for each of the {len(alphabet.letters)} letters "
                f"{shown(' '.join(alphabet.letters))}"
            )


@dataclass(frozen=True, eq=False)
class RuleTable:
    """A hit rule over classes: groups of letters that the seed letters in use treat alike."""

    rule: HitRule
    classes: Ints  # [alphabet letters]. Class 0 holds the first match letter.
    fit: NDArray[np.uint8]  # [ASCII, classes]: REJECTS, ACCEPTS or TOLERATES.
    gain: NDArray[np.int32]  # [ASCII, classes]
    matches: NDArray[np.uint8]  # [classes]. Meaningful only with coverage.
    covering: int  # The must-match letter's code.
    longest: int  # Members with a larger span cannot hit.
    max_states: int

    @classmethod
    def of(
        cls, rule: HitRule, alphabet: Alphabet, used: Iterable[str], longest: int, max_states: int
    ) -> RuleTable:
        letters = np.array(alphabet.letters)
        fit = np.zeros((128, len(letters)), dtype=np.uint8)
        gain = np.zeros(fit.shape, dtype=np.int32)
        for symbol in {alphabet.must_match, alphabet.joker or alphabet.must_match, *used}:
            code = ord(symbol)
            if rule.letter_scores and symbol in rule.letter_scores:
                fit[code], gain[code] = ACCEPTS, rule.letter_scores[symbol]
                continue
            if rule.tolerate_transitions and symbol == alphabet.must_match:
                fit[code] = [TOLERATES * (a in alphabet.transitions) for a in alphabet.letters]
            fit[code, [a in alphabet.seed_letters[symbol] for a in alphabet.letters]] = ACCEPTS
        matches = np.array([a in alphabet.matches for a in alphabet.letters], dtype=np.uint8)
        traits = np.vstack([fit, gain, matches * (rule.coverage > 0)]).T
        classes = number_alike([row.tobytes() for row in traits], int(matches.argmax()))
        examples = [classes.tolist().index(number) for number in range(classes.max() + 1)]
        return cls(
            rule,
            classes,
            np.ascontiguousarray(fit[:, examples]),
            np.ascontiguousarray(gain[:, examples]),
            matches[examples],
            ord(alphabet.must_match),
            longest,
            max_states,
        )

    def split_by(self, traits: Sequence[Hashable], first: int) -> RuleTable:
        """The same rule over finer classes. The letter numbered `first` is in class 0."""
        classes = number_alike(list(zip(self.classes.tolist(), traits, strict=True)), first)
        old = self.classes[np.unique(classes, return_index=True)[1]]
        fit, gain = self.fit.take(old, axis=1), self.gain.take(old, axis=1)
        return replace(self, classes=classes, fit=fit, gain=gain, matches=self.matches[old])

    @property
    def letters(self) -> int:
        return len(self.matches)

    @property
    def state_limit(self) -> int:
        """With many letters, it is the edges that fill memory."""
        return max(2, self.max_states * 4 // max(self.letters, 4))

    @property
    def is_plain(self) -> bool:
        return self.rule == HitRule()

    @cached_property
    def is_nested(self) -> bool:
        """Whether, of any two seed letters, one accepts all that the other does."""
        accepted = {frozenset(np.flatnonzero(row).tolist()) for row in self.fit}
        return all(a <= b for a, b in pairwise(sorted(accepted, key=len)))

    @cached_property
    def native(self) -> kernels.native.Rule:
        rule = self.rule
        return kernels.native.make_rule(
            self.fit,
            self.gain,
            self.matches,
            self.covering,
            rule.threshold or 0,
            rule.tolerate_transitions,
            rule.hits,
            rule.coverage,
            rule.step,
            self.longest,
            self.state_limit,
            self.is_plain,
        )

    def too_large(self, limit: str, seed: str = "") -> LimitError:
        """The error for an automaton past the limit on "states" or on "cells"."""
        subject = f"the automaton of {shown(seed)}" if seed else "an automaton"
        if limit == "cells":
            subject = f"the product of this problem with {subject}"
        return LimitError(
            f"{subject} passes the limit of {self.max_states:,} states; "
            "raise --max-states, or sample with --estimate (in eval, rank and design)"
        )
