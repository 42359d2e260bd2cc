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
from gpuseed.errors import InputError, LimitError
from gpuseed.kernels.extension import native
from gpuseed.models.chain import Chain, build_chain
from gpuseed.models.model import Model, transducer_over
from gpuseed.models.target import letter_traits
from gpuseed.models.transducer import Ints, Transducer
from gpuseed.problem import Problem, longest_alignment
from gpuseed.rules.condition import Symmetry
from gpuseed.rules.hit_rule import conditions_of
from gpuseed.rules.table import CELLS_PER_STATE, MAX_STATES, RuleTable, check_max_states
from gpuseed.seeds.packed import PackedSeeds, has_letter, smaller_of_pair


@dataclass(frozen=True, eq=False)
class Task:
    """One hit rule and a chain for each problem, over the same classes of letters."""

    table: RuleTable
    chains: Sequence[Chain]
    symmetry: Symmetry
    # If there are any, the one chain stands for alignments of all these lengths, which rise.
    lengths: Sequence[int] = ()

    @property
    def mirrors_agree(self) -> bool:
        """Whether a seed and its mirror image must have the same value."""
        return self.symmetry >= Symmetry.SEEDS

    def canonical(self, seeds: PackedSeeds) -> PackedSeeds:
        """Spell both seeds of a mirror pair alike, so that their values agree to the last bit."""
        if self.symmetry == Symmetry.NONE:
            return seeds
        if self.symmetry == Symmetry.SEEDS:
            return np.where(has_letter(seeds, ","), seeds, smaller_of_pair(seeds))
        return smaller_of_pair(seeds)

    def check_cells(self, batch: Batch, at: int) -> None:
        cells = batch.next_state.shape[1] * self.chains[at].width
        if cells > CELLS_PER_STATE * self.table.max_states:
            raise self.table.too_large("cells")

    @cached_property
    def native_chains(self) -> list[native.Chain]:
        chains = []
        for chain in self.chains:
            memoryless = np.zeros(0) if chain.memoryless is None else chain.memoryless
            chains.append(native.make_chain(chain.letters, *chain.flat, memoryless, *fuse(chain)))
        return chains


def _reads_the_same_backwards(problem: Problem) -> bool:
    """Whether model and target provably do.

    The conditions on mismatches and scores all do: a prefix lies between 0 and the total
    exactly when the remaining suffix does.
    """
    if problem.target.automaton is not None:
        return False
    model = problem.model
    return model._transducer.states == 1 or model.parameters.get("any_frame", False)


class Plan:
    """Problems that share a hit rule and an alphabet. Makes and keeps the Task for any seeds."""

    lengths: Sequence[int] = ()  # See Task.

    def __init__(self, problems: Sequence[Problem], max_states: int | None = None) -> None:
        self.problems = problems
        self.problem = problems[0]
        self.alphabet = self.problem.alphabet
        for problem in problems:
            if problem.rule != self.problem.rule or problem.alphabet != self.alphabet:
                raise InputError(
                    "problems evaluated together must share their hit rule and alphabet"
                )
        self.max_states = check_max_states(max_states)
        self.longest = max(map(longest_alignment, problems))
        conditions = conditions_of(self.problem.rule)
        self.is_plain = not conditions
        self.symmetry = min((one.symmetry for one in conditions), default=Symmetry.FAMILIES)
        if not all(map(_reads_the_same_backwards, problems)):
            self.symmetry = Symmetry.NONE
        self._tasks: dict[tuple[frozenset[str] | None, bool], Task] = {}
        self._chains: dict[bytes, list[Chain]] = {}
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return Plan, (self.problems, self.max_states)

    @property
    def mirrors_agree(self) -> bool:
        """Whether a seed and its mirror image must have the same value."""
        return self.symmetry >= Symmetry.SEEDS

    def table(self, letters: Iterable[str], longest: int | None = None) -> RuleTable:
        """For seeds that use `letters`, the joker and the must-match."""
        rule = self.problem.rule
        return RuleTable.of(rule, self.alphabet, letters, longest or self.longest, self.max_states)

    def task(self, letters: Iterable[str] | None, like_target: bool = False) -> Task:
        """None merges no letters, and `like_target` none that a target tells apart."""
        used = None if letters is None else frozenset(letters)
        with self._lock:
            if (used, like_target) not in self._tasks:
                self._tasks[used, like_target] = self._new_task(used, like_target)
            return self._tasks[used, like_target]

    def _new_task(self, letters: frozenset[str] | None, like_target: bool) -> Task:
        table = self.table(letters or ())
        if letters is None:
            table = table.split_by(self.alphabet.letters, 0)
        elif like_target:
            traits = [letter_traits(problem.target, self.alphabet) for problem in self.problems]
            table = table.split_by(list(zip(*traits, strict=True)), int(table.classes.argmin()))
        classes = table.classes.tobytes()
        if classes not in self._chains:
            self._chains[classes] = [self._chain(problem, table) for problem in self.problems]
        return Task(table, self._chains[classes], self.symmetry, self.lengths)

    @property
    def _edge_limit(self) -> int:
        return max(self.max_states, MAX_STATES // 8)

    def _transducer(self, problem: Problem, table: RuleTable) -> Transducer:
        """What emits the table's letters: the model, and beside it the rule's picks."""
        model = transducer_over(problem.model, self.alphabet)
        if table.picks is None:
            return model
        if len(model.edges.source) * len(table.picks.edges.source) > self._edge_limit:
            raise LimitError(
                f"the product of model and hit rule has over {self._edge_limit:,} edges; "
                "raise --max-states"
            )
        return model.beside(table.picks, len(self.alphabet.letters))

    def _chain(self, problem: Problem, table: RuleTable) -> Chain:
        model = self._transducer(problem, table)
        return build_chain(
            model, problem.target, self.alphabet, table.classes, problem.length, self._edge_limit
        )

    def letter_groups(self, seeds: PackedSeeds) -> list[tuple[Ints, list[str]]]:
        """Group seeds by the letters they use, so that no value depends on a seed's neighbours."""
        groups: list[tuple[Ints, list[str]]] = [(np.arange(len(seeds)), [])] if len(seeds) else []
        for letter in self.alphabet.seed_letters:
            if letter in (self.alphabet.joker, self.alphabet.must_match):
                continue
            has = has_letter(seeds, letter)
            if has.any():
                with_it = [(rows[has[rows]], [*used, letter]) for rows, used in groups]
                without = [(rows[~has[rows]], used) for rows, used in groups]
                groups = [(rows, used) for rows, used in with_it + without if len(rows)]
        return groups

    def groups(self, seeds: PackedSeeds) -> Iterator[tuple[Ints, Task]]:
        for rows, letters in self.letter_groups(seeds):
            yield rows, self.task(letters)

    @cached_property
    def support(self) -> Plan:
        """The same targets under a model that gives every alignment a chance."""
        letters = self.alphabet.letters
        uniform = Model.bernoulli(probabilities=dict.fromkeys(letters, 1 / len(letters)))
        return Plan([replace(problem, model=uniform) for problem in self.problems], self.max_states)
