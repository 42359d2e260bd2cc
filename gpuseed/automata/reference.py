"""Builds a seed's automaton in plain Python, as the product of its matcher and tracker.

This is the specification of kernels/cpu/automata/compiler.hpp, and stands in for it where
the extension has not been built.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuseed.checks import quoted
from gpuseed.errors import ExactLimitError
from gpuseed.rules.condition import REJECTS, TOLERATES
from gpuseed.rules.table import RuleTable
from gpuseed.rules.trackers import (
    COLUMN_EVENT,
    FIRST_HIT_EVENT,
    FOUND_ROW,
    GAP_EVENT,
    START_ROW,
    member_spans,
)
from gpuseed.threads import poll

HIT, START = 0, 1
MAX_PYTHON_STATES = 100_000
# Counting the starts has its own cost, so it must save at least this many doublings of the states.
_STARTS_OF_HASHING = 4


class _Attempt(NamedTuple):
    """A partial hit: the first `depth` letters of a member fit the last `depth` columns."""

    member: bytes
    depth: int = 0
    score: int = 0
    tolerated: int = 0


_Attempts = tuple[_Attempt, ...]


class _State(NamedTuple):
    attempts: _Attempts = ()  # The oldest come first.
    phase: int = 0  # The next column's place in the pattern of open starts.
    tracker: int = START_ROW
    covered: int = 0
    uncovered: frozenset[int] = frozenset()  # Matches that may yet be covered, in columns ago.


class _Matcher:
    def __init__(self, members: list[bytes], table: RuleTable) -> None:
        self.table = table
        self.fresh = tuple(_Attempt(member) for member in members)
        self.shortest = min(map(len, members), default=0)

    def advance(self, attempts: _Attempts, letter: int) -> tuple[_Attempts, _Attempts]:
        """Read one column. Returns the attempts that go on, and those that became hits."""
        alive = []
        hits = []
        for attempt in attempts:
            longer = self._extended(attempt, letter)
            if longer is None:
                continue
            if longer.depth == len(longer.member):
                hits.append(longer)
            else:
                alive.append(longer)
        return tuple(alive), tuple(hits)

    def _extended(self, attempt: _Attempt, letter: int) -> _Attempt | None:
        matcher = self.table.matcher
        member, depth, score, tolerated = attempt
        fit = matcher.fit.item(member[depth], letter)
        score += matcher.gain.item(member[depth], letter)
        if fit == TOLERATES:
            tolerated += 1
        depth += 1
        if fit == REJECTS or tolerated > matcher.tolerance:
            return None
        if depth == self.shortest and not self.table.picked[letter]:
            return None
        if self.table.is_scored:
            best_of_the_rest = matcher.gain[list(member[depth:])].max(axis=1).sum()
            if score + best_of_the_rest < matcher.threshold:
                return None
        return _Attempt(member, depth, score, tolerated)


class _Builder:
    def __init__(self, seed: bytes, table: RuleTable) -> None:
        members = table.members_of(seed)
        self.table = table
        self.matcher = _Matcher(members, table)
        self.spans = member_spans(members)
        self.tracker = table.trackers(self.spans)
        # States double with each letter that is not a must-match, or else with each start.
        starts = table.longest - self.matcher.shortest + 1
        loose = max((len(one) - one.count(table.must_match) for one in members), default=0)
        self.closed_phase = starts if starts + _STARTS_OF_HASHING < loose else None

    def _next_phase(self, phase: int) -> int:
        """If few starts can finish, the pattern of open starts ends after them."""
        if self.closed_phase is None:
            return (phase + 1) % len(self.table.open_starts)
        return min(phase + 1, self.closed_phase)

    def next_state(self, state: _State, letter: int) -> _State | None:
        """The state after one more column, or None for the hit state."""
        table = self.table
        attempts = state.attempts
        is_open = table.open_starts[state.phase % len(table.open_starts)]
        if is_open and state.phase != self.closed_phase:
            attempts += self.matcher.fresh
        attempts, hits = self.matcher.advance(attempts, letter)

        event = GAP_EVENT if table.gaps[letter] else COLUMN_EVENT
        tracker = self.tracker.item(state.tracker, event)
        for hit in hits:
            tracker = self.tracker.item(tracker, FIRST_HIT_EVENT + self.spans.index(hit.depth))

        covered = state.covered
        uncovered: set[int] = set()
        if covered < table.matcher.coverage:
            uncovered = {ago + 1 for ago in state.uncovered}
            if table.matches[letter]:
                uncovered = {0} if table.matcher.has_one_match else {0, *uncovered}
            newly = uncovered & self._under_must_match(hits)
            covered = min(covered + len(newly), table.matcher.coverage)
            uncovered = (uncovered - newly) & self._under_must_match(attempts)

        if tracker == FOUND_ROW and covered == table.matcher.coverage:
            return None
        phase = self._next_phase(state.phase)
        return _State(attempts, phase, tracker, covered, frozenset(uncovered))

    def _under_must_match(self, attempts: _Attempts) -> set[int]:
        """The columns under the attempts' must-match letters, counted back from the current one."""
        columns = set()
        for member, depth, _, _ in attempts:
            for at in range(depth):
                if member[at] == self.table.must_match:
                    columns.add(depth - 1 - at)
        return columns


def build_automaton(seed: bytes, table: RuleTable) -> NDArray[np.int32]:
    """next_state[state, letter], in breadth-first order."""
    builder = _Builder(seed, table)
    states = [_State()]
    numbers = {None: HIT, _State(): START}
    rows = [[HIT] * table.letters]
    for state in states:
        poll()
        if len(numbers) > table.max_states:
            raise table.too_large("states", seed.decode())
        if len(numbers) > MAX_PYTHON_STATES:
            raise ExactLimitError(
                f"the automaton of {quoted(seed.decode())} has over {MAX_PYTHON_STATES:,} states, "
                "which needs the compiled extension; install that"
            )
        row = []
        for letter in range(table.letters):
            following = builder.next_state(state, letter)
            if following is not None and following not in numbers:
                numbers[following] = len(numbers)
                states.append(following)
            row.append(numbers[following])
        rows.append(row)
    return np.array(rows, dtype=np.int32)


def chance_of_hit(seed: bytes, table: RuleTable, background: NDArray[np.float64]) -> float:
    """The probability that some member hits at one start, for independent columns."""
    matcher = _Matcher(seed.split(b","), table)
    total = 0.0
    mass = {matcher.fresh: 1.0}
    while mass:
        following: dict[_Attempts, float] = {}
        for attempts, reached in mass.items():
            for letter, probability in enumerate(background.tolist()):
                alive, hits = matcher.advance(attempts, letter)
                if hits:
                    total += reached * probability
                elif alive:
                    following[alive] = following.get(alive, 0) + reached * probability
        mass = following
    return total
