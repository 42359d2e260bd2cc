"""Estimates under minimizers, from the native sampler."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuseed.arrays import Ints
from gpuseed.automata.batch import seed_source
from gpuseed.checks import quoted
from gpuseed.engines.sampling.columns import ColumnSampler
from gpuseed.errors import LimitError
from gpuseed.kernels.extension import native, require_kernels
from gpuseed.planning.plan import Draws
from gpuseed.planning.task import Task
from gpuseed.rules.minimizer import MAX_WORD
from gpuseed.rules.table import RuleTable
from gpuseed.seeds.packed import PackedSeeds, spans


def _sampler(seeds: PackedSeeds, table: RuleTable, random_seed: int) -> native.Sampler:
    require_kernels("sampling minimizers")
    too_long = seeds[spans(seeds) > MAX_WORD]
    if table.matcher.sequences and len(too_long):
        raise LimitError(
            f"with --sequences a span may be at most {MAX_WORD}: {quoted(too_long[0].decode())}"
        )
    return native.make_sampler(
        seed_source(seeds, table),
        table.matcher.window,
        table.matcher.sequences,
        table.class_sources.astype(np.int32),
        random_seed,
    )


def count_found(
    seeds: PackedSeeds, table: RuleTable, letters: NDArray[Any], random_seed: int
) -> Ints:
    """How many of the given alignments each seed finds. `letters` is [column, alignment]."""
    alignments = np.ascontiguousarray(letters.T, dtype=np.int32)
    return native.sample_given(_sampler(seeds, table, random_seed), alignments)


def count_found_in_bases(
    seeds: PackedSeeds, table: RuleTable, letters: NDArray[Any], pairs: NDArray[Any], bounds: Ints
) -> Ints:
    """The same for stretches of one long alignment whose bases are known, so with no chance.

    Each column has a letter and a pair of bases. `bounds` is as `GivenBases` in
    kernels/cpu/pipeline/sampled_columns.hpp takes it.
    """
    sampler = _sampler(seeds, table, 0)
    return native.sample_bases(sampler, letters.astype(np.int32), pairs, bounds.astype(np.int64))


class PairSampler(ColumnSampler):
    """The kernel shares out the samples among its own threads, so one thread feeds it."""

    def __init__(self, workers: int, sampling: Draws) -> None:
        super().__init__(1, sampling)
        self._threads = workers

    def _count_found(self, seeds: PackedSeeds, task: Task, at: int) -> Ints:
        sampler = _sampler(seeds, task.table, self.random_seed)
        return native.sample(sampler, task.native_chains[at], self.samples, self._threads)
