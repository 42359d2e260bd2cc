"""The columns that tell a seed's rows apart when it is evaluated under several problems."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from gpuseed.models.model import Model, identity_arguments, share_of
from gpuseed.problem import Problem
from gpuseed.results import TARGET_COLUMNS, Column, object_column
from gpuseed.rules.hit_rule import OPTIONS, HitRule


def _options_that_differ(problems: Sequence[Problem]) -> list[str]:
    """The hit rule's options that differ between problems with the same aligner, or with none."""
    first: dict[str | None, HitRule] = {}
    differing = set()
    for problem in problems:
        other = first.setdefault(problem.aligner, problem.rule)
        if other != problem.rule:
            differing |= {
                one for one in OPTIONS if getattr(other, one) != getattr(problem.rule, one)
            }
    return [name for name in OPTIONS if name in differing]


def _transitions_differ(problems: Sequence[Problem]) -> bool:
    """Whether all models are Bernoulli, and two differ in transitions but not identity or gaps."""
    models = {id(problem.model): problem.model for problem in problems}.values()
    if any(model.kind != "bernoulli" for model in models):
        return False
    shares = {(share_of(model, "1"), model.p_indel, share_of(model, "h")) for model in models}
    return len(shares) > len({others[:2] for others in shares})


def _models_differ(problems: Sequence[Problem]) -> bool:
    """Whether it takes more than `identity`, `p_transition` and `p_indel` to tell them apart."""
    first: dict[object, Model] = {}
    distinct = {id(problem.model): problem for problem in problems}.values()
    are_bernoulli = all(problem.model.kind == "bernoulli" for problem in distinct)
    for problem in distinct:
        model = problem.model
        shown = (problem.identity, share_of(model, "h"), model.p_indel) if are_bernoulli else None
        other = first.setdefault(shown, model)
        # One identity makes different models for DNA and for proteins, but they count as one.
        by_identity = are_bernoulli and identity_arguments(other) and identity_arguments(model)
        if not by_identity and other.with_indels(0) != model.with_indels(0):
            return True
    return False


def problem_columns(problems: Sequence[Problem], seeds: int) -> dict[str, Column]:
    """The aligner, and what tells a seed's rows apart if it has several."""
    columns = {}
    if len(problems) > 1:
        columns["identity"] = np.array([problem.identity for problem in problems])
        columns["length"] = object_column([problem.length for problem in problems])
    if any(problem.aligner for problem in problems):
        columns["aligner"] = object_column([problem.aligner or "" for problem in problems])
    for name in _options_that_differ(problems):
        values = [getattr(problem.rule, name) for problem in problems]
        show = OPTIONS[name].values.show
        cells = [
            value if value is None or isinstance(value, int) else show(value) for value in values
        ]
        columns[name] = object_column(cells)
    for name in TARGET_COLUMNS:
        values = [getattr(problem.target, name) for problem in problems]
        if len(set(values)) > 1:
            columns[name] = object_column(values)
    if _transitions_differ(problems):
        columns["p_transition"] = np.array([share_of(problem.model, "h") for problem in problems])
    if len({problem.model.p_indel for problem in problems}) > 1:
        columns["p_indel"] = np.array([float(problem.model.p_indel) for problem in problems])
    if _models_differ(problems):
        from gpuseed.io.model_names import model_names

        columns["model"] = object_column(model_names([problem.model for problem in problems]))
    return {name: np.tile(column, seeds) for name, column in columns.items()}
