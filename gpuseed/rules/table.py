"""A hit rule as the tables that the automaton builders and the sampler read."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from gpuseed.checks import check_int, quoted
from gpuseed.errors import LimitError
from gpuseed.kernels.extension import native
from gpuseed.models.chain import number_alike
from gpuseed.models.transducer import Ints, Transducer
from gpuseed.rules.condition import ACCEPTS, REJECTS, Condition, Matcher
from gpuseed.rules.hit_rule import HitRule, conditions_of
from gpuseed.rules.starts import open_starts, random_picks
from gpuseed.rules.trackers import TrackerTables
from gpuseed.seeds.alphabet import Alphabet

T = TypeVar("T")
MAX_STATES = 8_000_000  # The default limit on one automaton.
CELLS_PER_STATE = 4  # States x chain width may reach this many times the limit.


def check_max_states(max_states: int | None) -> int:
    return MAX_STATES if max_states is None else check_int(max_states, "max_states", 2, 1 << 28)


def _matcher(conditions: Sequence[Condition], alphabet: Alphabet, used: Iterable[str]) -> Matcher:
    """Over the alphabet's letters. The rows of seed letters that are not in use are 0."""
    shape = (128, len(alphabet.letters))
    matcher = Matcher(np.zeros(shape, dtype=np.uint8), np.zeros(shape, dtype=np.int32))
    unused = np.ones(128, dtype=np.bool_)
    for symbol in {alphabet.must_match, alphabet.joker or alphabet.must_match, *used}:
        accepted = [letter in alphabet.seed_letters[symbol] for letter in alphabet.letters]
        matcher.fit[ord(symbol), accepted] = ACCEPTS
        unused[ord(symbol)] = False
    for condition in conditions:
        condition.adjust(matcher, alphabet)
    matcher.fit[unused] = REJECTS
    matcher.gain[unused] = 0
    return matcher


@dataclass(frozen=True, eq=False)
class RuleTable:
    """A hit rule over classes: groups of letters that the seed letters in use treat alike.

    If the rule picks starts at random, a column's letter also says whether a start is picked: the
    alphabet's letters come twice, first with a pick and then without. That start is the one whose
    shortest member ends at this column.
    """

    classes: Ints  # [letters]. Class 0 holds the first match letter.
    matcher: Matcher  # Its tables are [ASCII, classes].
    matches: NDArray[np.bool_]  # [classes]. Meaningful only with coverage.
    picked: NDArray[np.bool_]  # [classes]
    picks: Transducer | None
    open_starts: NDArray[np.bool_]  # [period]
    trackers: TrackerTables
    is_plain: bool  # One hit, anywhere, with no scores and no tolerance.
    must_match: int  # That seed letter's ASCII code.
    longest: int  # Members with a larger span cannot hit.
    max_states: int

    @classmethod
    def of(
        cls, rule: HitRule, alphabet: Alphabet, used: Iterable[str], longest: int, max_states: int
    ) -> RuleTable:
        """For seeds of the joker, the must-match and the `used` letters."""
        conditions = conditions_of(rule)
        matcher = _matcher(conditions, alphabet, used)
        picks = random_picks(conditions)
        copies = 1 if picks is None else 2
        numbers = np.arange(copies * len(alphabet.letters))
        letters = numbers % len(alphabet.letters)
        matches = np.array([letter in alphabet.matches for letter in alphabet.letters])[letters]
        unmerged = cls(
            classes=numbers,
            matcher=_with_columns(matcher, letters),
            matches=matches,
            picked=numbers < len(alphabet.letters),
            picks=picks,
            open_starts=open_starts(conditions),
            trackers=TrackerTables(conditions),
            is_plain=not conditions,
            must_match=ord(alphabet.must_match),
            longest=longest,
            max_states=max_states,
        )
        rows: list[NDArray[Any]] = [unmerged.fit, unmerged.matcher.gain, unmerged.picked]
        if matcher.coverage:
            rows.append(matches)
        traits = [column.tobytes() for column in np.vstack(rows).T]
        return unmerged._over(number_alike(traits, int(matches.argmax())))

    def _over(self, classes: Ints) -> RuleTable:
        """The same rule over other classes, in each of which it treats all letters alike."""
        examples = np.unique(classes, return_index=True)[1]
        old = self.classes[examples]
        return replace(
            self,
            classes=classes,
            matcher=_with_columns(self.matcher, old),
            matches=self.matches[old],
            picked=self.picked[old],
        )

    def split_by(self, traits: Sequence[Hashable], first: int) -> RuleTable:
        """Over finer classes, given a trait of each alphabet letter. `first` is in class 0."""
        pairs = zip(self.classes.tolist(), self.for_each_letter(traits), strict=True)
        return self._over(number_alike(list(pairs), first))

    def for_each_letter(self, values: Sequence[T]) -> list[T]:
        """From a value for each of the alphabet's letters, one for each item of `classes`."""
        return list(values) if self.picks is None else [*values, *values]

    def members_of(self, family: bytes) -> list[bytes]:
        """Those that fit an alignment."""
        return [member for member in family.split(b",") if len(member) <= self.longest]

    @property
    def fit(self) -> NDArray[np.uint8]:
        return self.matcher.fit

    @property
    def letters(self) -> int:
        """The number of classes."""
        return len(self.matches)

    @property
    def state_limit(self) -> int:
        """With many letters, it is the edges that fill memory."""
        return max(2, self.max_states * 4 // max(self.letters, 4))

    @cached_property
    def is_scored(self) -> bool:
        return self.matcher.threshold > 0 or bool(self.matcher.gain.any())

    @cached_property
    def is_nested(self) -> bool:
        """Whether, of any two seed letters, one accepts all that the other does."""
        accepted = {frozenset(np.flatnonzero(row).tolist()) for row in self.fit}
        return all(a <= b for a, b in pairwise(sorted(accepted, key=len)))

    @cached_property
    def native_rule(self) -> native.Rule:
        return native.make_rule(
            fit=self.matcher.fit,
            gain=self.matcher.gain,
            tolerance=self.matcher.tolerance,
            threshold=self.matcher.threshold,
            coverage=self.matcher.coverage,
            must_match=self.must_match,
            matches=self.matches,
            picked=self.picked,
            open_starts=self.open_starts,
            tracker_table=self.trackers,
            one_hit_is_enough=self.trackers.one_hit_is_enough,
            plain=self.is_plain,
            longest=self.longest,
            max_states=self.state_limit,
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


def _with_columns(matcher: Matcher, columns: Ints) -> Matcher:
    return replace(
        matcher, fit=matcher.fit.take(columns, axis=1), gain=matcher.gain.take(columns, axis=1)
    )
