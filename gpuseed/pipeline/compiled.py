"""The pipeline in C++, set up for some seeds and a hit rule."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuseed.arrays import Ints, Words
from gpuseed.automata.batch import seed_source
from gpuseed.checks import quoted
from gpuseed.errors import LimitError
from gpuseed.kernels.extension import native, require_kernels
from gpuseed.pipeline.trace import MemberTrace, Trace
from gpuseed.rules.minimizer import MAX_WORD, order_of
from gpuseed.rules.table import RuleTable
from gpuseed.seeds.packed import PackedSeeds, spans


def seeding(seeds: PackedSeeds, table: RuleTable) -> native.Seeding:
    """Its methods count the pairs that each seed finds. kernels/_native.pyi describes them."""
    require_kernels("sampling minimizers")
    sequences = table.matcher.sequences
    too_long = seeds[spans(seeds) > MAX_WORD]
    if sequences and len(too_long):
        raise LimitError(
            f"with --sequences a span may be at most {MAX_WORD}: {quoted(too_long[0].decode())}"
        )
    return native.Seeding(
        seed_source(seeds, table),
        table.matcher.window,
        order_of(sequences) if sequences else "",
        sequences == "hpc",
        table.class_sources.astype(np.int32),
    )


def ranks(order: str, words: Words, span: int) -> Words:
    return native.ranks(order, np.ascontiguousarray(words).ravel(), span).reshape(words.shape)


def trace(
    seed: PackedSeeds, table: RuleTable, letters: NDArray[Any], bases: NDArray[Any], bounds: Ints
) -> Trace:
    """What each step does with one seed and one pair, given as to `count_given_pairs`."""
    read, reference, members, *outcome = seeding(seed, table).trace(letters, bases, bounds)
    return Trace(read, reference, [MemberTrace(*member) for member in members], *outcome)
