"""Seeds that hit every alignment with at most k mismatches."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuseed import kernels
from gpuseed.engines.base import Engine, oriented
from gpuseed.engines.screening import Cut
from gpuseed.engines.task import Plan
from gpuseed.errors import InputError, LimitError
from gpuseed.models.target import Target
from gpuseed.search.goals import Goal
from gpuseed.search.order import NOTHING, Found, best_first
from gpuseed.search.report import missed_alignments
from gpuseed.seeds.space import Chunk, Space
from gpuseed.seeds.spellings import Spellings, mirrors, spellings_of

MAX_FOUND = 2_000_000
MAX_PRUNED_LENGTH = 128
_TOO_MANY = (
    f"over {MAX_FOUND:,} seeds are lossless; raise the weight, narrow the span or give --top"
)


class Lossless(Goal):
    """Positions are prefixes where kernels/cpu/lossless.hpp applies, and otherwise candidates."""

    name = "lossless"
    suits_gpu = False

    def __init__(self, plan: Plan, space: Space, top: int | None) -> None:
        super().__init__(plan, space, top)
        if plan.problem.target.max_mismatches is None:
            raise InputError("--lossless needs --max-mismatches")

    @cached_property
    def _roots(self) -> NDArray[np.int32] | None:
        """[root, (weight, span, second #, third #)]"""
        problem, space, alphabet = self.plan.problem, self.space, self.plan.alphabet
        spaced = (
            not space.letters and alphabet.seed_letters[alphabet.must_match] == alphabet.matches
        )
        if not (
            spaced
            and alphabet.joker
            and not space.symmetric
            and space.weight[0] > 3
            and self.plan.table(()).is_plain
            and problem.target == Target(max_mismatches=problem.target.max_mismatches)
            and self.plan.longest <= MAX_PRUNED_LENGTH
        ):
            return None
        roots = [
            np.stack(
                np.broadcast_arrays(
                    span - jokers, span, *np.add(np.triu_indices(jokers + 2, 1), 1)
                ),
                axis=1,
            )
            for span, jokers in ((shape.span, shape.counts[0]) for shape in space.shapes())
            if span <= self.plan.longest
        ]
        return np.concatenate([np.zeros((0, 4)), *roots]).astype(np.int32)

    @property
    def size(self) -> int:
        return self.space.size if self._roots is None else len(self._roots)

    def candidates_in(self, chunk: Chunk) -> int:
        if self._roots is None:
            return len(chunk)
        roots = self._roots[chunk.indices()].tolist()
        return sum(math.comb(span - 2 - third, weight - 4) for weight, span, _, third in roots)

    def measure(self, engine: Engine, seeds: Spellings) -> Found:
        return Found(oriented(seeds, self.task), np.tile([1.0, 0.0, -np.inf], (len(seeds), 1)))

    def sift(self, engine: Engine, chunk: Chunk, hint: Any) -> Found:
        if self._roots is not None:
            found = NOTHING
            for root in self._roots[chunk.indices()]:
                if len(seeds := self._below(root)):
                    found = self.select(found.plus(self.measure(engine, seeds)))
            return found
        task = self.plan.support.task(self.space.letters)
        seeds = engine.shortlist_chunk(self.space, chunk, task, Cut(len(chunk), True, 0.0))
        seeds = seeds[missed_alignments(seeds, self.plan)[:, 0] == ""]
        if task.symmetric and not self.plan.symmetric:
            seeds = np.union1d(seeds, mirrors(seeds))
        return self.select(self.measure(engine, seeds))

    def _below(self, root: NDArray[np.int32]) -> Spellings:
        kernels.require("the lossless search")
        alphabet, length = self.plan.alphabet, self.plan.longest
        mismatches = min(self.plan.problem.target.max_mismatches or 0, length)
        # The kernel lists seeds with their # as early as can be. If that is the order of ranking,
        # the first 2k hold the best k, even with mirror images left out.
        ordered = self.top is not None and alphabet.must_match < (alphabet.joker or "")
        limit = min(2 * (self.top or 0), MAX_FOUND + 1) if ordered else MAX_FOUND + 1
        found = kernels.native.lossless(root[None], length, mismatches, limit)
        if len(found) > MAX_FOUND:
            raise LimitError(_TOO_MANY)
        letters = str.maketrans("#_", f"{alphabet.must_match}{alphabet.joker}")
        seeds = spellings_of(seed.translate(letters) for seed in found)
        return seeds[seeds <= mirrors(seeds)] if found and self.plan.symmetric else seeds

    def select(self, found: Found) -> Found:
        if self.top is not None:
            return found.take(best_first(found, self.top))
        if len(found.seeds) > MAX_FOUND:
            raise LimitError(_TOO_MANY)
        return found
