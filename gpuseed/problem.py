"""The question that every command asks of a seed."""

from __future__ import annotations

from dataclasses import dataclass, field

from gpuseed.checks import check_int, check_type, set_fields
from gpuseed.models.dfa import longest_word
from gpuseed.models.model import Model, check_emitted
from gpuseed.models.target import Target, letter_traits
from gpuseed.rules.hit_rule import HitRule, conditions_of
from gpuseed.seeds.alphabet import DNA, Alphabet

DEFAULT_LENGTH = 64
MAX_LENGTH = 1_000_000


@dataclass(frozen=True, kw_only=True)
class Problem:
    """Sensitivity is P(target and hit) / P(target) under the model.

    Attributes:
        model: The distribution of alignments. By default Bernoulli, with identity 0.7.
        length: The number of columns. By default 64, or any if the target has an automaton.
        rule: What counts as a hit.
        target: Which alignments count.
        alphabet: The letters of alignments and seeds.
    """

    model: Model = field(default_factory=Model.bernoulli)
    length: int | None = None
    rule: HitRule = field(default_factory=HitRule)
    target: Target = field(default_factory=Target)
    alphabet: Alphabet = DNA

    def __post_init__(self) -> None:
        kinds = {"model": Model, "rule": HitRule, "target": Target, "alphabet": Alphabet}
        for name, kind in kinds.items():
            check_type(getattr(self, name), kind, name)
        if self.length is not None:
            set_fields(self, length=check_int(self.length, "length", 1, MAX_LENGTH))
        elif self.target.automaton is None:
            set_fields(self, length=DEFAULT_LENGTH)
        check_emitted(self.model, self.alphabet)
        letter_traits(self.target, self.alphabet)
        for condition in conditions_of(self.rule):
            condition.check(self.alphabet)


def check_problem(problem: Problem | None) -> Problem:
    return Problem() if problem is None else check_type(problem, Problem, "problem")


def longest_alignment(problem: Problem) -> int:
    automaton = problem.target.automaton
    return problem.length or (longest_word(automaton) if automaton else 0)
