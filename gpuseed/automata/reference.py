"""Hit rules as automata, in plain Python.

This is the specification of kernels/cpu/compiler.hpp, and stands in for it where the extension
has not been built.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuseed.rules.table import REJECTS, TOLERATES, RuleTable
from gpuseed.threads import poll

HIT, START = 0, 1
MAX_PYTHON_STATES = 100_000


class Attempt(NamedTuple):
    """A member laid on the last `depth` columns, which can still become a hit."""

    member: bytes
    depth: int = 0
    score: int = 0
    tolerated: int = 0


class _State(NamedTuple):
    attempts: tuple[Attempt, ...] = ()
    phase: int = 0
    hits: int = 0
    covered: int = 0
    uncovered: frozenset[int] = frozenset()  # Matches that may yet be covered, in columns ago.


def advance(
    attempts: tuple[Attempt, ...], letter: int, table: RuleTable
) -> tuple[tuple[Attempt, ...], list[Attempt]]:
    """Read one column. Returns the attempts that go on, and those that became hits."""
    alive: list[Attempt] = []
    hits: list[Attempt] = []
    for member, depth, score, tolerated in attempts:
        fit = table.fit.item(member[depth], letter)
        score += table.gain.item(member[depth], letter)
        tolerated += fit == TOLERATES
        if fit == REJECTS or tolerated > table.rule.tolerate_transitions:
            continue
        if table.rule.threshold is not None:
            best = table.gain[list(member[depth + 1 :])].max(axis=1).sum()
            if score + best < table.rule.threshold:
                continue
        attempt = Attempt(member, depth + 1, score, tolerated)
        (hits if attempt.depth == len(member) else alive).append(attempt)
    return tuple(alive), hits


def _under_covering(attempts: tuple[Attempt, ...] | list[Attempt], table: RuleTable) -> set[int]:
    return {
        depth - 1 - at
        for member, depth, _, _ in attempts
        for at in range(depth)
        if member[at] == table.covering
    }


def _next(
    state: _State, letter: int, fresh: tuple[Attempt, ...], table: RuleTable
) -> _State | None:
    """None stands for the hit state."""
    rule = table.rule
    attempts, found = advance(state.attempts + (() if state.phase else fresh), letter, table)
    hits, covered = min(state.hits + len(found), rule.hits), state.covered
    uncovered: set[int] = set()
    if covered < rule.coverage:
        uncovered = {ago + 1 for ago in state.uncovered} | ({0} if table.matches[letter] else set())
        newly = uncovered & _under_covering(found, table)
        covered = min(covered + len(newly), rule.coverage)
        uncovered = (uncovered - newly) & _under_covering(attempts, table)
    if hits == rule.hits and covered == rule.coverage:
        return None
    return _State(attempts, (state.phase + 1) % rule.step, hits, covered, frozenset(uncovered))


def build_automaton(seed: bytes, table: RuleTable) -> NDArray[np.int32]:
    """next_state[state, letter], in breadth-first order."""
    fresh = tuple(Attempt(member) for member in seed.split(b",") if len(member) <= table.longest)
    states, numbers = [_State()], {None: HIT, _State(): START}
    rows = [[HIT] * table.letters]
    for state in states:
        poll()
        if len(numbers) > min(table.max_states, MAX_PYTHON_STATES):
            raise table.too_large("states", seed.decode())
        rows.append([])
        for letter in range(table.letters):
            following = _next(state, letter, fresh, table)
            if following is not None and following not in numbers:
                numbers[following] = len(numbers)
                states.append(following)
            rows[-1].append(numbers[following])
    return np.array(rows, dtype=np.int32)


def chance_of_hit(seed: bytes, table: RuleTable, background: NDArray[np.float64]) -> float:
    """The probability that some member hits at one start, for independent columns."""
    total, mass = 0.0, {tuple(Attempt(member) for member in seed.split(b",")): 1.0}
    while mass:
        following: dict[tuple[Attempt, ...], float] = {}
        for attempts, reached in mass.items():
            for letter, probability in enumerate(background.tolist()):
                alive, hits = advance(attempts, letter, table)
                if hits:
                    total += reached * probability
                elif alive:
                    following[alive] = following.get(alive, 0) + reached * probability
        mass = following
    return total
