"""Target alignments: the conditions on them, unfolded into one layer per column."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from gpuseed.arrays import Flags, Ints
from gpuseed.checks import check_int, check_list, quoted, set_fields
from gpuseed.display import short_repr
from gpuseed.errors import InputError, LimitError
from gpuseed.models.dfa import Automaton, longest_word, tabulate
from gpuseed.seeds.alphabet import DNA, Alphabet
from gpuseed.seeds.proteins import ProteinAlphabet
from gpuseed.threads import poll

MAX_SCORE = 100_000
MAX_TARGET_LENGTH = 10_000
DEAD = -1


@dataclass(frozen=True, repr=False)
class Target:
    """The alignments that count. All the conditions that are given must hold.

    Attributes:
        max_mismatches: At most this many columns are not a match.
        min_score: The total score is at least this.
        homogeneous: The total score is positive, and every prefix scores from 0 to the total.
        scores: One whole number for each alignment letter. For DNA the default is (1, -1, -1),
            and for proteins the matrix's.
        automaton: An acyclic automaton that must accept the alignment.
    """

    max_mismatches: int | None = None
    min_score: int | None = None
    homogeneous: bool = False
    scores: Sequence[int] | None = None
    automaton: Automaton | None = None

    def __post_init__(self) -> None:
        if self.max_mismatches is not None:
            set_fields(self, max_mismatches=check_int(self.max_mismatches, "max_mismatches"))
        if self.min_score is not None:
            set_fields(self, min_score=check_int(self.min_score, "min_score", -(10**9)))
        set_fields(self, homogeneous=bool(self.homogeneous))
        if self.scores is not None:
            scores = check_list(self.scores, "scores")
            set_fields(
                self, scores=tuple(check_int(s, "a score", -MAX_SCORE, MAX_SCORE) for s in scores)
            )
            if not _is_scored(self):
                raise InputError("scores have no effect without --min-score or --homogeneous")
        if self.automaton is not None:
            if not isinstance(self.automaton, Automaton):
                raise InputError(f"automaton must be an Automaton, not {quoted(self.automaton)}")
            if longest_word(self.automaton) == 0:
                raise InputError("the target is impossible: its automaton accepts no alignment")

    def __repr__(self) -> str:
        return short_repr(self)


def bounds_only_mismatches(target: Target) -> bool:
    return target.max_mismatches is not None and target == Target(target.max_mismatches)


def _is_scored(target: Target) -> bool:
    return target.homogeneous or target.min_score is not None


def letter_scores(target: Target, alphabet: Alphabet) -> Sequence[int]:
    if not _is_scored(target):
        return [0] * len(alphabet.letters)
    scores = target.scores
    if scores is None and alphabet == DNA:
        scores = (1, -1, -1)
    if scores is None and isinstance(alphabet, ProteinAlphabet):
        scores = alphabet.matrix.scores
    if scores is None or len(scores) != len(alphabet.letters):
        raise InputError(
            f"--scores needs one score for each of the {len(alphabet.letters)} letters "
            f"{quoted(' '.join(alphabet.letters))}"
        )
    return scores


def _with_a_gap(scores: Sequence[int]) -> list[int]:
    """Append a gap's score, which is the worst letter's."""
    return [*scores, min(scores)]


def _are_faults(target: Target, alphabet: Alphabet) -> list[bool]:
    """Whether each letter, and then a gap, counts as one of the target's mismatches."""
    counted = target.max_mismatches is not None
    return [*(counted and letter not in alphabet.matches for letter in alphabet.letters), counted]


def letter_traits(target: Target, alphabet: Alphabet) -> list[Hashable]:
    """For each letter, and last for a gap, a key that is equal if the target treats them alike."""
    columns: list[bytes] = [b""] * len(alphabet.letters)
    if target.automaton:
        columns = [column.tobytes() for column in tabulate(target.automaton, alphabet.letters)[0].T]
    scores = _with_a_gap(letter_scores(target, alphabet))
    return list(zip(_are_faults(target, alphabet), scores, [*columns, b""], strict=True))


def number_rows(rows: Ints) -> tuple[Ints, Ints]:
    """The distinct rows, and each row's number among them."""
    order = np.lexsort(rows.T)
    fresh = np.ones(len(rows), dtype=np.bool_)
    fresh[1:] = (rows[order[1:]] != rows[order[:-1]]).any(axis=1)
    numbers = np.empty(len(rows), dtype=np.int64)
    numbers[order] = np.cumsum(fresh) - 1
    return rows[order[fresh]], numbers


class _Conditions:
    """A state is a row: mismatches, score, highest prefix score, state of the user's automaton."""

    def __init__(self, target: Target, alphabet: Alphabet, letters: Ints) -> None:
        self.target = target
        self.scores = np.array(_with_a_gap(letter_scores(target, alphabet)))[letters]
        self.faults = np.array(_are_faults(target, alphabet))[letters]
        self.table = np.zeros((1, len(letters)), dtype=np.int64)
        self.accepts = np.ones(1, np.bool_)
        if target.automaton:
            table, self.accepts = tabulate(target.automaton, alphabet.letters)
            self.table = table[:, letters]

    def advance(self, rows: Ints, remaining: int) -> tuple[Ints, Flags]:
        """The row after each (row, letter), and whether it can still lead to the target."""
        target = self.target
        faults = rows[:, :1] + self.faults
        score = rows[:, 1:2] + self.scores
        peak = np.zeros_like(score)
        state = self.table[rows[:, 3]]
        most = score + remaining * max(self.scores.max(), 0)
        alive = state != DEAD
        if target.max_mismatches is not None:
            alive &= faults <= target.max_mismatches
            faults = np.maximum(faults, target.max_mismatches - remaining)
        if target.min_score is not None:
            alive &= most >= target.min_score
        if target.homogeneous:
            peak = np.maximum(rows[:, 2:3], score)
            alive &= (score >= 0) & (most >= peak)
        elif target.min_score is not None:
            score = np.minimum(score, target.min_score - remaining * min(self.scores.min(), 0))
        return np.stack([faults, score, peak, state], axis=2), alive

    def may_end(self, rows: Ints) -> Flags:
        ends = self.accepts[rows[:, 3]]
        if self.target.min_score is not None:
            ends &= rows[:, 1] >= self.target.min_score
        if self.target.homogeneous:
            ends &= (rows[:, 1] == rows[:, 2]) & (rows[:, 1] > 0)
        return ends


def too_large(limit: int) -> LimitError:
    return LimitError(
        f"the product of model, target and hit rule has over {limit:,} edges; "
        "shorten the alignment, loosen any target or raise --max-states"
    )


def unfold(
    target: Target, alphabet: Alphabet, letters: Ints, length: int | None, limit: int
) -> list[Ints]:
    """The minimal layered automaton of the target: for each column, next[state, letter] or DEAD.

    `letters` lists the alphabet's letters to read. One more letter follows them, which pads
    words that have ended. Every state lies on an accepted word, and the last layer has one state.
    """
    columns = length or (longest_word(target.automaton) if target.automaton else 0)
    if columns > MAX_TARGET_LENGTH:
        raise LimitError(f"with a target, the length may be at most {MAX_TARGET_LENGTH:,}")
    conditions = _Conditions(target, alphabet, letters)
    rows = np.zeros((1, 4), dtype=np.int64)
    layers = []
    edges = 0
    for column in range(columns):
        poll()
        edges += len(rows) * len(letters)
        if edges > limit:
            raise too_large(limit)
        ends = conditions.may_end(rows) & (length is None)
        following, alive = conditions.advance(rows, columns - column - 1)
        rows, numbers = number_rows(following[alive])
        # Each layer's last state holds the words that have ended.
        layer = np.full((len(alive) + 1, len(letters) + 1), DEAD)
        layer[:-1, :-1][alive] = numbers
        layer[np.append(ends, length is None), -1] = len(rows)
        layers.append(layer)

    kept = np.where(np.append(conditions.may_end(rows), length is None), 0, DEAD)
    for column in reversed(range(columns)):
        reachable = layers[column] if column else layers[0][:1]
        layer = np.append(kept, DEAD)[reachable]
        useful = (layer != DEAD).any(axis=1)
        kept = np.full(len(layer), DEAD)
        layers[column], kept[useful] = number_rows(layer[useful])
    if kept[0] == DEAD:
        raise InputError("the target is impossible: no alignment meets all its conditions")
    return layers
