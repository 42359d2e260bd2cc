"""The words that a plot uses for seeds and problems."""

from __future__ import annotations

from collections.abc import Sequence

from gpuseed.aligners.catalogue import preset_named
from gpuseed.display import changed_fields
from gpuseed.io.model_names import model_names
from gpuseed.models.model import share_of, unusual_transitions
from gpuseed.models.target import Target
from gpuseed.results import Results, problem_numbers
from gpuseed.rules.hit_rule import OPTIONS, HitRule, option_texts
from gpuseed.seeds.proteins import ProteinAlphabet

Words = dict[str, str]
"""A phrase for each option, such as {"minimizer": "minimizer 10"}."""
_LONGEST_LABEL = 44


def seed_labels(results: Results) -> list[str]:
    """Each row's name, or its aligner if it has that tool's seed, or else its spelling.

    Different seeds that would share a label are numbered.
    """
    names = results["name"].tolist() if "name" in results else [""] * len(results)
    labels = []
    seeds_by_label: dict[str, dict[str, int]] = {}
    for name, seed, at in zip(names, results.seed, problem_numbers(results).tolist(), strict=True):
        aligner = results.problems[at].aligner
        is_its_own = aligner is not None and preset_named(aligner).seed == seed
        label = name.encode(errors="backslashreplace").decode() or (is_its_own and aligner) or seed
        if len(label) > _LONGEST_LABEL:
            label = label[: _LONGEST_LABEL - 3] + "..."
        seeds = seeds_by_label.setdefault(label, {})
        number = seeds.setdefault(seed, len(seeds) + 1)
        labels.append(label if number == 1 else f"{label} ({number})")
    return labels


def _conditions(given: HitRule | Target) -> Words:
    """The options that are not at their default."""
    texts = option_texts(given) if isinstance(given, HitRule) else {}
    words = {}
    for name, value in changed_fields(given).items():
        label = name.replace("_", " ")
        is_short = type(value) in (int, float, str, tuple)
        words[name] = f"{label} {texts.get(name, value)}" if is_short else label
    return words


def problem_words(results: Results) -> list[Words]:
    """For each problem: its model, length, hit rule and target.

    Defaults and an aligner's own options are left out, unless they are swept.
    """
    models = [problem.model for problem in results.problems]
    bernoulli = [model for model in models if model.kind == "bernoulli"]
    names_transitions = any(unusual_transitions(model) is not None for model in bernoulli)
    names_indels = any(model.p_indel for model in models)
    swept = [name for name in OPTIONS if name in results]
    described = []
    for problem, model, name in zip(results.problems, models, model_names(models), strict=True):
        kind, _, number = name.partition(" ")
        words = {"model": f"{kind} model {number}".rstrip()}
        if model.kind == "bernoulli":
            words = {"model": f"identity {problem.identity:g}"}
            if names_transitions and "h" in model.letters:
                words["transitions"] = f"transitions {share_of(model, 'h'):g}"
        if problem.length:
            words["length"] = f"length {problem.length}"
        rule = _conditions(problem.rule)
        if problem.aligner is not None:
            words["aligner"] = problem.aligner
            own = _conditions(preset_named(problem.aligner).rule)
            rule = {key: word for key, word in rule.items() if key in swept or word != own.get(key)}
        elif isinstance(problem.alphabet, ProteinAlphabet):
            words["alphabet"] = ", ".join(["protein", *problem.alphabet.arguments()])
        for option in swept:
            label, value = option.replace("_", " "), getattr(problem.rule, option)
            rule.setdefault(option, f"no {label}" if value is None else f"{label} {value}")
        if names_indels:
            rule["indels"] = f"indels {model.p_indel:g}"
        described.append(words | rule | _conditions(problem.target))
    return described


def shared_words(each: Sequence[Words]) -> Words:
    return {
        name: word for name, word in each[0].items() if all(one.get(name) == word for one in each)
    }


def caption(results: Results) -> str:
    """What all the rows assume."""
    parts = list(shared_words(problem_words(results)).values())
    if "estimate" in results:
        verb = "estimated" if results["estimate"].all() else "partly estimated"
        parts.append(f"{verb} from {results._settings['samples']:,} samples")
    if "observed" in results and len(results.problems) > 1:
        parts.append("circles observed")
    return ", ".join(parts)
