"""Evaluates every family, if there are few enough. Only this strategy proves a family optimal."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, islice

import numpy as np

from gpuseed.engines.screening import Cutoff
from gpuseed.families.budget import Budget
from gpuseed.families.lossy.proposals import Proposer, ProxySettings
from gpuseed.families.lossy.scoring import Scorer, cutoff_of
from gpuseed.families.lossy.state import ScoredFamily, SearchState
from gpuseed.families.members import Members, spell_family
from gpuseed.jobs.chunks import in_order
from gpuseed.seeds.packed import PackedSeeds, pack_seeds, unpack_seeds
from gpuseed.threads import ThreadPool

MOST_FAMILIES = 200_000
MOST_SEEDS = 10_000_000
_COST_OF_A_ROUND = 2e9
_PARTS = 8


class Enumeration:
    """Plays every round, except under a time budget, where it alternates with the climb."""

    def __init__(self, scorer: Scorer, proposer: Proposer, budget: Budget) -> None:
        self._scorer = scorer
        self._proposer = proposer
        space = proposer.space
        room = space.count() - sum(map(space.holds, proposer.fixed))
        self._count = math.comb(room, len(proposer.movable))
        most = MOST_SEEDS if proposer.count == 1 else MOST_FAMILIES
        # The budget must also cover the first family.
        self._applies = self._count <= min(most, budget.evaluations - 1)
        self._takes_turns = budget.seconds < math.inf

    def is_due(self, state: SearchState) -> bool:
        return self._applies and not (self._takes_turns and state.rounds % 2 == 0)

    def tries(
        self, pool: ThreadPool, state: SearchState, most: int
    ) -> Iterator[tuple[int, list[ScoredFamily]]]:
        first = state.enumerated
        # The last families have the longest spans, and cost the most.
        last = min(2 * first + 512, self._count) - 1
        cost = pool.call(self._scorer.cost, self._members(self._families(last, last + 1)[0]))
        size = int(min(max(_COST_OF_A_ROUND / cost, 16), 1 << 16, most))
        families = self._families(first, min(first + size, last + 1))
        parts = [part for part in np.array_split(families, _PARTS) if len(part)]
        cutoff = cutoff_of(state.best, 1)
        results = in_order(pool, self._score, [(part, state.proxy, cutoff) for part in parts])
        for part, scored in zip(parts, results, strict=True):
            yield len(part), scored

    def _families(self, first: int, end: int) -> PackedSeeds:
        space, fixed = self._proposer.space, self._proposer.fixed
        if self._proposer.count == 1:
            return space.seeds(np.arange(first, end))
        seeds = [
            one for one in unpack_seeds(space.seeds(np.arange(space.size))) if one not in fixed
        ]
        added = islice(combinations(seeds, len(self._proposer.movable)), first, end)
        return pack_seeds(spell_family([*fixed, *members]) for members in added)

    def _members(self, family: bytes) -> Members:
        fixed = self._proposer.fixed
        return (*fixed, *(one for one in family.decode().split(",") if one not in fixed))

    def _score(
        self, families: PackedSeeds, proxy: ProxySettings, cutoff: Cutoff
    ) -> list[ScoredFamily]:
        return self._scorer.score_packed(
            families, lambda row: (self._members(families[row]), proxy), cutoff
        )

    def advance(self, state: SearchState, done: int, scored: list[ScoredFamily]) -> SearchState:
        return replace(
            state.after_round(done, scored),
            enumerated=state.enumerated + done,
            skipped=state.skipped or self._scorer.too_large is not None,
            finished=state.enumerated + done >= self._count,
        )
