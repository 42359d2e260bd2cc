"""A hit rule as the tables that the automaton builders and the sampler read."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property, partial
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuseed.arrays import Flags, Ints
from gpuseed.checks import check_int, quoted
from gpuseed.errors import ExactLimitError
from gpuseed.kernels.extension import native
from gpuseed.models.chain import number_alike
from gpuseed.models.transducer import Transducer
from gpuseed.rules.condition import ACCEPTS, REJECTS, Condition, Matcher, Picks
from gpuseed.rules.starts import PICKED, SKIPPED, open_starts, random_picks
from gpuseed.rules.trackers import TrackerTables
from gpuseed.seeds.alphabet import Alphabet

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
        accepted = set(alphabet.seed_letters[symbol])
        matcher.fit[ord(symbol), [letter in accepted for letter in alphabet.letters]] = ACCEPTS
        unused[ord(symbol)] = False
    for condition in conditions:
        condition.adjust(matcher, alphabet)
    matcher.fit[unused] = REJECTS
    matcher.gain[unused] = 0
    return matcher


def _is_match(alphabet: Alphabet) -> Flags:
    """For each letter, and then for a gap."""
    matches = set(alphabet.matches)
    return np.array([*(letter in matches for letter in alphabet.letters), False])


def _with_a_gap(matcher: Matcher) -> Matcher:
    """One more letter, which all seed letters reject."""
    last = ((0, 0), (0, 1))
    return replace(matcher, fit=np.pad(matcher.fit, last), gain=np.pad(matcher.gain, last))


class Use(Enum):
    """What a table is for. It matters only to picks with negative weights."""

    SUMS = "sums"
    SUPPORT = "support"  # Whether an alignment can occur at all.
    SAMPLES = "samples"
    CHECK = "check"  # Sums with larger errors, which show how far the usual ones can be trusted.
    OTHER_PICKS = "other picks"  # It picks every start, and leaves the choice to the caller.


_EVERY_START = Picks(initial=[1], edges=[(0, True, 0, 1.0)])


def _picks_for(use: Use, condition: Condition, span: int) -> Picks | None:
    if use is Use.SUMS or not condition.overrides("draw_picks"):
        return condition.picks(span)
    if use is Use.SUPPORT:
        return condition.possible_picks(span)
    if use is Use.CHECK:
        return condition.rough_picks(span)
    return _EVERY_START if use is Use.OTHER_PICKS else None


@dataclass(frozen=True, eq=False)
class RuleTable:
    """A hit rule over classes: groups of letters that the seed letters in use treat alike.

    The letters are the alphabet's, and then a gap if the model has any. If the rule picks starts at
    random, they all come twice, first with a pick and then without. That start is the one whose
    shortest member ends at this column.
    """

    sources: Ints  # [letters]: the alphabet's letter. The number after its last is a gap.
    classes: Ints  # [letters]. Class 0 holds the first match letter.
    matcher: Matcher  # Its tables are [ASCII, classes].
    matches: Flags  # [classes]. Meaningful only with coverage.
    picked: Flags  # [classes]
    gaps: Flags  # [classes]
    picks: Transducer | None
    drawn_picks: Sequence[Callable[..., Flags]]  # Those that a sampler must add.
    open_starts: Flags  # [period]
    trackers: TrackerTables
    is_plain: bool  # One hit, anywhere, with no scores and no tolerance.
    must_match: int  # That seed letter's ASCII code.
    longest: int  # Members with a larger span cannot hit.
    max_states: int

    @classmethod
    def of(
        cls,
        conditions: Sequence[Condition],
        alphabet: Alphabet,
        used: Iterable[str],
        longest: int,
        max_states: int,
        *,
        has_gaps: bool = False,
        span: int = 0,
        use: Use = Use.SUMS,
    ) -> RuleTable:
        """For seeds of the joker, the must-match and the `used` letters, and that shortest span."""
        matcher = _with_a_gap(_matcher(conditions, alphabet, used))
        picks = random_picks(_picks_for(use, condition, span) for condition in conditions)
        drawing = [one for one in conditions if use is Use.SAMPLES and one.overrides("draw_picks")]
        kinds = len(alphabet.letters) + has_gaps
        numbers = np.arange(kinds if picks is None else 2 * kinds)
        sources = numbers % kinds
        matches = _is_match(alphabet)
        unmerged = cls(
            sources=sources,
            classes=numbers,
            matcher=_with_columns(matcher, sources),
            # Real bases match under a hit, whatever their columns say.
            matches=matches[sources] | bool(matcher.sequences),
            picked=numbers < kinds,
            gaps=sources == len(alphabet.letters),
            picks=picks,
            drawn_picks=[partial(condition.draw_picks, span) for condition in drawing],
            open_starts=open_starts(conditions),
            trackers=TrackerTables(conditions),
            is_plain=not conditions,
            must_match=ord(alphabet.must_match),
            longest=longest,
            max_states=max_states,
        )
        return unmerged._merged(int(matches.argmax()))

    def _merged(self, first: int) -> RuleTable:
        """The same rule over as few classes as it needs. The letter `first` is in class 0."""
        rows: list[NDArray[Any]] = [self.fit, self.matcher.gain, self.picked, self.gaps]
        if self.matcher.coverage:
            rows.append(self.matches)
        if self.matcher.sequences:
            rows.append(self.sources)
        traits = [column.tobytes() for column in np.vstack(rows).T]
        return self._over(number_alike(traits, first))

    def _over(self, classes: Ints) -> RuleTable:
        """The same rule over other classes, in each of which it treats all letters alike."""
        examples = np.unique(classes, return_index=True)[1]
        return replace(self._with_classes_like(self.classes[examples]), classes=classes)

    def _with_classes_like(self, old: Ints) -> RuleTable:
        return replace(
            self,
            matcher=_with_columns(self.matcher, old),
            matches=self.matches[old],
            picked=self.picked[old],
            gaps=self.gaps[old],
        )

    def split_by(self, traits: Sequence[Hashable], first: int) -> RuleTable:
        """Over finer classes, given a trait of each source. `first` is in class 0."""
        pairs = zip(self.classes.tolist(), self.sources.tolist(), strict=True)
        return self._over(number_alike([(own, traits[source]) for own, source in pairs], first))

    def covering_a_mark(self, alphabet: Alphabet) -> RuleTable:
        """Each class comes again, marked. A hit is enough if it covers a marked match.

        No class may hold both a match and another letter.
        """
        is_match = _is_match(alphabet)[self.class_sources]
        twice = self._with_classes_like(np.tile(np.arange(self.letters), 2))
        return replace(
            twice,
            sources=np.tile(self.sources, 2),
            classes=np.concatenate([self.classes, self.classes + self.letters]),
            matcher=replace(twice.matcher, coverage=1, has_one_match=True),
            matches=np.concatenate([np.zeros_like(is_match), is_match]),
            trackers=TrackerTables([]),
            is_plain=False,
        )

    def split_by_matches(self, alphabet: Alphabet) -> RuleTable:
        return self.split_by(_is_match(alphabet).tolist(), int(self.classes.argmin()))

    @property
    def class_sources(self) -> Ints:
        """[classes]: the source of each one's last letter."""
        sources = np.zeros(self.letters, dtype=np.int64)
        sources[self.classes] = self.sources
        return sources

    def when_skipped(self) -> Ints:
        """[classes]: the class of the same letter at a start that is not picked."""
        by_pick = self.classes.reshape(-1, 2, int(self.sources.max()) + 1)
        skipped = np.arange(self.letters)
        skipped[by_pick[:, PICKED]] = by_pick[:, SKIPPED]
        return skipped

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
    def is_signed(self) -> bool:
        """Whether some of its picks' weights are negative, so that sums can cancel."""
        return self.picks is not None and self.picks.edges.is_signed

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
            has_one_match=self.matcher.has_one_match,
            must_match=self.must_match,
            matches=self.matches,
            picked=self.picked,
            gaps=self.gaps,
            open_starts=self.open_starts,
            tracker_table=self.trackers,
            one_hit_is_enough=self.trackers.one_hit_is_enough,
            plain=self.is_plain,
            longest=self.longest,
            max_states=self.state_limit,
        )

    def too_large(self, limit: str, seed: str = "") -> ExactLimitError:
        """The error for an automaton past the limit on "states" or on "cells"."""
        subject = f"the automaton of {quoted(seed)}" if seed else "an automaton"
        most = f"{self.max_states:,} states"
        if limit == "cells":
            subject = f"the product of this problem with {subject}"
        elif self.state_limit < self.max_states:
            most += f", which is {self.state_limit:,} with {self.letters} kinds of column"
        return ExactLimitError(f"{subject} passes the limit of {most}; raise --max-states")


def _with_columns(matcher: Matcher, columns: Ints) -> Matcher:
    return replace(
        matcher, fit=matcher.fit.take(columns, axis=1), gain=matcher.gain.take(columns, axis=1)
    )
