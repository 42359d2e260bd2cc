"""What a hit rule can say.

    columns --> matcher (per seed) --> hits --> tracker (per rule) --> found

The matcher decides whether a member hits at a start, and the tracker whether the hits so far are
enough. A rule is a `Condition` that overrides the methods for the parts that it changes. Both
automaton builders and the sampler read it from there, through table.py.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuseed.arrays import Flags
from gpuseed.seeds.alphabet import Alphabet
from gpuseed.seeds.packed import MAX_SPAN

REJECTS, ACCEPTS, TOLERATES = range(3)
FOUND = object()
"""What a tracker moves to once its condition holds. It stays there."""


class Symmetry(IntEnum):
    """What keeps its value when it is read backwards, if the alignments are as likely that way."""

    NONE = 0
    SEEDS = 1  # Single seeds, but not all families.
    FAMILIES = 2


@dataclass
class Matcher:
    """When a member hits at a start. The tables are [ASCII code of a seed letter, column letter].

    It hits if no letter REJECTS its column, at most `tolerance` only TOLERATE theirs, and their
    gains sum to `threshold` or more.
    """

    fit: NDArray[np.uint8]
    gain: NDArray[np.int32]
    tolerance: int = 0
    threshold: int = 0
    # Hits must put must-match letters on this many matches. That needs the seed's letters, so the
    # builders count it themselves.
    coverage: int = 0
    has_one_match: bool = False  # If no word has more, the builders need remember only the last.
    # Only the pipeline reads these two: the minimizers' window, and the value of --sequences.
    window: int = 1
    sequences: str | None = None


def _unchanged(state: Any) -> Any:
    return state


class Tracker(NamedTuple):
    """An automaton over hits. Its states are any hashable values, and there must be few of them.

    At each column it takes `after_column(state)`, and then `after_hit(state, span)` for each hit
    that ends there, longest first. At a gap it takes `after_gap(state)` instead, if there is one.
    Each returns the next state, or FOUND.
    """

    start: Hashable
    after_hit: Callable[[Any, int], Hashable]
    after_column: Callable[[Any], Hashable] = _unchanged
    after_gap: Callable[[Any], Hashable] | None = None
    most_states: int = 1 << 20

    @property
    def counts_columns(self) -> bool:
        return self.after_column is not _unchanged or self.after_gap is not None


class Picks(NamedTuple):
    """A Markov chain that picks starts at random, whatever the columns. Only those can hit.

    `initial` is its stationary distribution. An edge is (state, whether this start is picked, next
    state, probability), with states numbered from 0.
    """

    initial: Sequence[float]
    edges: Sequence[tuple[int, bool, int, float]]


class Condition:
    """One hit rule. It is made with its options as keywords, if any of them is given.

    An alignment is found when all conditions hold. With no tracker among them, one hit is enough.
    """

    symmetry = Symmetry.NONE  # Claiming more halves a search, but a wrong claim loses seeds.
    reads_span = False  # Whether its picks depend on the span.
    needs_sampling = False
    spans = range(1, MAX_SPAN + 1)  # Those of the seeds that it takes.

    def overrides(self, method: str) -> bool:
        return getattr(type(self), method) is not getattr(Condition, method)

    @property
    def samples_starts(self) -> bool:
        return any(map(self.overrides, ["open_starts", "picks", "density"]))

    def check(self, alphabet: Alphabet) -> None:
        """Raise an InputError if the rule has no meaning in this alphabet, or is incomplete.

        A preset may complete a rule, so a missing option is an error here and not in `__init__`.
        """

    def adjust(self, matcher: Matcher, alphabet: Alphabet) -> None:
        """Change what one hit is."""

    def open_starts(self) -> Sequence[bool] | None:
        """Whether a hit may start at column 0, 1, 2... The pattern repeats."""
        return None

    def picks(self, span: int) -> Picks | None:
        """Which starts can hit, if chance decides. `span`: the shortest, if `reads_span`."""
        return None

    def possible_picks(self, span: int) -> Picks | None:
        """If `picks` has negative weights: a chain with none, in which the same picks can occur."""
        return self.picks(span)

    def rough_picks(self, span: int) -> Picks | None:
        """If `picks` has negative weights: the same chain with far larger errors, to check it."""
        return self.picks(span)

    def draw_picks(self, span: int, shape: tuple[int, int], random: np.random.Generator) -> Flags:
        """If `picks` has negative weights: a sample of them, [start, alignment]."""
        raise NotImplementedError

    def density(self, span: int) -> float:
        """The share of the open starts that it picks."""
        picks = self.picks(span)
        if picks is None:
            return 1
        return math.fsum(picks.initial[state] * p for state, picked, _, p in picks.edges if picked)

    def tracker(self, spans: Sequence[int]) -> Tracker | None:
        """Which hits are enough. `spans`: of the members that fit, distinct, longest first."""
        return None

    def columns_needed(self, spans: Sequence[int]) -> float:
        """It cannot hold in a shorter alignment. `spans` has one for each member of a family."""
        return min(spans)

    def within(self, columns: int) -> Condition:
        """A condition with fewer states that is the same in alignments up to that length."""
        return self

    def note(self) -> str | None:
        """What a command should tell its user about this rule, on standard error."""
        return None
