"""Sensitivity, the usual objective: the probability that a seed finds an alignment."""

from __future__ import annotations

import numpy as np

from gpuseed.arrays import Ints
from gpuseed.engines.base import Engine
from gpuseed.engines.screening import Cutoff
from gpuseed.objectives.base import Objective
from gpuseed.planning.plan import Plan
from gpuseed.planning.set_covers import set_covers
from gpuseed.seeds.packed import PackedSeeds
from gpuseed.seeds.rows import Measures


class Sensitivity(Objective):
    drawn_column = "sensitivity"
    ranks_by_probability = True
    treats_mirrors_alike = True

    def measure(self, engine: Engine, plan: Plan, seeds: PackedSeeds) -> Measures:
        """Every result has the sensitivity, and every ranking sorts by it, so nothing is added."""
        return {}

    def contenders(self, engine: Engine, plan: Plan, seeds: PackedSeeds, cutoff: Cutoff) -> Ints:
        is_kept = np.zeros(len(seeds), dtype=np.bool_)
        for row, covers in set_covers(seeds, plan):
            # Its automaton may be too large to build, so it cannot be screened.
            is_kept[row] = 2 ** covers[0].doublings > plan.max_states / 8
        rows = np.flatnonzero(~is_kept)
        for group, task in plan.groups(seeds[rows]):
            if not task.table.is_signed:  # With negative weights, a rough value proves nothing.
                group = group[engine.shortlist(seeds[rows[group]], task, cutoff)]
            is_kept[rows[group]] = True
        return np.flatnonzero(is_kept)
