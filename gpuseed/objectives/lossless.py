"""An alignment of the target that a seed misses, which shows that it is not lossless."""

from __future__ import annotations

import numpy as np

from gpuseed.automata.batch import compile_batches
from gpuseed.engines.sums.fixed_order import missed_words
from gpuseed.planning.plan import Plan
from gpuseed.planning.set_covers import fill_by_either
from gpuseed.results import Column
from gpuseed.seeds.packed import PackedSeeds

_BYTES_PER_STATE = 128  # The search holds a byte for each cell of each column.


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
