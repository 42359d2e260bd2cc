"""Losslessness: whether a seed finds every alignment of the target."""

from __future__ import annotations

import numpy as np

from gpuseed.arrays import Ints
from gpuseed.automata.batch import compile_batches
from gpuseed.engines.base import Engine
from gpuseed.engines.screening import Cutoff
from gpuseed.engines.sums.fixed_order import missed_words
from gpuseed.engines.values import CERTAIN
from gpuseed.objectives.base import Objective
from gpuseed.planning.plan import Plan
from gpuseed.planning.set_covers import fill_by_either
from gpuseed.results import Column
from gpuseed.seeds.packed import PackedSeeds
from gpuseed.seeds.rows import Measures, SeedRows

_BYTES_PER_STATE = 128  # The search holds a byte for each cell of each column.


class Losslessness(Objective):
    """Only lossless seeds contend. The problem's own objective orders them."""

    def measure(self, engine: Engine, plan: Plan, seeds: PackedSeeds) -> Measures:
        return plan.objective.measure(engine, plan, seeds)

    def contenders(self, engine: Engine, plan: Plan, seeds: PackedSeeds, cutoff: Cutoff) -> Ints:
        return np.flatnonzero(missed_alignments(seeds, plan)[:, 0] == "")

    def scored(self, engine: Engine, plan: Plan, listed: SeedRows) -> SeedRows:
        values = np.tile(CERTAIN, (len(listed.seeds), 1))
        return listed._replace(values=values, measures=self.measure(engine, plan, listed.seeds))

    def columns(self, engine: Engine, plan: Plan, scored: SeedRows) -> dict[str, Column]:
        nothing_missed = np.full(len(scored.seeds), "", dtype=object)
        return super().columns(engine, plan, scored) | lossless_columns(nothing_missed)


def lossless_columns(missed: Column) -> dict[str, Column]:
    return {"lossless": missed.ravel() == "", "missed": missed.ravel()}


def missed_alignments(seeds: PackedSeeds, plan: Plan) -> Column:
    """[seed, problem]: a target alignment that the seed misses, or "" if there is none."""
    missed = np.full((len(seeds), len(plan.problems)), "", dtype=object)
    fill_by_either(
        missed,
        seeds,
        plan,
        lambda cover, _: cover.missed_alignment(),
        lambda part: _by_automata(part, plan),
    )
    return missed


def _by_automata(seeds: PackedSeeds, plan: Plan) -> Column:
    missed = np.full((len(seeds), len(plan.problems)), "", dtype=object)
    letters = [*plan.alphabet.letters, "-"]
    separator = "" if max(map(len, letters)) == 1 else " "
    for rows, task in plan.support.groups(seeds, like_target=True):
        names = [letters[source] for source in task.table.class_sources]
        for part, batch in compile_batches(seeds[rows], task.table):
            for at, chain in enumerate(task.chains):
                cells = int(batch.sizes.max()) * chain.width * len(chain.columns)
                if cells > _BYTES_PER_STATE * plan.max_states:
                    raise task.table.too_large("cells")
                missed[rows[part], at] = [
                    separator.join(names[letter] for letter in word or ())
                    for word in missed_words(batch, chain)
                ]
    return missed
