"""The question that every command asks of a seed."""

from __future__ import annotations

from dataclasses import InitVar, dataclass, field, fields, replace
from functools import cache
from inspect import Parameter, Signature, signature
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

from gpuseed.aligners.catalogue import preset_named
from gpuseed.aligners.preset_rules import options_from_seed, rule_for_seed, with_given_options
from gpuseed.arguments import (
    DEFAULT_MODEL,
    UNSAID,
    USUAL_RULE,
    Origin,
    as_first_given,
    chosen_in_a_copy,
    filled_in,
    those_given,
)
from gpuseed.checks import check_choice, check_int, check_type, quoted, set_fields
from gpuseed.errors import InputError
from gpuseed.models.dfa import longest_word
from gpuseed.models.model import Model, check_emitted, identity_arguments, identity_of
from gpuseed.models.target import Target, letter_traits
from gpuseed.rules.hit_rule import HitRule, conditions_of, given_options, option_texts
from gpuseed.rules.options import flag_of
from gpuseed.seeds.alphabet import DNA, Alphabet
from gpuseed.seeds.family import weight_and_span
from gpuseed.seeds.matrices import Matrix
from gpuseed.seeds.proteins import Groups, ProteinAlphabet

if TYPE_CHECKING:
    from gpuseed.objectives.base import Objective

DEFAULT_LENGTH = 64
MAX_LENGTH = 1_000_000
_ANY_ALIGNMENT = Target()


def _objective(path: str, default: bool | None = False) -> Any:
    """The field that asks for an objective. They import this file, so it names them by text."""
    return field(default=default, metadata={"objective": path})


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Problem:
    """Sensitivity is P(target and hit) / P(target) under the model.

    Args:
        identity: In place of a model: the probability of a match, in independent columns.
        p_transition: With it, that of a transition. By default half of the mismatches.
        p_indel: The probability that a column is a gap. It goes with a model too.
        model: The distribution of alignments. By default independent columns, with identity 0.7.
        length: The number of columns. By default 64, or any if the target has an automaton.
        rule: What counts as a hit. By default one hit. Its options override an aligner's.
        target: Which alignments count.
        alphabet: The letters of alignments and seeds: "dna", "iupac", "protein" or an Alphabet. By
            default DNA, unless another argument is for proteins.
        groups: For proteins: the residues that a `#` takes as alike, such as "diamond" or
            "A KR EDNQ ...". A mapping gives groups to each of several seed letters.
        matrix: For proteins: a name, or the result of `load_matrix`. By default "blosum62".
        aligner: A name from `presets`, such as "minimap2:map-ont". It brings the tool's hit rule,
            its alphabet, its seed where none is given, and its limits on the seeds of a search.
        conservation: Add that column to results, and rank seeds by it.
        worst_case: "hits" or "coverage", with a target of `max_mismatches`: add the least of both
            over all its alignments to results, and rank seeds by this one first.
    """

    model: Model
    length: int | None
    rule: HitRule
    target: Target
    alphabet: Alphabet
    aligner: str | None
    conservation: bool = _objective("conservation:Conservation")
    worst_case: str | None = _objective("worst_case:WorstCase", default=None)
    # This is not a field, but `dataclasses.replace` passes it on to a copy.
    _origin: InitVar[Origin | None] = None

    def __init__(
        self,
        *,
        identity: float | None = None,
        p_transition: float | None = None,
        p_indel: float | None = None,
        model: Model = DEFAULT_MODEL,
        length: int | None = None,
        rule: HitRule = USUAL_RULE,
        target: Target = _ANY_ALIGNMENT,
        alphabet: Alphabet | str = UNSAID,
        groups: Groups | None = None,
        matrix: Matrix | str | None = None,
        aligner: str | None = None,
        conservation: bool = False,
        worst_case: str | None = None,
        _origin: Origin | None = None,
        **objectives: Any,
    ) -> None:
        if isinstance(model, str):
            raise InputError(
                f"model must be a gpuseed.Model, such as gpuseed.load_model({quoted(model)})"
            )
        check_type(model, Model, "model")
        check_type(rule, HitRule, "rule")
        check_type(target, Target, "target")
        if unknown := objectives.keys() - NO_OBJECTIVE.keys():
            raise TypeError(f"Problem() got an unexpected keyword argument {min(unknown)!r}")
        aligner = None if aligner is None else preset_named(aligner).name
        given = those_given(
            identity=identity,
            p_transition=p_transition,
            p_indel=p_indel,
            model=model,
            rule=rule,
            alphabet=alphabet,
            groups=groups,
            matrix=matrix,
        )
        chosen = frozenset(given_options(rule))
        if _origin is not None:
            given = as_first_given(given, _origin)
            chosen = chosen_in_a_copy(given.get("rule", USUAL_RULE), aligner, _origin)
        if length is not None:
            length = check_int(length, "length", 1, MAX_LENGTH)
        elif target.automaton is None:
            length = DEFAULT_LENGTH
        filled = filled_in(aligner, chosen, given)
        follows_seed = bool(set(options_from_seed(aligner, filled["rule"])) - chosen)
        set_fields(self, **filled, length=length, target=target)
        set_fields(self, conservation=conservation, worst_case=worst_case, **objectives)
        set_fields(self, _origin=Origin(given, filled, chosen, follows_seed))
        self._check_parts_agree()

    @property
    def _follows_seed(self) -> bool:
        """Whether the aligner derives a part of the rule from each seed. See `rule_for`."""
        origin = _origin_of(self)
        return origin is not None and origin.follows_seed

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Problem):
            return NotImplemented
        names = ["_follows_seed", *(one.name for one in fields(self))]
        return all(getattr(self, name) == getattr(other, name) for name in names)

    def _check_parts_agree(self) -> None:
        check_emitted(self.model, self.alphabet)
        letter_traits(self.target, self.alphabet)  # It checks the target's scores and letters.
        for condition in conditions_of(self.rule):
            condition.check(self.alphabet)
        if self.model.p_indel and self.target.automaton is not None:
            raise InputError("a target's automaton has no letter for a gap; give --p-indel 0")
        asked = objective_option(self)
        for name, value in asked.items():
            kind = objective_type(name)
            if kind.choices:
                check_choice(value, name, kind.choices)
            else:
                check_type(value, bool, name)
            kind(value).check(self)
        if len(asked) > 1:
            raise InputError(f"{' and '.join(map(flag_of, asked))} each rank the seeds; give one")

    @property
    def identity(self) -> float:
        """The probability of a match, if columns are independent. Otherwise NaN."""
        return identity_of(self.model, self.alphabet)

    def __repr__(self) -> str:
        parts = [identity_arguments(self.model) or f"model={self.model!r}", f"length={self.length}"]
        if self.rule != _rule_of(self.aligner) or has_one_rule_for_all_seeds(self):
            parts.append(f"rule={self.rule!r}")
        if self.target != _ANY_ALIGNMENT:
            parts.append(f"target={self.target!r}")
        if isinstance(self.alphabet, ProteinAlphabet):
            parts += ["alphabet='protein'", *self.alphabet.arguments()]
        elif self.alphabet != DNA:
            parts.append(f"alphabet={self.alphabet!r}")
        if self.aligner:
            parts.append(f"aligner={self.aligner!r}")
        parts += [f"{name}={value!r}" for name, value in objective_option(self).items()]
        return f"Problem({', '.join(parts)})"


_OBJECTIVES = {one.name: one for one in fields(Problem) if "objective" in one.metadata}
NO_OBJECTIVE: dict[str, Any] = {name: one.default for name, one in _OBJECTIVES.items()}
# `Problem` takes each objective's field as a keyword, so its signature lists those.
_keywords = signature(Problem.__init__).parameters.copy()
del _keywords["objectives"]
for _name, _default in NO_OBJECTIVE.items():
    _keywords.setdefault(_name, Parameter(_name, Parameter.KEYWORD_ONLY, default=_default))
vars(Problem.__init__)["__signature__"] = Signature(list(_keywords.values()))


@cache
def objective_type(name: str | None) -> type[Objective]:
    """The class that a field of Problem asks for. With no field, that is Sensitivity."""
    path = _OBJECTIVES[name].metadata["objective"] if name else "sensitivity:Sensitivity"
    kind: type[Objective] = resolve_name(f"gpuseed.objectives.{path}")
    return kind


def objective_option(problem: Problem) -> dict[str, Any]:
    """The field that asks for the problem's objective, with its value. Empty for sensitivity."""
    values = {name: getattr(problem, name) for name in NO_OBJECTIVE}
    return {name: value for name, value in values.items() if value is not NO_OBJECTIVE[name]}


def objective_flag(problem: Problem) -> str:
    return "".join(map(flag_of, objective_option(problem)))


def objective_of(problem: Problem) -> Objective:
    name, value = next(iter(objective_option(problem).items()), (None, True))
    return objective_type(name)(value)


def _origin_of(problem: Problem) -> Origin | None:
    """How the problem was made, or None if an earlier release pickled it."""
    return vars(problem).get("_origin")


def _rule_of(aligner: str | None) -> HitRule:
    return HitRule() if aligner is None else preset_named(aligner).rule


def rule_for(problem: Problem, seed: str) -> HitRule:
    """The problem's rule, with any option that its aligner derives from this seed or family."""
    if problem.aligner is None or not problem._follows_seed:
        return problem.rule
    return rule_for_seed(problem.aligner, problem.rule, *weight_and_span(seed, problem.alphabet))


def has_one_rule_for_all_seeds(problem: Problem) -> bool:
    """Whether an option that would follow from the seed was given, at the preset's own value."""
    return bool(options_from_seed(problem.aligner, problem.rule)) and not problem._follows_seed


def following_the_seed(problem: Problem) -> Problem:
    """The same problem, but with any such option left to the aligner."""
    origin = _origin_of(problem)
    assert origin is not None
    chosen = origin.chosen - set(options_from_seed(problem.aligner, problem.rule))
    return replace(problem, _origin=origin._replace(chosen=chosen))


def derived_options(problem: Problem, seed: str) -> dict[str, str]:
    """The options that neither the user nor the preset gave, as the command line spells them."""
    origin = _origin_of(problem)
    if problem.aligner is None or origin is None:
        return {}
    given = origin.arguments.get("rule", USUAL_RULE)
    before = option_texts(with_given_options(problem.aligner, given))
    texts = option_texts(rule_for(problem, seed))
    return {name: text for name, text in texts.items() if text != before.get(name)}


def with_length(problem: Problem, length: int) -> Problem:
    """Like `dataclasses.replace`, but quick enough for thousands of lengths."""
    other = object.__new__(Problem)
    vars(other).update(vars(problem), length=check_int(length, "length", 1, MAX_LENGTH))
    return other


def check_problem(problem: Problem | None) -> Problem:
    return Problem() if problem is None else check_type(problem, Problem, "problem")


def longest_alignment(problem: Problem) -> int:
    if problem.length is not None:
        return problem.length
    assert problem.target.automaton is not None
    return longest_word(problem.target.automaton)
