"""Seeds that hit every alignment with at most k mismatches."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuseed.engines.base import Engine
from gpuseed.engines.screening import Cutoff
from gpuseed.errors import InputError, LimitError
from gpuseed.evaluation.order import best_of
from gpuseed.guarantees.tree import MAX_LENGTH, Branch, Tree, counting_reason, heaviest_by_counting
from gpuseed.models.target import bounds_only_mismatches
from gpuseed.objectives.lossless import Losslessness
from gpuseed.planning.plan import Plan
from gpuseed.results import Results
from gpuseed.search.base import Selection, TreeSearch
from gpuseed.seeds.packed import PackedSeeds, mirrors, pack_seeds, spans
from gpuseed.seeds.ranges import Span, Weight, all_spans
from gpuseed.seeds.rows import SeedRows
from gpuseed.seeds.space import Chunk, Space

MAX_FOUND = 2_000_000
STEPS_PER_SECOND = 3e8  # Roughly. It only sizes tasks.
_TOO_MANY = (
    f"over {MAX_FOUND:,} seeds are lossless; raise the weight, narrow the span or give --top"
)


class Lossless(Selection):
    """Its positions are prefixes of seeds if the search is pruned, and otherwise candidates.

    One prefix can take years, so they are searched as branches, which split as they go.
    """

    name = "lossless"
    suits_gpu = False
    takes_estimates = False
    takes_any_objective = True

    def __init__(
        self, plan: Plan, space: Space, top: int | None = None, shard: tuple[int, int] | None = None
    ) -> None:
        super().__init__(plan, space, top, shard)
        self.objective = Losslessness()
        if plan.problem.target.max_mismatches is None:
            raise InputError("--lossless needs --max-mismatches")
        if plan.sampling is not None:
            raise InputError("--lossless is a proof, and takes no --estimate or minimizers")

    @classmethod
    def default_span(cls, plan: Plan, weight: Weight) -> Span:
        return all_spans(weight, plan.longest)

    @property
    def is_pruned(self) -> bool:
        alphabet = self.plan.alphabet
        return (
            not self.space.letters
            and alphabet.seed_letters[alphabet.must_match] == alphabet.matches
            and alphabet.joker is not None
            and not self.space.symmetric
            and self.space.weight.low > 3
            and self.plan.is_plain
            and not self.plan.has_gaps
            and self.listed is None
            and bounds_only_mismatches(self.plan.problem.target)
            and self.plan.longest <= MAX_LENGTH
        )

    @cached_property
    def _prefixes(self) -> NDArray[np.int32] | None:
        """[prefix, (weight, span, place of the second #, place of the third)]"""
        if not self.is_pruned:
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
    def as_tree(self) -> TreeSearch | None:
        return self if self.is_pruned else None

    @property
    def size(self) -> int:
        return super().size if self._prefixes is None else len(self._prefixes)

    @property
    def candidates(self) -> int:
        if self._prefixes is None:
            return self.positions
        prefixes = self.branches(0, self.positions)
        # The other # but the last lie anywhere between the third and the end.
        return sum(math.comb(span - 2 - third, weight - 4) for weight, span, _, third in prefixes)

    def search_chunk(self, engine: Engine, chunk: Chunk, hint: Any) -> SeedRows:
        return self.select(self.score(engine, self._among_candidates(engine, chunk)))

    def _among_candidates(self, engine: Engine, chunk: Chunk) -> PackedSeeds:
        support = self.plan.support
        no_miss = Cutoff(max(len(chunk), 1), miss=True, bound=0.0)
        seeds = self.shortlist(engine, support, chunk, no_miss)
        seeds = seeds[self.objective.contenders(engine, self.plan, seeds, no_miss)]
        if support.mirrors_agree and not self.plan.mirrors_agree and self.listed is None:
            seeds = np.union1d(seeds, mirrors(seeds))
        return seeds

    @property
    def tree(self) -> Tree:
        length = self.plan.longest
        return Tree(length, min(self.plan.problem.target.max_mismatches or 0, length))

    def branches(self, start: int, stop: int) -> list[Branch]:
        """The branches that these positions stand for, in a pruned search."""
        assert self._prefixes is not None
        branches: list[Branch] = self._prefixes[self.chunk(start, stop).indices()].tolist()
        return branches

    def hint(self, found: SeedRows) -> int:
        """The longest span that can still make the top."""
        if self.top is None or len(found.seeds) < self.top or found.measures:
            return int(self.space.span.high)
        return int(spans(found.seeds).max())

    def search_branches(
        self, engine: Engine, branches: list[Branch], longest: int, seconds: float
    ) -> tuple[SeedRows, list[Branch]]:
        """The seeds found in about that time, and the branches that are still to be searched."""
        alphabet = self.plan.alphabet
        limit = MAX_FOUND + 1
        # The kernel lists seeds with their # as early as can be. If that is the order of ranking,
        # the first 2k hold the best k, even with mirror images left out.
        all_tie = self.plan.objective.ranks_by_probability
        in_order = all_tie and alphabet.must_match < (alphabet.joker or "")
        if self.top is not None and in_order:
            limit = min(limit, 2 * self.top)
        steps = seconds * STEPS_PER_SECOND
        if not all_tie:  # Measuring a seed takes far longer than finding it.
            steps /= 1000
        hopeful = [branch for branch in branches if branch[1] <= longest]
        found, left = self.tree.search(hopeful, limit, steps)
        letters = str.maketrans("#_", f"{alphabet.must_match}{alphabet.joker}")
        seeds = pack_seeds(seed.translate(letters) for seed in found)
        if found and self.plan.mirrors_agree:
            seeds = seeds[seeds <= mirrors(seeds)]
        return self.select(self.score(engine, seeds)), left

    def select(self, found: SeedRows) -> SeedRows:
        if self.top is not None:
            return best_of(found, self.top)
        if len(found.seeds) > MAX_FOUND:
            raise LimitError(_TOO_MANY)
        return found

    def results(self, engine: Engine, found: SeedRows) -> Results:
        results = super().results(engine, found)
        if len(results):
            return results
        length, mismatches = self.tree
        musts = self.space.lightest_letters(0)[self.plan.alphabet.must_match]
        reason = f"for each, {mismatches} mismatches in {length} columns can leave too few hits"
        if self.is_pruned and musts > heaviest_by_counting(length, mismatches):
            reason = counting_reason(length, mismatches, musts)
        verdict = f"none of the {results.candidates:,} candidates is lossless: {reason}"
        return replace(results, _settings={**results._settings, "verdict": verdict})
