"""How often seeds hit unrelated sequences."""

from __future__ import annotations

import numpy as np

from gpuseed.automata.batch import limits_explained, seed_source
from gpuseed.automata.reference import chance_of_hit
from gpuseed.kernels.extension import has_kernels, native
from gpuseed.models.transducer import Floats
from gpuseed.rules.starts import share_picked
from gpuseed.rules.table import RuleTable
from gpuseed.seeds.alphabet import Alphabet
from gpuseed.seeds.packed import PackedSeeds


def selectivities(seeds: PackedSeeds, table: RuleTable, alphabet: Alphabet) -> Floats:
    """Each seed's probability of a hit per position of unrelated sequences."""
    # The chance at a start that is open and picked, first.
    classes = table.classes[: len(alphabet.letters)]
    background = np.bincount(classes, alphabet.background, table.letters).astype(np.float64)
    if has_kernels():
        with limits_explained(table):
            values = native.chance(seed_source(seeds, table), background)
    else:
        values = np.array([chance_of_hit(seed, table, background) for seed in seeds.tolist()])
    if table.picks is not None:
        values *= share_picked(table.picks)
    per_position: Floats = values * int(table.open_starts.sum()) / len(table.open_starts)
    return per_position
