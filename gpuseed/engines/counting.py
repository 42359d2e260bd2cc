"""Exact counts of the match/mismatch words that a spaced seed hits."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuseed.automata.batch import compile_batches, limits_explained, seed_source
from gpuseed.engines.backward import start_values
from gpuseed.engines.base import Engine
from gpuseed.engines.task import Plan, Task
from gpuseed.errors import InputError
from gpuseed.kernels.extension import native
from gpuseed.models.target import letter_traits
from gpuseed.seeds.packed import PackedSeeds

Counts = NDArray[Any]
"""[seed, number of matches]: int64 where all counts fit, and otherwise Python integers."""


def counting_task(plan: Plan, letters: Iterable[str], what: str) -> Task:
    """The task whose words are counted, if the problem sees only matches and mismatches."""
    alphabet, table = plan.alphabet, plan.table(())
    for letter in letters:
        raise InputError(
            f"{what} counts match/mismatch words, so it needs spaced seeds; {letter!r} is neither "
            f"{alphabet.must_match!r} nor a joker"
        )
    mismatch = [letter not in alphabet.matches for letter in alphabet.letters]
    for problem in plan.problems:
        traits = set(zip(mismatch, letter_traits(problem.target, alphabet), strict=True))
        if table.classes.tolist() != mismatch or len(traits) != 2:
            raise InputError(
                f"{what} needs a hit rule and a target that treat all mismatches alike"
            )
        if problem.length is None:
            raise InputError(f"{what} needs words of one length; give --length")
    return plan.support.task(())


def count_hits(engine: Engine, seeds: PackedSeeds, task: Task, at: int = 0) -> Counts:
    """The counts under the task's chain number `at`."""
    chain, seeds = task.chains[at], task.canonical(seeds)
    length = len(chain.columns)
    if (length + 1) * (length // 63 + 1) > task.table.max_states:
        raise task.table.too_large("cells")
    limbs = -(-math.comb(length, length // 2).bit_length() // 63)
    if engine.uses_kernels:
        with limits_explained(task.table):
            parts = native.count(seed_source(seeds, task.table), task.native_chains[at], limbs)
        if limbs == 1:
            return np.array(parts[:, 0, ::-1], dtype=np.int64)
        shifts = (63 * np.arange(limbs)).astype(object)[:, None]
        counts: Counts = (parts.astype(object) << shifts).sum(axis=1)
        return counts[:, ::-1]

    # One integer holds a whole polynomial: a match shifts it by one coefficient.
    bits, ends = 63 * limbs, np.array([1, 0], dtype=object)
    packed = np.zeros(len(seeds), dtype=object)
    for rows, batch in compile_batches(seeds, task.table):
        packed[rows] = start_values(
            batch,
            chain,
            ends,
            lambda letter, _, taken: taken << (bits * (letter == 0)).astype(object),
        )
    counts = (packed[:, None] >> (bits * np.arange(length + 1)).astype(object)) & (1 << bits) - 1
    return np.array(counts, dtype=np.int64 if limbs == 1 else object)
