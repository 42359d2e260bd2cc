"""The Task: a hit rule's table and the Chains, which is all that an engine needs of a problem."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gpuseed.automata.batch import Batch
from gpuseed.kernels.extension import native
from gpuseed.models.chain import Chain
from gpuseed.planning.fused_steps import fuse
from gpuseed.planning.letter_levels import Levels, find_levels
from gpuseed.rules.condition import Symmetry
from gpuseed.rules.table import CELLS_PER_STATE, RuleTable
from gpuseed.seeds.packed import PackedSeeds, has_letter, smaller_of_pair


def canonical(seeds: PackedSeeds, symmetry: Symmetry) -> PackedSeeds:
    """Spell both seeds of a mirror pair alike, so that their values agree to the last bit."""
    if symmetry == Symmetry.NONE:
        return seeds
    if symmetry == Symmetry.SEEDS:
        return np.where(has_letter(seeds, ","), seeds, smaller_of_pair(seeds))
    return smaller_of_pair(seeds)


@dataclass(frozen=True, eq=False)
class Task:
    """One hit rule and a chain for each problem, over the same classes of letters."""

    table: RuleTable
    chains: Sequence[Chain]
    symmetry: Symmetry
    # Increasing lengths that share one sweep of a single chain. If empty, each chain has its own.
    lengths: Sequence[int] = ()

    @property
    def mirrors_agree(self) -> bool:
        """Whether a seed and its mirror image must have the same value."""
        return self.symmetry >= Symmetry.SEEDS

    def canonical(self, seeds: PackedSeeds) -> PackedSeeds:
        return canonical(seeds, self.symmetry)

    def check_cells(self, batch: Batch, at: int) -> None:
        cells = batch.next_state.shape[1] * self.chains[at].width
        if cells > CELLS_PER_STATE * self.table.max_states:
            raise self.table.too_large("cells")

    @cached_property
    def levels(self) -> Levels | None:
        """The letter levels under the first chain, or None if the cascade does not apply."""
        return find_levels(self.table, self.chains[0])

    @cached_property
    def native_chains(self) -> list[native.Chain]:
        chains = []
        for chain in self.chains:
            memoryless = np.zeros(0) if chain.memoryless is None else chain.memoryless
            chains.append(native.make_chain(chain.letters, *chain.flat, memoryless, *fuse(chain)))
        return chains
