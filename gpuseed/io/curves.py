"""Which rows of a result belong on one curve, and what tells the curves apart."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

from gpuseed.aligners.catalogue import preset_named
from gpuseed.display import changed_fields
from gpuseed.errors import InputError
from gpuseed.io.model_files import PRESETS, load_model
from gpuseed.models.model import share_of, unusual_transitions
from gpuseed.models.spread import spread_over
from gpuseed.models.target import Target
from gpuseed.problem import Problem
from gpuseed.rules.hit_rule import HitRule, option_texts
from gpuseed.seeds.proteins import ProteinAlphabet


class Series(NamedTuple):
    """Problems that differ only along the axis."""

    label: str
    places: dict[int, float]  # For each problem's number, where it stands. In rising order.


def conditions(given: HitRule | Target) -> list[str]:
    """What differs from the default, in words."""
    texts = option_texts(given) if isinstance(given, HitRule) else {}
    words = []
    for name, value in changed_fields(given).items():
        label = name.replace("_", " ")
        is_short = type(value) in (int, float, str, tuple)
        words.append(f"{label} {texts.get(name, value)}" if is_short else label)
    return words


def rule_words(problem: Problem) -> list[str]:
    """The aligner and what overrides it, or else the hit rule; and the gaps."""
    words = conditions(problem.rule)
    if problem.aligner is not None:
        its_own = conditions(preset_named(problem.aligner).rule)
        words = [problem.aligner, *(word for word in words if word not in its_own)]
    elif isinstance(problem.alphabet, ProteinAlphabet):
        words = ["protein", *problem.alphabet.arguments(), *words]
    if problem.model.p_indel:
        words.append(f"indels {problem.model.p_indel:g}")
    return words


def shared_rule_words(problems: Sequence[Problem]) -> list[str]:
    each = [rule_words(problem) for problem in problems]
    return [word for word in each[0] if all(word in words for words in each)]


def model_name(problem: Problem) -> str:
    """Without its gaps."""
    model = problem.model
    if model.kind != "bernoulli":
        preset = next((name for name in PRESETS if load_model(name) == model.with_indels(0)), None)
        return f"{preset or model.kind} model"
    transition = unusual_transitions(model)
    if transition is None:
        return f"identity {problem.identity:g}"
    return f"identity {problem.identity:g}, transitions {transition:g}"


def _other_letters(problem: Problem) -> list[float]:
    probabilities = problem.model.parameters["probabilities"]
    letters = sorted(
        set(problem.model.letters)
        - set(spread_over(problem.alphabet, problem.model.letters).matches)
    )
    return [probabilities.get(letter, 0) for letter in letters]


def _mismatch_shares(problem: Problem) -> Hashable:
    """None at identity 1, which lies on any such curve."""
    others = _other_letters(problem)
    return tuple(round(p / sum(others), 6) for p in others) if sum(others) else None


def _transition(problem: Problem) -> Hashable:
    if "h" in problem.model.parameters["probabilities"]:
        return round(share_of(problem.model, "h"), 12)
    return _mismatch_shares(problem)


def _setting(problem: Problem) -> Hashable:
    """What no curve may change."""
    return problem.target, problem.aligner, repr(problem.rule), repr(problem.alphabet)


def _grouped(keys: Sequence[Hashable]) -> list[list[int]]:
    groups: dict[Hashable, list[int]] = {}
    for at, key in enumerate(keys):
        groups.setdefault(key, []).append(at)
    return list(groups.values())


def _along_identity(problems: Sequence[Problem]) -> list[list[int]]:
    """As identity varies, either the kinds of mismatch keep their shares, or transitions stay."""

    def by(trait: Callable[[Problem], Hashable]) -> list[list[int]]:
        traits = [trait(problem) for problem in problems]
        usual = next((one for one in traits if one is not None), None)
        keys = []
        for problem, own in zip(problems, traits, strict=True):
            fixed = (problem.length, problem.model.p_indel, _setting(problem))
            keys.append((fixed, usual if own is None else own))
        return _grouped(keys)

    return min(by(_mismatch_shares), by(_transition), key=len)


def _along_length(problems: Sequence[Problem]) -> list[list[int]]:
    keys = [(repr(one.model.parameters), one.model.p_indel, _setting(one)) for one in problems]
    return _grouped(keys)


def _along_indels(problems: Sequence[Problem]) -> list[list[int]]:
    """With independent columns, the identity stays as gaps take the place of mismatches."""

    def without_gaps(problem: Problem) -> str:
        if problem.model.kind == "bernoulli":
            return model_name(problem)
        return repr(problem.model.with_indels(0).parameters)

    return _grouped([(one.length, without_gaps(one), _setting(one)) for one in problems])


def _traits(problem: Problem, axis: str, shared: list[str]) -> list[str]:
    words = [word for word in rule_words(problem) if word not in shared]
    target = ", ".join(conditions(problem.target))
    if axis == "indels":
        rule = ", ".join(word for word in words if not word.startswith("indels"))
        return [rule, f"length {problem.length}", model_name(problem), target]
    rule = ", ".join(words)
    if axis == "length":
        return [rule, model_name(problem), target]
    return [rule, f"length {problem.length}", model_name(problem).partition(", ")[2], target]


def series_of(problems: Sequence[Problem]) -> tuple[str, list[Series]]:
    """Of "identity", "length" and "indels", the axis with the fewest curves, and those curves."""
    options = {}
    if all(problem.model.kind == "bernoulli" for problem in problems):
        options["identity"] = _along_identity(problems)
    if all(problem.length for problem in problems):
        options["length"] = _along_length(problems)
    if len({problem.model.p_indel for problem in problems}) > 1:
        options["indels"] = _along_indels(problems)
    if not options:
        raise InputError("a curve needs several identities or lengths, such as -p 0.5:0.95:0.01")
    axis = min(options, key=lambda name: len(options[name]))

    def place(at: int) -> float:
        if axis == "indels":
            return problems[at].model.p_indel
        return problems[at].identity if axis == "identity" else problems[at].length or 0

    groups = [sorted(group, key=place) for group in options[axis]]
    shared = shared_rule_words(problems)
    traits = [_traits(problems[group[0]], axis, shared) for group in groups]
    differing = [at for at, values in enumerate(zip(*traits, strict=True)) if len(set(values)) > 1]
    labels = [", ".join(filter(None, (own[at] for at in differing))) for own in traits]
    if len(set(labels)) < len(labels):
        labels = [f"{label or 'problem'} ({number})" for number, label in enumerate(labels, 1)]
    return axis, [
        Series(label, {at: place(at) for at in group})
        for label, group in zip(labels, groups, strict=True)
    ]
