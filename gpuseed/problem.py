"""The question that every command asks of a seed."""

from __future__ import annotations

from dataclasses import dataclass

from gpuseed.checks import check_int, check_type, quoted, set_fields
from gpuseed.errors import InputError
from gpuseed.models.dfa import longest_word
from gpuseed.models.model import Model, check_emitted, dna_arguments, identity_of
from gpuseed.models.target import Target, letter_traits
from gpuseed.rules.hit_rule import HitRule, conditions_of
from gpuseed.seeds.alphabet import DNA, Alphabet

DEFAULT_LENGTH = 64
MAX_LENGTH = 1_000_000
_DEFAULT_MODEL = Model.bernoulli()
_ONE_HIT = HitRule()
_ANY_ALIGNMENT = Target()


@dataclass(frozen=True, init=False, repr=False)
class Problem:
    """Sensitivity is P(target and hit) / P(target) under the model.

    Args:
        identity: In place of a model: the probability of a match, in independent DNA columns.
        p_transition: With it, that of a transition. By default half of the mismatches.
        model: The distribution of alignments. By default independent columns, with identity 0.7.
        length: The number of columns. By default 64, or any if the target has an automaton.
        rule: What counts as a hit.
        target: Which alignments count.
        alphabet: The letters of alignments and seeds.
    """

    model: Model
    length: int | None
    rule: HitRule
    target: Target
    alphabet: Alphabet

    def __init__(
        self,
        *,
        identity: float | None = None,
        p_transition: float | None = None,
        model: Model = _DEFAULT_MODEL,
        length: int | None = None,
        rule: HitRule = _ONE_HIT,
        target: Target = _ANY_ALIGNMENT,
        alphabet: Alphabet = DNA,
    ) -> None:
        if isinstance(model, str):
            raise InputError(
                f"model must be a gpuseed.Model, such as gpuseed.load_model({quoted(model)})"
            )
        check_type(model, Model, "model")
        check_type(rule, HitRule, "rule")
        check_type(target, Target, "target")
        check_type(alphabet, Alphabet, "alphabet")
        if identity is not None or p_transition is not None:
            if model is not _DEFAULT_MODEL:
                raise InputError(
                    "a model replaces identity and p_transition; give one or the other"
                )
            model = Model.bernoulli(identity, p_transition)
        if length is not None:
            length = check_int(length, "length", 1, MAX_LENGTH)
        elif target.automaton is None:
            length = DEFAULT_LENGTH
        check_emitted(model, alphabet)
        letter_traits(target, alphabet)  # It checks the target's scores and letters.
        for condition in conditions_of(rule):
            condition.check(alphabet)
        set_fields(self, model=model, length=length, rule=rule, target=target, alphabet=alphabet)

    @property
    def identity(self) -> float:
        """The probability of a match, if columns are independent. Otherwise NaN."""
        return identity_of(self.model, self.alphabet)

    def __repr__(self) -> str:
        parts = [dna_arguments(self.model) or f"model={self.model!r}", f"length={self.length}"]
        if self.rule != _ONE_HIT:
            parts.append(f"rule={self.rule!r}")
        if self.target != _ANY_ALIGNMENT:
            parts.append(f"target={self.target!r}")
        if self.alphabet != DNA:
            parts.append(f"alphabet={self.alphabet!r}")
        return f"Problem({', '.join(parts)})"


def check_problem(problem: Problem | None) -> Problem:
    return Problem() if problem is None else check_type(problem, Problem, "problem")


def longest_alignment(problem: Problem) -> int:
    if problem.length is not None:
        return problem.length
    assert problem.target.automaton is not None
    return longest_word(problem.target.automaton)
