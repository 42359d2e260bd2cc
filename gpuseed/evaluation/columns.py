"""From seeds and their values to the columns of a result."""

from __future__ import annotations

import warnings

import numpy as np

from gpuseed.automata.selectivity import selectivities
from gpuseed.checks import quoted
from gpuseed.engines.base import Engine
from gpuseed.engines.task import Plan
from gpuseed.engines.values import HIT, MISS, log10_miss
from gpuseed.errors import GpuseedWarning, LimitError
from gpuseed.models.transducer import Floats
from gpuseed.results import Column, Results, object_column
from gpuseed.rules.table import RuleTable
from gpuseed.seeds.alphabet import Alphabet
from gpuseed.seeds.packed import PackedSeeds, spans, weights
from gpuseed.seeds.rows import SeedRows


def warn_if_too_long(seeds: PackedSeeds, plan: Plan) -> bool:
    if seeds.dtype.itemsize <= plan.longest:
        return False
    too_long = seeds[spans(seeds) > plan.longest]
    if not len(too_long):
        return False
    member = max(too_long[0].decode().split(","), key=len)
    others = "; other seeds are too" if len(too_long) > 1 else ""
    warnings.warn(
        f"{quoted(member)} is longer than the alignment "
        f"({len(member)} against {plan.longest} columns), "
        f"so it never hits{others}",
        GpuseedWarning,
        stacklevel=4,
    )
    return True


def _selectivities_or_nan(seeds: PackedSeeds, table: RuleTable, alphabet: Alphabet) -> Floats:
    """NaN for each seed whose hits are too complex to follow even at one start."""
    try:
        return selectivities(seeds, table, alphabet)
    except LimitError:
        if len(seeds) == 1:
            return np.array([np.nan])
    halves = np.array_split(seeds, 2)
    return np.concatenate([_selectivities_or_nan(half, table, alphabet) for half in halves])


def _selectivity_column(seeds: PackedSeeds, plan: Plan) -> Floats:
    values = np.empty(len(seeds))
    for rows, letters in plan.letter_groups(seeds):
        values[rows] = _selectivities_or_nan(seeds[rows], plan.table(letters), plan.alphabet)
    return values


def value_columns(values: Floats) -> dict[str, Column]:
    return {
        "sensitivity": values[:, HIT],
        "miss": values[:, MISS],
        "log10_miss": log10_miss(values),
    }


def problem_columns(plan: Plan, seeds: int) -> dict[str, Column]:
    """What tells a seed's rows apart, if it has several."""
    if len(plan.problems) == 1:
        return {}
    identities = [problem.identity for problem in plan.problems]
    lengths = [problem.length for problem in plan.problems]
    return {
        "identity": np.tile(np.array(identities), seeds),
        "length": np.tile(object_column(lengths), seeds),
    }


def _lossless_columns(seeds: PackedSeeds, plan: Plan, known_lossless: bool) -> dict[str, Column]:
    from gpuseed.evaluation.missed import missed_alignments

    if known_lossless:
        missed = np.full(len(seeds), "", dtype=object)
    else:
        missed = missed_alignments(seeds, plan).ravel()
    return {"lossless": missed == "", "missed": missed}


def tabulate_results(
    plan: Plan, engine: Engine, scored: SeedRows, candidates: int, known_lossless: bool = False
) -> Results:
    """A row for each seed and problem. The values are [seed, problem, value], or flatter."""
    seeds = scored.seeds
    values = scored.values.reshape(-1, 3)
    count = len(plan.problems)
    columns: dict[str, Column] = {
        "seed": seeds.repeat(count),
        **value_columns(values),
        "weight": weights(seeds, plan.alphabet).repeat(count),
        "span": spans(seeds).repeat(count),
        "selectivity": _selectivity_column(seeds, plan).repeat(count),
        **problem_columns(plan, len(seeds)),
    }
    if not engine.is_exact:
        low, high = engine.interval(values[:, HIT])
        columns |= {"estimate": np.ones(len(values), dtype=np.bool_), "low": low, "high": high}
    elif any(problem.target.max_mismatches is not None for problem in plan.problems):
        columns |= _lossless_columns(seeds, plan, known_lossless)
    if scored.names is not None:
        columns["name"] = scored.names.repeat(count)
    return Results(columns, plan.problems, engine.name, candidates, engine.settings)
