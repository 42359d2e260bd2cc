"""Problems prepared for the engines."""

from __future__ import annotations

import threading
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from gpuseed.automata.batch import Batch
from gpuseed.engines.fusion import fuse
from gpuseed.errors import InputError
from gpuseed.kernels.extension import native
from gpuseed.models.chain import Chain, build_chain
from gpuseed.models.model import Model, transducer_over
from gpuseed.models.target import letter_traits
from gpuseed.models.transducer import Ints
from gpuseed.problem import Problem, longest_alignment
from gpuseed.rules.hit_rule import HitRule
from gpuseed.rules.table import CELLS_PER_STATE, MAX_STATES, RuleTable, check_max_states
from gpuseed.seeds.packed import PackedSeeds, has_letter, smaller_of_pair


@dataclass(frozen=True, eq=False)
class Task:
    """One hit rule and a chain for each problem, over the same classes of letters."""

    table: RuleTable
    chains: Sequence[Chain]
    symmetric: bool  # Whether a seed and its mirror image must have the same value.
    # If there are any, the one chain stands for alignments of all these lengths, which rise.
    lengths: Sequence[int] = ()

    def canonical(self, seeds: PackedSeeds) -> PackedSeeds:
        """Spell both seeds of a mirror pair alike, so that their values agree to the last bit."""
        return smaller_of_pair(seeds) if self.symmetric else seeds

    def check_cells(self, batch: Batch, at: int) -> None:
        cells = batch.next_state.shape[1] * self.chains[at].width
        if cells > CELLS_PER_STATE * self.table.max_states:
            raise self.table.too_large("cells")

    @cached_property
    def native_chains(self) -> list[native.Chain]:
        return [
            native.make_chain(
                chain.letters,
                *chain.flat,
                np.zeros(0) if chain.memoryless is None else chain.memoryless,
                *fuse(chain),
            )
            for chain in self.chains
        ]


def is_symmetric(problem: Problem) -> bool:
    """Whether model, target and hit rule provably read the same backwards.

    The conditions on mismatches and scores all do: a prefix lies between 0 and the total
    exactly when the remaining suffix does.
    """
    if problem.rule.step > 1 or problem.target.automaton is not None:
        return False
    model = problem.model
    return model._transducer.states == 1 or model.parameters.get("any_frame", False)


class Plan:
    """Problems that share a hit rule and an alphabet. Makes and keeps the Task for any seeds."""

    lengths: Sequence[int] = ()  # See Task.

    def __init__(self, problems: Sequence[Problem], max_states: int | None = None) -> None:
        self.problems, self.problem = problems, problems[0]
        self.alphabet = self.problem.alphabet
        if any((p.rule, p.alphabet) != (self.problem.rule, self.alphabet) for p in problems):
            raise InputError("problems evaluated together must share their hit rule and alphabet")
        self.max_states = check_max_states(max_states)
        self.is_plain = self.problem.rule == HitRule()
        self.longest = max(map(longest_alignment, problems))
        self.symmetric = all(map(is_symmetric, problems))
        self._tasks: dict[tuple[frozenset[str] | None, bool], Task] = {}
        self._chains: dict[bytes, list[Chain]] = {}
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return Plan, (self.problems, self.max_states)

    def table(self, letters: Iterable[str], longest: int | None = None) -> RuleTable:
        """For seeds that use `letters`, the joker and the must-match."""
        rule = self.problem.rule
        return RuleTable.of(rule, self.alphabet, letters, longest or self.longest, self.max_states)

    def task(self, letters: Iterable[str] | None, like_target: bool = False) -> Task:
        """None merges no letters, and `like_target` none that a target tells apart."""
        key = (None if letters is None else frozenset(letters), like_target)
        with self._lock:
            if key not in self._tasks:
                table = self.table(key[0] or ())
                if letters is None:
                    table = table.split_by(self.alphabet.letters, 0)
                elif like_target:
                    traits = [letter_traits(one.target, self.alphabet) for one in self.problems]
                    table = table.split_by(
                        list(zip(*traits, strict=True)), int(table.classes.argmin())
                    )
                classes = table.classes.tobytes()
                if classes not in self._chains:
                    self._chains[classes] = self._chains_over(table.classes)
                self._tasks[key] = Task(table, self._chains[classes], self.symmetric, self.lengths)
            return self._tasks[key]

    def _chains_over(self, classes: Ints) -> list[Chain]:
        limit = max(self.max_states, MAX_STATES // 8)
        return [
            build_chain(
                transducer_over(problem.model, self.alphabet),
                problem.target,
                self.alphabet,
                classes,
                problem.length,
                limit,
            )
            for problem in self.problems
        ]

    def letter_groups(self, seeds: PackedSeeds) -> Iterator[tuple[Ints, list[str]]]:
        """Group seeds by the letters they use, so that no value depends on a seed's neighbours."""
        usual = (self.alphabet.joker, self.alphabet.must_match)
        groups: list[tuple[Ints, list[str]]] = [(np.arange(len(seeds)), [])]
        for letter in self.alphabet.seed_letters:
            if letter not in usual and (has := has_letter(seeds, letter)).any():
                split = [(rows[has[rows]], [*used, letter]) for rows, used in groups]
                split += [(rows[~has[rows]], used) for rows, used in groups]
                groups = [group for group in split if len(group[0])]
        return (group for group in groups if len(group[0]))

    def groups(self, seeds: PackedSeeds) -> Iterator[tuple[Ints, Task]]:
        return ((rows, self.task(letters)) for rows, letters in self.letter_groups(seeds))

    @cached_property
    def support(self) -> Plan:
        """The same targets under a model that gives every alignment a chance."""
        letters = self.alphabet.letters
        uniform = Model.bernoulli(probabilities=dict.fromkeys(letters, 1 / len(letters)))
        return Plan([replace(problem, model=uniform) for problem in self.problems], self.max_states)
