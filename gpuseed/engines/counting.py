"""Exact counts of the match/mismatch words that a spaced seed hits."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuseed.automata.batch import compile_batches, limits_explained, seed_source
from gpuseed.engines.base import Engine
from gpuseed.engines.sums.fixed_order import start_values
from gpuseed.errors import InputError
from gpuseed.kernels.extension import native
from gpuseed.models.target import letter_traits
from gpuseed.planning.plan import Plan
from gpuseed.planning.task import Task
from gpuseed.problem import longest_alignment
from gpuseed.seeds.packed import PackedSeeds

_LIMB_BITS = 63
Counts = NDArray[Any]
"""[seed, number of matches]: int64 where all counts fit, and otherwise Python integers."""


def check_countable(plan: Plan, letters: Iterable[str], what: str) -> None:
    """Raise InputError unless the problem tells only matches from mismatches, as counting needs."""
    alphabet = plan.alphabet
    other = next(iter(letters), None)
    if other is not None:
        raise InputError(
            f"{what} counts match/mismatch words, so it needs spaced seeds; {other!r} is neither "
            f"{alphabet.must_match!r} nor a joker"
        )
    if plan.sampling is not None or not plan.gives_sensitivity:
        raise InputError(f"{what} is exact, and takes no --estimate, minimizers or --conservation")
    if plan.has_gaps:
        raise InputError(
            f"{what} counts match/mismatch words, which have no gaps; give --p-indel 0"
        )
    if any(one.reads_span for one in plan.conditions) or plan.table(()).picks is not None:
        raise InputError(
            f"{what} counts the words that are hit, but this hit rule leaves that to chance; "
            "use one that picks no starts at random, or compare identities with eval -p"
        )
    table = plan.table(())
    mismatch = [letter not in alphabet.matches for letter in alphabet.letters]
    for problem in plan.problems:
        traits = set(zip(mismatch, letter_traits(problem.target, alphabet), strict=False))
        if table.classes.tolist() != mismatch or len(traits) != 2:
            raise InputError(
                f"{what} needs a hit rule and a target that treat all mismatches alike"
            )
        if problem.length is None:
            raise InputError(f"{what} needs words of one length; give --length")


def count_hits(engine: Engine, seeds: PackedSeeds, plan: Plan, at: int = 0) -> Counts:
    """How many words each seed hits, by number of matches, under the plan's problem `at`."""
    length = longest_alignment(plan.problems[at])
    if (length + 1) * (length // _LIMB_BITS + 1) > plan.max_states:
        raise plan.table(()).too_large("cells")
    limbs = math.ceil(math.comb(length, length // 2).bit_length() / _LIMB_BITS)
    count = _count_natively if engine.uses_kernels else _count_in_numpy
    counts = np.zeros((len(seeds), length + 1), dtype=np.int64 if limbs == 1 else object)
    for rows, task in plan.support.groups(seeds):
        counts[rows] = count(task.canonical(seeds[rows]), task, at, limbs)
    return counts


def _count_natively(seeds: PackedSeeds, task: Task, at: int, limbs: int) -> Counts:
    with limits_explained(task.table):
        parts = native.count(seed_source(seeds, task.table), task.native_chains[at], limbs)
    by_mismatches = parts[:, 0]
    for limb in range(1, limbs):
        by_mismatches = by_mismatches + (parts[:, limb].astype(object) << (_LIMB_BITS * limb))
    return by_mismatches[:, ::-1]


def _count_in_numpy(seeds: PackedSeeds, task: Task, at: int, limbs: int) -> Counts:
    """One integer holds a whole polynomial: a match shifts it by one coefficient."""
    chain = task.chains[at]
    bits = _LIMB_BITS * limbs

    def term(letter: NDArray[Any], weight: NDArray[Any], taken: Counts) -> Counts:
        return np.where(letter == 0, taken << bits, taken)

    packed = np.zeros(len(seeds), dtype=object)
    for rows, batch in compile_batches(seeds, task.table):
        packed[rows] = start_values(batch, chain, np.array([1, 0], dtype=object), term)
    shifts = (bits * np.arange(len(chain.columns) + 1)).astype(object)
    counts: Counts = (packed[:, None] >> shifts) & ((1 << bits) - 1)
    return counts
