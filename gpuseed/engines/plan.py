"""The problems of one call, and the Task that each seed needs for them."""

from __future__ import annotations

import threading
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from gpuseed.engines.task import Task
from gpuseed.errors import LimitError
from gpuseed.models.chain import Chain, build_chain
from gpuseed.models.model import Model, transducer_over
from gpuseed.models.target import letter_traits
from gpuseed.models.transducer import Ints, Transducer
from gpuseed.problem import Problem, longest_alignment
from gpuseed.rules.condition import Symmetry
from gpuseed.rules.hit_rule import conditions_of
from gpuseed.rules.table import MAX_STATES, RuleTable, Use, check_max_states
from gpuseed.seeds.packed import PackedSeeds, has_letter, spans


class Sampling(NamedTuple):
    """All that an estimate depends on, beyond the problem."""

    samples: int
    random_seed: int


class Spans(NamedTuple):
    """Of a family's members. Each is 0 where the task does not depend on it."""

    shortest: int = 0
    longest: int = 0


_ANY_SPANS = Spans()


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
    reads_longest_span = False

    def __init__(
        self,
        problems: Sequence[Problem],
        max_states: int | None = None,
        sampling: Sampling | None = None,
    ) -> None:
        self.problems = problems
        self.problem = problems[0]
        self.alphabet = self.problem.alphabet
        self.max_states = check_max_states(max_states)
        self.sampling = sampling
        self.use = Use.SUMS if sampling is None else Use.SAMPLES
        self.longest = max(map(longest_alignment, problems))
        self.has_gaps = any(problem.model.p_indel for problem in problems)
        self.conditions = conditions_of(self.problem.rule)
        self.is_plain = not self.conditions
        self.symmetry = min((one.symmetry for one in self.conditions), default=Symmetry.FAMILIES)
        if not all(map(_reads_the_same_backwards, problems)):
            self.symmetry = Symmetry.NONE
        self._tasks: dict[tuple[frozenset[str] | None, Spans, bool], Task] = {}
        self._chains: dict[tuple[bytes, Spans], list[Chain]] = {}
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.problems, self.max_states, self.sampling)

    @property
    def mirrors_agree(self) -> bool:
        """Whether a seed and its mirror image must have the same value."""
        return self.symmetry >= Symmetry.SEEDS

    @property
    def reads_shortest_span(self) -> bool:
        return any(condition.reads_span for condition in self.conditions)

    @property
    def reads_spans(self) -> bool:
        """Whether seeds of different spans need different tasks."""
        return self.reads_shortest_span or self.reads_longest_span

    def table(
        self, letters: Iterable[str], spans: Spans = _ANY_SPANS, use: Use | None = None
    ) -> RuleTable:
        """For seeds that use `letters`, the joker and the must-match."""
        return RuleTable.of(
            self.conditions,
            self.alphabet,
            letters,
            self.longest,
            self.max_states,
            has_gaps=self.has_gaps,
            span=spans.shortest,
            use=use or self.use,
        )

    def task(
        self, letters: Iterable[str] | None, spans: Spans = _ANY_SPANS, like_target: bool = False
    ) -> Task:
        """None merges no letters, and `like_target` none that a target tells apart."""
        key = (None if letters is None else frozenset(letters), spans, like_target)
        with self._lock:
            if key not in self._tasks:
                self._tasks[key] = self._new_task(*key)
            return self._tasks[key]

    def _new_task(self, letters: frozenset[str] | None, spans: Spans, like_target: bool) -> Task:
        table = self.table(letters or (), spans)
        if letters is None:
            table = table.split_by([*self.alphabet.letters, None], 0)
        elif like_target:
            traits = [letter_traits(problem.target, self.alphabet) for problem in self.problems]
            table = table.split_by(list(zip(*traits, strict=True)), int(table.classes.argmin()))
        key = (table.classes.tobytes(), spans)
        if key not in self._chains:
            self._chains[key] = [self._chain(problem, table) for problem in self.problems]
        return Task(table, self._chains[key], self.symmetry, self.lengths)

    @property
    def _edge_limit(self) -> int:
        return max(self.max_states, MAX_STATES // 8)

    def _with_picks(self, model: Transducer, table: RuleTable) -> Transducer:
        """What emits the table's letters: the model, and beside it the rule's picks."""
        if table.picks is None:
            return model
        if len(model.edges.source) * len(table.picks.edges.source) > self._edge_limit:
            raise LimitError(
                f"the product of model and hit rule has over {self._edge_limit:,} edges; "
                "raise --max-states, or sample with --estimate"
            )
        return model.beside(table.picks, len(table.classes) // 2)

    def _chain(self, problem: Problem, table: RuleTable) -> Chain:
        model = self._with_picks(transducer_over(problem.model, self.alphabet), table)
        return build_chain(
            model,
            problem.target,
            self.alphabet,
            table.sources,
            table.classes,
            problem.length,
            self._edge_limit,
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

    def span_groups(self, seeds: PackedSeeds, rows: Ints) -> Iterator[tuple[Ints, Spans]]:
        """Group some rows by their spans, as far as those matter."""
        if not self.reads_spans:
            yield rows, _ANY_SPANS
            return
        pairs = np.zeros((len(rows), 2), dtype=np.int64)
        if self.reads_shortest_span:
            pairs[:, 0] = spans(seeds[rows], np.minimum)
        if self.reads_longest_span:
            pairs[:, 1] = spans(seeds[rows])
        for pair in np.unique(pairs, axis=0):
            yield rows[(pairs == pair).all(axis=1)], Spans(*pair.tolist())

    def groups(self, seeds: PackedSeeds, like_target: bool = False) -> Iterator[tuple[Ints, Task]]:
        for alike, letters in self.letter_groups(seeds):
            for rows, own_spans in self.span_groups(seeds, alike):
                yield rows, self.task(letters, own_spans, like_target)

    @cached_property
    def support(self) -> Plan:
        """The same targets under a model that gives every alignment a chance."""
        letters = self.alphabet.letters
        uniform = Model.bernoulli(probabilities=dict.fromkeys(letters, 1 / len(letters)))
        problems = []
        for problem in self.problems:
            model = uniform.with_indels(0.5 if problem.model.p_indel else 0)
            problems.append(replace(problem, model=model, worst_case=None))
        support = Plan(problems, self.max_states)
        support.use = Use.SUPPORT
        return support
