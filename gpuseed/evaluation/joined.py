"""One table from the results of problems that had to be evaluated apart."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from gpuseed.evaluation.problem_columns import problem_columns
from gpuseed.problem import Problem
from gpuseed.results import Column, Results

_LEADING = ("seed", "sensitivity", "miss", "weight", "span", "selectivity")
_FILLERS = {"estimate": False, "density": 1.0}


def _column(results: Results, name: str, filler: object) -> Column:
    """That column, or a stand-in if this part lacks it. An exact value is its own interval."""
    if name in results.columns:
        return results._columns[name]
    value, _, end = name.rpartition("_")
    if end in ("low", "high"):
        return _column(results, value or "sensitivity", filler)
    return np.full(len(results), _FILLERS.get(name, filler))


def joined(problems: Sequence[Problem], parts: Sequence[tuple[list[int], Results]]) -> Results:
    """Each part has the same number of seeds, under the problems with those numbers."""
    seeds = parts[0][1].candidates
    places = [np.add.outer(np.arange(seeds) * len(problems), numbers) for numbers, _ in parts]
    order = np.argsort(np.concatenate([place.ravel() for place in places]))
    of_problems = problem_columns(problems, seeds)
    present = {name: column for _, results in parts for name, column in results._columns.items()}
    columns = {}
    for name in dict.fromkeys([*_LEADING, *of_problems, *present]):
        if name in of_problems:
            columns[name] = of_problems[name]
        elif name in present:
            filler = np.nan if present[name].dtype.kind == "f" else None
            own = [_column(results, name, filler) for _, results in parts]
            columns[name] = np.concatenate(own)[order]
    settings = {key: value for _, results in parts for key, value in results._settings.items()}
    engines = dict.fromkeys(results.engine for _, results in parts)
    return Results(columns, problems, " and ".join(engines), seeds, settings)
