"""The problems of one call, and the Task that each seed needs for them."""

from __future__ import annotations

import threading
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from gpuseed.aligners.preset_rules import options_from_seed, rule_for_seed
from gpuseed.arrays import Ints
from gpuseed.errors import ExactLimitError, LimitError
from gpuseed.models.chain import Chain, build_chain
from gpuseed.models.model import Model, transducer_over
from gpuseed.models.target import letter_traits
from gpuseed.models.transducer import Transducer
from gpuseed.planning.task import Task
from gpuseed.problem import NO_OBJECTIVE, Problem, longest_alignment, objective_of
from gpuseed.rules.condition import Condition, Symmetry
from gpuseed.rules.hit_rule import DEFAULTS, HitRule, conditions_of
from gpuseed.rules.table import MAX_STATES, RuleTable, Use, check_max_states
from gpuseed.seeds.family import weight_and_span
from gpuseed.seeds.packed import PackedSeeds, has_letter, spans, unpack_seeds


class Draws(NamedTuple):
    """How many alignments an estimate draws, and from which random seed."""

    samples: int
    random_seed: int


class SeedShape(NamedTuple):
    """What a task needs to know of a seed or family. A number is 0 where it does not matter."""

    shortest: int = 0  # Of its members' spans.
    longest: int = 0
    weight: int = 0  # Of the shortest member, rounded down.
    can_find: bool = True  # False if the rule asks for more than fits into the alignment.


_ANY_SHAPE = SeedShape()


def _is_reversible(problem: Problem) -> bool:
    """Whether it is proved that model and target treat an alignment and its reverse alike.

    All the conditions on mismatches and scores do: a prefix lies between 0 and the total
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
    gives_sensitivity = True  # A subclass may compute another probability.

    def __init__(
        self,
        problems: Sequence[Problem],
        max_states: int | None = None,
        sampling: Draws | None = None,
    ) -> None:
        self.problems = problems
        self.problem = problems[0]
        self.objective = objective_of(self.problem)
        self.alphabet = self.problem.alphabet
        self.max_states = check_max_states(max_states)
        self.sampling = sampling
        self.use = Use.SUMS if sampling is None else Use.SAMPLES
        self.longest = max(map(longest_alignment, problems))
        self.has_gaps = any(problem.model.p_indel for problem in problems)
        self.rule = self.problem.rule
        self.conditions = conditions_of(self.rule)
        self.is_plain = not self.conditions
        self.symmetry = min((one.symmetry for one in self.conditions), default=Symmetry.FAMILIES)
        if not (self.objective.treats_mirrors_alike and all(map(_is_reversible, problems))):
            self.symmetry = Symmetry.NONE
        self._tasks: dict[tuple[frozenset[str] | None, SeedShape, bool], Task] = {}
        self._chains: dict[tuple[bytes, SeedShape], list[Chain]] = {}
        self._by_use: dict[Use, Plan] = {}
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.problems, self.max_states, self.sampling)

    @property
    def mirrors_agree(self) -> bool:
        """Whether a seed and its mirror image must have the same value."""
        return self.symmetry >= Symmetry.SEEDS

    @property
    def reads_shortest_span(self) -> bool:
        return self.problem._follows_seed or any(one.reads_span for one in self.conditions)

    @property
    def _asks_much(self) -> bool:
        """Whether the rule is so large that it pays to find the seeds that cannot meet it."""
        return any(2 * one.columns_needed([1]) > self.longest for one in self.conditions)

    @property
    def reads_shapes(self) -> bool:
        """Whether seeds of different shapes need different tasks."""
        return self.reads_shortest_span or self.reads_longest_span or self._asks_much

    @property
    def common_rule(self) -> HitRule:
        """The hit rule, without the options that an aligner derives from each seed."""
        if not self.problem._follows_seed:
            return self.rule
        names = options_from_seed(self.problem.aligner, self.rule)
        return replace(self.rule, **{name: DEFAULTS[name] for name in names})

    def conditions_for(self, shape: SeedShape) -> list[Condition]:
        aligner = self.problem.aligner
        if aligner is None or not self.problem._follows_seed or shape == _ANY_SHAPE:
            return self.conditions
        return conditions_of(rule_for_seed(aligner, self.rule, shape.weight, shape.shortest))

    def _columns_for(self, shape: SeedShape) -> int:
        """The most columns that a task for such seeds will read."""
        return self.longest

    def table(
        self, letters: Iterable[str], shape: SeedShape = _ANY_SHAPE, use: Use | None = None
    ) -> RuleTable:
        """The hit rule's table for seeds that use `letters`, the joker and the must-match."""
        return RuleTable.of(
            [one.within(self._columns_for(shape)) for one in self.conditions_for(shape)],
            self.alphabet,
            letters,
            self.longest if shape.can_find else 0,
            self.max_states,
            has_gaps=self.has_gaps,
            span=shape.shortest,
            use=use or self.use,
        )

    def task(
        self,
        letters: Iterable[str] | None,
        shape: SeedShape = _ANY_SHAPE,
        like_target: bool = False,
    ) -> Task:
        """The task for seeds that use `letters`. Column letters that they treat alike are merged.

        None keeps all column letters apart, and `like_target` those that a target tells apart.
        """
        key = (None if letters is None else frozenset(letters), shape, like_target)
        with self._lock:
            if key not in self._tasks:
                self._tasks[key] = self._new_task(*key)
            return self._tasks[key]

    def _new_task(
        self, letters: frozenset[str] | None, shape: SeedShape, like_target: bool
    ) -> Task:
        table = self.table(letters or (), shape)
        if letters is None:
            table = table.split_by([*self.alphabet.letters, None], 0)
        elif like_target:
            traits = [letter_traits(problem.target, self.alphabet) for problem in self.problems]
            table = table.split_by(list(zip(*traits, strict=True)), int(table.classes.argmin()))
        key = (table.classes.tobytes(), shape)
        if key not in self._chains:
            self._chains[key] = self._new_chains(table, shape)
        return Task(table, self._chains[key], self.symmetry, self.lengths)

    def _new_chains(self, table: RuleTable, shape: SeedShape) -> list[Chain]:
        try:
            return [self._chain(problem, table, shape) for problem in self.problems]
        except LimitError as error:
            if table.is_signed:
                raise ExactLimitError(str(error)) from None  # A sampler draws such picks itself.
            raise

    def for_use(self, use: Use) -> Plan:
        """The same plan, with the form of the rule's random picks that suits that use."""
        with self._lock:
            if use not in self._by_use:
                other = object.__new__(type(self))
                vars(other).update(vars(self), use=use, _tasks={}, _chains={})
                self._by_use[use] = other
            return self._by_use[use]

    @property
    def _edge_limit(self) -> int:
        return max(self.max_states, MAX_STATES // 8)

    def _with_picks(self, model: Transducer, table: RuleTable) -> Transducer:
        """The product of the model and the rule's random picks, to emit the table's letters."""
        if table.picks is None:
            return model
        if len(model.edges.source) * len(table.picks.edges.source) > self._edge_limit:
            raise LimitError(
                f"the product of model and hit rule has over {self._edge_limit:,} edges; "
                "raise --max-states"
            )
        return model.beside(table.picks, len(table.classes) // 2)

    def _chain(self, problem: Problem, table: RuleTable, shape: SeedShape) -> Chain:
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

    def shape_groups(self, seeds: PackedSeeds, rows: Ints) -> Iterator[tuple[Ints, SeedShape]]:
        """Group some rows by their shapes, as far as those matter."""
        if not self.reads_shapes:
            yield rows, _ANY_SHAPE
            return
        own = seeds[rows]
        shapes = np.tile(np.array(_ANY_SHAPE, dtype=np.int64), (len(rows), 1))
        shortest, longest, weight, can_find = shapes.T
        if self.reads_shortest_span:
            shortest[:] = spans(own, np.minimum)
        if self.reads_longest_span:
            longest[:] = spans(own)
        if self.problem._follows_seed:
            weight[:] = [weight_and_span(seed, self.alphabet)[0] for seed in unpack_seeds(own)]
        if self._asks_much:
            can_find[:] = list(map(self._can_find, unpack_seeds(own)))
        for shape in np.unique(shapes, axis=0):
            yield rows[(shapes == shape).all(axis=1)], SeedShape(*shape.tolist())

    def _can_find(self, seed: str) -> bool:
        members = [len(member) for member in seed.split(",")]
        return all(one.columns_needed(members) <= self.longest for one in self.conditions)

    def kinds(self, seeds: PackedSeeds) -> Iterator[tuple[Ints, list[str], SeedShape]]:
        """Rows that can share a task, with the letters that they use and their shape."""
        for alike, letters in self.letter_groups(seeds):
            for rows, shape in self.shape_groups(seeds, alike):
                yield rows, letters, shape

    def groups(self, seeds: PackedSeeds, like_target: bool = False) -> Iterator[tuple[Ints, Task]]:
        for rows, letters, shape in self.kinds(seeds):
            yield rows, self.task(letters, shape, like_target)

    @cached_property
    def support(self) -> Plan:
        """The same targets under a model that gives every alignment a chance."""
        letters = self.alphabet.letters
        uniform = Model.bernoulli(probabilities=dict.fromkeys(letters, 1 / len(letters)))
        problems = []
        for problem in self.problems:
            model = uniform.with_indels(0.5 if problem.model.p_indel else 0)
            problems.append(replace(problem, model=model, **NO_OBJECTIVE))
        support = Plan(problems, self.max_states)
        support.use = Use.SUPPORT
        return support
