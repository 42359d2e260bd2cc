"""The model files of iedera's -fF.

They hold the number of states, then for each state `number final`, and for each of its letters
`number count` and that many `target probability`. State 1 is initial.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from gpuseed.checks import quoted
from gpuseed.errors import InputError
from gpuseed.models.model import Model
from gpuseed.seeds.alphabet import DNA, Alphabet

Edge = tuple[int, str, int, float]


def iedera_model(text: str, alphabet: Alphabet) -> Model:
    """For DNA the letters run 0, h, 1 (-transitive), or 0, 1 (-spaced, with no transitions)."""
    failures = []
    for letters in ("0h1", "01") if alphabet == DNA else (alphabet.letters,):
        tokens = [
            (at, word) for at, line in enumerate(text.split("\n"), 1) for word in line.split()
        ]
        tokens.reverse()
        try:
            edges = _edges(tokens, letters)
        except InputError as error:
            failures.append((len(tokens), str(error)))
        else:
            return Model.transducer(_reachable(edges), 1, alphabet.letters)
    raise InputError(min(failures)[1])  # The reading that got furthest.


def _edges(tokens: list[tuple[int, str]], letters: Sequence[str]) -> list[Edge]:
    last = tokens[0][0]

    def take(what: str, allowed: range | None = None, kind: Callable[[str], Any] = int) -> Any:
        line, token = tokens.pop() if tokens else (last, "the end of the file")
        try:
            if allowed is None or kind(token) in allowed:
                return kind(token)
        except ValueError:
            pass
        raise InputError(f"line {line}: expected {what}, found {quoted(token)}")

    states = take("2 or more states", range(2, 1 << 30))
    edges = []
    for state in range(states):
        take(f"state {state}", range(state, state + 1))
        take("a final flag")
        for number, letter in enumerate(letters):
            take(f"letter {number} of state {state}", range(number, number + 1))
            for _ in range(take("a number of edges", range(1 << 30))):
                target = take(f"a state below {states}", range(states))
                edges.append((state, letter, target, take("a probability", kind=float)))
    if tokens:
        take("the end of the file", range(0))
    return edges


def _reachable(edges: list[Edge]) -> list[Edge]:
    """The edges reachable from state 1. State 0 is usually a placeholder that is not valid."""
    leaving: dict[int, list[Edge]] = {}
    for edge in edges:
        if edge[3] != 0:
            leaving.setdefault(edge[0], []).append(edge)
    kept = leaving.pop(1, [])
    for edge in kept:
        kept += leaving.pop(edge[2], [])
    return kept
