"""What counts as a hit, and the tables in which the automaton builders read it."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from gpuseed.checks import check_int, quoted
from gpuseed.errors import LimitError
from gpuseed.kernels.extension import native
from gpuseed.models.chain import number_alike
from gpuseed.models.transducer import Ints
from gpuseed.rules.hit_rule import HitRule
from gpuseed.seeds.alphabet import Alphabet

MAX_STATES = 8_000_000  # The default limit on one automaton.
CELLS_PER_STATE = 4  # States x chain width may reach this many times the limit.
REJECTS, ACCEPTS, TOLERATES = range(3)


def check_max_states(max_states: int | None) -> int:
    return MAX_STATES if max_states is None else check_int(max_states, "max_states", 2, 1 << 28)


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
    def native(self) -> native.Rule:
        rule = self.rule
        return native.make_rule(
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
        subject = f"the automaton of {quoted(seed)}" if seed else "an automaton"
        if limit == "cells":
            subject = f"the product of this problem with {subject}"
        return LimitError(
            f"{subject} passes the limit of {self.max_states:,} states; "
            "raise --max-states, or sample with --estimate (in eval, rank and design)"
        )
