"""How often seeds hit unrelated sequences."""

from __future__ import annotations

import numpy as np

from gpuseed.arrays import Floats
from gpuseed.automata.batch import limits_explained, seed_source
from gpuseed.automata.reference import chance_of_hit
from gpuseed.kernels.extension import has_kernels, native
from gpuseed.rules.table import RuleTable
from gpuseed.seeds.alphabet import Alphabet
from gpuseed.seeds.packed import PackedSeeds


def background_of(table: RuleTable, alphabet: Alphabet) -> Floats:
    """Each letter class's probability in unrelated sequences, given a picked start."""
    classes = table.classes[: len(alphabet.letters)]
    return np.bincount(classes, alphabet.background, table.letters).astype(np.float64)


def chances(seeds: PackedSeeds, table: RuleTable, alphabet: Alphabet) -> Floats:
    """Each seed's probability of a hit in unrelated sequences, at a start that is picked."""
    background = background_of(table, alphabet)
    if not has_kernels():
        return np.array([chance_of_hit(seed, table, background) for seed in seeds.tolist()])
    with limits_explained(table):
        return native.chance(seed_source(seeds, table), background)
