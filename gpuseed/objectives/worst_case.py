"""The worst case: the fewest hits, or the least coverage, in any alignment of the target."""

from __future__ import annotations

import heapq
from collections.abc import Iterator

import numpy as np

from gpuseed.arrays import Ints
from gpuseed.engines.base import Engine
from gpuseed.engines.screening import Cutoff
from gpuseed.errors import InputError
from gpuseed.guarantees.target import MismatchTarget, mismatch_target
from gpuseed.guarantees.worst_case import least
from gpuseed.models.target import bounds_only_mismatches
from gpuseed.objectives.base import Objective
from gpuseed.objectives.sensitivity import Sensitivity
from gpuseed.planning.plan import Plan
from gpuseed.problem import Problem
from gpuseed.seeds.packed import PackedSeeds
from gpuseed.seeds.rows import KEY, Measures


def _with_targets(
    seeds: PackedSeeds, plan: Plan
) -> Iterator[tuple[int, str, list[MismatchTarget]]]:
    for rows, letters in plan.letter_groups(seeds):
        targets = [mismatch_target(problem, letters, "--worst-case") for problem in plan.problems]
        for row in rows.tolist():
            yield row, seeds[row].decode(), targets


class WorstCase(Objective):
    help = (
        "With --max-mismatches: add the fewest hits and the least coverage in any such "
        "alignment, and rank by this one first."
    )
    choices = ("hits", "coverage")
    choice: str
    treats_mirrors_alike = True
    prefers_set_cover = True

    def check(self, problem: Problem) -> None:
        if not bounds_only_mismatches(problem.target):
            raise InputError("--worst-case needs --max-mismatches, and takes no other target")

    def measure(self, engine: Engine, plan: Plan, seeds: PackedSeeds) -> Measures:
        shape = (len(seeds), len(plan.problems))
        columns = {f"least_{kind}": np.empty(shape, dtype=np.int64) for kind in self.choices}
        alignments = np.empty(shape, dtype=object)
        for row, seed, targets in _with_targets(seeds, plan):
            for target in set(targets):  # Problems that differ only in their models share one.
                places = [target == other for other in targets]
                for kind in self.choices:
                    worst = least(seed, target, kind, plan.max_states)
                    columns[f"least_{kind}"][row, places] = worst.value
                    if kind == self.choice:
                        alignments[row, places] = target.alignment(worst.mismatches)
        return {KEY: columns[f"least_{self.choice}"], **columns, "worst_alignment": alignments}

    def contenders(self, engine: Engine, plan: Plan, seeds: PackedSeeds, cutoff: Cutoff) -> Ints:
        """One alignment below the leaders rules a seed out, so its own least is not sought."""
        keys = np.empty(len(seeds), dtype=np.int64)
        leaders = [round(cutoff.key)] * min(cutoff.top, len(seeds) + 1)
        for row, seed, (target,) in _with_targets(seeds, plan):
            keys[row] = least(seed, target, self.choice, plan.max_states, leaders[0]).value
            heapq.heappushpop(leaders, int(keys[row]))
        is_kept = keys >= max(leaders[0], 1)
        if leaders[0] == 0:  # Seeds that can miss are wanted too, and sensitivity orders those.
            rest = np.flatnonzero(~is_kept)
            is_kept[rest[Sensitivity().contenders(engine, plan, seeds[rest], cutoff)]] = True
        return np.flatnonzero(is_kept)
