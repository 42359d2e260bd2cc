"""Seeds that hit every alignment with at most k mismatches."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuseed.engines.base import Engine
from gpuseed.engines.plan import Plan
from gpuseed.engines.screening import Cutoff
from gpuseed.errors import InputError, LimitError
from gpuseed.evaluation.missed import missed_alignments
from gpuseed.evaluation.order import best_of
from gpuseed.kernels.extension import native, require_kernels
from gpuseed.models.target import Target
from gpuseed.search.base import Selection
from gpuseed.seeds.packed import PackedSeeds, mirrors, pack_seeds
from gpuseed.seeds.ranges import Span, Weight, all_spans
from gpuseed.seeds.rows import NO_SEEDS, SeedRows
from gpuseed.seeds.space import Chunk, Space

MAX_FOUND = 2_000_000
MAX_PRUNED_LENGTH = 128
_TOO_MANY = (
    f"over {MAX_FOUND:,} seeds are lossless; raise the weight, narrow the span or give --top"
)
_CERTAIN = (1.0, 0.0, -math.inf)  # The values of a seed that misses nothing.


class Lossless(Selection):
    """Positions are prefixes where kernels/cpu/lossless.hpp applies, and otherwise candidates."""

    name = "lossless"
    suits_gpu = False
    keeps_lossless_seeds = True

    def __init__(
        self, plan: Plan, space: Space, top: int | None = None, shard: tuple[int, int] | None = None
    ) -> None:
        super().__init__(plan, space, top, shard)
        if plan.problem.target.max_mismatches is None:
            raise InputError("--lossless needs --max-mismatches")
        if plan.sampling is not None:
            raise InputError("--lossless is a proof, and takes no --estimate or minimizers")

    @classmethod
    def default_span(cls, plan: Plan, weight: Weight) -> Span:
        return all_spans(weight, plan.longest)

    def _can_prune(self) -> bool:
        alphabet = self.plan.alphabet
        target = self.plan.problem.target
        return (
            not self.space.letters
            and alphabet.seed_letters[alphabet.must_match] == alphabet.matches
            and alphabet.joker is not None
            and not self.space.symmetric
            and self.space.weight.low > 3
            and self.plan.is_plain
            and not self.plan.has_gaps
            and self.listed is None
            and target == Target(max_mismatches=target.max_mismatches)
            and self.plan.longest <= MAX_PRUNED_LENGTH
        )

    @cached_property
    def _prefixes(self) -> NDArray[np.int32] | None:
        """[prefix, (weight, span, place of the second #, place of the third)]"""
        if not self._can_prune():
            return None
        prefixes = [np.zeros((0, 4), dtype=np.int32)]
        for segment in self.space.iter_segments():
            if segment.span > self.plan.longest:
                continue
            jokers = segment.counts[0]
            # Two of the first places after the first #: any more would need further jokers.
            second, third = np.triu_indices(jokers + 2, 1)
            columns = np.broadcast_arrays(
                segment.span - jokers, segment.span, second + 1, third + 1
            )
            prefixes.append(np.stack(columns, axis=1).astype(np.int32))
        return np.concatenate(prefixes)

    @property
    def enumerates(self) -> bool:
        return super().enumerates and not self._can_prune()

    @property
    def size(self) -> int:
        return super().size if self._prefixes is None else len(self._prefixes)

    @property
    def candidates(self) -> int:
        if self._prefixes is None:
            return self.positions
        prefixes = self._prefixes[self.chunk(0, self.positions).indices()].tolist()
        # The other # but the last lie anywhere between the third and the end.
        return sum(math.comb(span - 2 - third, weight - 4) for weight, span, _, third in prefixes)

    def score(self, engine: Engine, seeds: PackedSeeds) -> SeedRows:
        return SeedRows(self.spelled(seeds), np.tile(_CERTAIN, (len(seeds), 1)))

    def search_chunk(self, engine: Engine, chunk: Chunk, hint: Any) -> SeedRows:
        if self._prefixes is None:
            return self.select(self.score(engine, self._among_candidates(engine, chunk)))
        found = NO_SEEDS
        for prefix in self._prefixes[chunk.indices()]:
            seeds = self._with_prefix(prefix)
            if len(seeds):
                found = self.join([found, self.score(engine, seeds)])
        return found

    def _among_candidates(self, engine: Engine, chunk: Chunk) -> PackedSeeds:
        support = self.plan.support
        no_miss = Cutoff(len(chunk), miss=True, bound=0.0)
        seeds = self.shortlist(engine, support, chunk, no_miss)
        seeds = seeds[missed_alignments(seeds, self.plan)[:, 0] == ""]
        if support.mirrors_agree and not self.plan.mirrors_agree and self.listed is None:
            seeds = np.union1d(seeds, mirrors(seeds))
        return seeds

    def _with_prefix(self, prefix: NDArray[np.int32]) -> PackedSeeds:
        require_kernels("the lossless search")
        alphabet = self.plan.alphabet
        length = self.plan.longest
        mismatches = min(self.plan.problem.target.max_mismatches or 0, length)
        limit = MAX_FOUND + 1
        # The kernel lists seeds with their # as early as can be. If that is the order of ranking,
        # the first 2k hold the best k, even with mirror images left out.
        if self.top is not None and alphabet.must_match < (alphabet.joker or ""):
            limit = min(limit, 2 * self.top)
        found = native.lossless(prefix[None], length, mismatches, limit)
        if len(found) > MAX_FOUND:
            raise LimitError(_TOO_MANY)
        letters = str.maketrans("#_", f"{alphabet.must_match}{alphabet.joker}")
        seeds = pack_seeds(seed.translate(letters) for seed in found)
        if found and self.plan.mirrors_agree:
            seeds = seeds[seeds <= mirrors(seeds)]
        return seeds

    def select(self, found: SeedRows) -> SeedRows:
        if self.top is not None:
            return best_of(found, self.top)
        if len(found.seeds) > MAX_FOUND:
            raise LimitError(_TOO_MANY)
        return found
