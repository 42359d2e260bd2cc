"""A deterministic automaton as a user writes it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gpuseed.arrays import Flags
from gpuseed.checks import check_list, quoted, set_fields
from gpuseed.errors import InputError

State = str | int


def check_state(name: object) -> State:
    if not isinstance(name, str | int):
        raise InputError(f"a state must be a string or a whole number, not {quoted(name)}")
    return name


@dataclass(frozen=True, repr=False)
class Automaton:
    """A deterministic automaton over alignment letters. A missing edge rejects.

    As a target it must be acyclic, and stands for the words that end in an accepting state.
    Given to `evaluate` in place of a seed, it hits an alignment on entering an accepting state.

    Attributes:
        edges: (state, letter, next state) triples. States are strings or whole numbers.
        start: The initial state.
        accepting: The accepting states.
        name: What results call it.
    """

    edges: Sequence[tuple[State, str, State]]
    start: State
    accepting: Sequence[State]
    name: str = "automaton"

    def __post_init__(self) -> None:
        targets: dict[tuple[State, str], State] = {}
        for at, edge in enumerate(check_list(self.edges, "edges")):
            parts = check_list(edge, f"edge {at + 1}")
            if len(parts) != 3 or not isinstance(parts[1], str):
                raise InputError(f"edge {at + 1} must be (state, letter, next state)")
            source = check_state(parts[0])
            letter = parts[1]
            target = check_state(parts[2])
            if targets.setdefault((source, letter), target) != target:
                raise InputError(
                    f"the automaton is not deterministic: edge {at + 1} is the second from "
                    f"state {quoted(source)} on {quoted(letter)}"
                )
        known = {check_state(self.start), *targets.values(), *(source for source, _ in targets)}
        if isinstance(self.accepting, str):
            raise InputError(f"accepting must be a list of states, not {quoted(self.accepting)}")
        accepting = tuple(check_state(state) for state in check_list(self.accepting, "accepting"))
        for state in accepting:
            if state not in known:
                raise InputError(f"the accepting state {quoted(state)} is on no edge")
        edges = tuple((source, letter, target) for (source, letter), target in targets.items())
        set_fields(self, edges=edges, accepting=accepting, name=str(self.name))

    def __repr__(self) -> str:
        return f"<Automaton {self.name!r}: {len(self.edges):,} edges>"


def tabulate(automaton: Automaton, letters: Sequence[str]) -> tuple[NDArray[np.int64], Flags]:
    """next[state, letter], -1 where there is no edge, and which states accept. 0 is the start."""
    number = {automaton.start: 0}
    column = {letter: at for at, letter in enumerate(letters)}
    for source, letter, target in automaton.edges:
        if letter not in column:
            raise InputError(
                f"the automaton has the letter {quoted(letter)}, but the alphabet's letters are "
                f"{quoted(' '.join(letters))}"
            )
        number.setdefault(source, len(number))
        number.setdefault(target, len(number))
    table = np.full((len(number), len(letters)), -1)
    for source, letter, target in automaton.edges:
        table[number[source], column[letter]] = number[target]
    accepts = np.zeros(len(number), dtype=np.bool_)
    accepts[[number[state] for state in automaton.accepting]] = True
    return table, accepts


def longest_word(automaton: Automaton) -> int:
    """The length of the longest accepted word, or 0. A cycle is an error."""
    from graphlib import CycleError, TopologicalSorter

    after: dict[State, set[State]] = {automaton.start: set()}
    for source, _, target in automaton.edges:
        after.setdefault(source, set()).add(target)
    longest = dict.fromkeys(automaton.accepting, 0)
    try:
        for state in TopologicalSorter(after).static_order():
            lengths = [longest[t] + 1 for t in after.get(state, ()) if t in longest]
            if lengths:
                longest[state] = max(lengths)
    except CycleError as error:
        raise InputError(
            f"a target must be acyclic, but state {quoted(error.args[1][0])} lies on a cycle"
        ) from None
    return longest.get(automaton.start, 0)
