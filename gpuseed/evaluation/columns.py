"""From seeds and their values to the columns of a result."""

from __future__ import annotations

import warnings

import numpy as np

from gpuseed.arrays import Floats
from gpuseed.engines.base import Engine
from gpuseed.engines.values import HIT, MISS, UNKNOWN_LOG, log10_miss, score_seeds
from gpuseed.errors import GpuseedWarning
from gpuseed.evaluation.costs import densities, selectivities
from gpuseed.evaluation.problem_columns import problem_columns
from gpuseed.objectives.base import Objective
from gpuseed.objectives.lossless import lossless_columns, missed_alignments
from gpuseed.planning.plan import Plan
from gpuseed.results import Column, Results
from gpuseed.seeds.packed import spans, weights
from gpuseed.seeds.rows import SeedRows


def value_columns(values: Floats) -> dict[str, Column]:
    return {
        "sensitivity": values[:, HIT],
        "miss": values[:, MISS],
        "log10_miss": log10_miss(values),
    }


def tabulate_results(
    plan: Plan,
    engine: Engine,
    scored: SeedRows,
    candidates: int,
    objective: Objective | None = None,
) -> Results:
    """A row for each seed and problem. The objective is by default the problems' own."""
    objective = objective or plan.objective
    seeds = scored.seeds
    values = scored.values.reshape(-1, 3)
    count = len(plan.problems)
    extra = objective.columns(engine, plan, scored)
    if not plan.gives_sensitivity:
        plan = Plan(plan.problems, plan.max_states, plan.sampling)
        values = score_seeds(engine, plan, seeds).reshape(-1, 3)
    shares = densities(seeds, plan)
    if shares is not None:
        extra["density"] = shares.repeat(count)
    columns: dict[str, Column] = {
        "seed": seeds.repeat(count),
        **value_columns(values),
        "weight": weights(seeds, plan.alphabet).repeat(count),
        "span": spans(seeds).repeat(count),
        "selectivity": selectivities(seeds, plan).repeat(count),
        **problem_columns(plan.problems, len(seeds)),
        **extra,
    }
    if np.isnan(columns["log10_miss"]).any():
        warnings.warn(f"log10_miss is left empty, since {UNKNOWN_LOG}", GpuseedWarning, 2)
    bounds_mismatches = any(one.target.max_mismatches is not None for one in plan.problems)
    if not engine.is_exact:
        low, high = engine.interval(values[:, HIT])
        columns |= {"estimate": np.ones(len(values), dtype=np.bool_), "low": low, "high": high}
    elif bounds_mismatches and "lossless" not in columns:
        columns |= lossless_columns(missed_alignments(seeds, plan))
    if scored.names is not None:
        columns["name"] = scored.names.repeat(count)
    return Results(columns, plan.problems, engine.name, candidates, engine.settings)
