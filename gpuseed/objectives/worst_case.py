"""The worst cases of many seeds, as columns and as an order."""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuseed.arrays import Ints
from gpuseed.engines.screening import Cutoff
from gpuseed.guarantees.target import MismatchTarget, mismatch_target
from gpuseed.guarantees.worst_case import least
from gpuseed.planning.plan import Plan
from gpuseed.problem import WORST_CASES
from gpuseed.results import Column
from gpuseed.seeds.packed import PackedSeeds
from gpuseed.seeds.rows import WORST_CASE, SeedRows


def _with_targets(
    seeds: PackedSeeds, plan: Plan
) -> Iterator[tuple[int, str, list[MismatchTarget]]]:
    for rows, letters in plan.letter_groups(seeds):
        targets = [mismatch_target(problem, letters, "--worst-case") for problem in plan.problems]
        for row in rows.tolist():
            yield row, seeds[row].decode(), targets


def worst_cases(seeds: PackedSeeds, plan: Plan) -> NDArray[Any]:
    """WORST_CASE [seed, problem], for problems that ask for it."""
    named = plan.problem.worst_case
    assert named is not None
    worst = np.empty((len(seeds), len(plan.problems)), dtype=WORST_CASE)
    for row, seed, targets in _with_targets(seeds, plan):
        cases = {}
        for target in set(targets):  # Problems may differ only in their models.
            found = {one: least(seed, target, one, plan.max_states) for one in WORST_CASES}
            alignment = target.alignment(found[named].mismatches)
            cases[target] = (
                found[named].value,
                found["hits"].value,
                found["coverage"].value,
                alignment,
            )
        worst[row] = [cases[target] for target in targets]
    return worst


def with_worst_cases(scored: SeedRows, plan: Plan) -> SeedRows:
    if scored.worst is not None or plan.problem.worst_case is None:
        return scored
    return scored._replace(worst=worst_cases(scored.seeds, plan))


def worst_case_columns(scored: SeedRows, plan: Plan) -> dict[str, Column]:
    worst = with_worst_cases(scored, plan).worst
    if worst is None:
        return {}
    return {
        name: worst[name].ravel() for name in ("least_hits", "least_coverage", "worst_alignment")
    }


def least_above(seeds: PackedSeeds, plan: Plan, cutoff: Cutoff) -> tuple[Ints, int]:
    """The named measure of each seed, and what it must reach to make the cutoff.

    Values below that are not exact, since one alignment is enough to rule a seed out.
    """
    assert plan.problem.worst_case is not None
    values = np.empty(len(seeds), dtype=np.int64)
    leaders = [cutoff.least] * min(cutoff.top, len(seeds) + 1)
    for row, seed, (target,) in _with_targets(seeds, plan):
        value = least(seed, target, plan.problem.worst_case, plan.max_states, leaders[0]).value
        heapq.heappushpop(leaders, value)
        values[row] = value
    return values, leaders[0]
