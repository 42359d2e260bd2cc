"""Walks on a sample of alignments, which judge a move thousands of times faster than exactly.

Each walk heats the best family, and cools it again. Hot walks forget it, and cool ones refine it.
Only a walk's winner is evaluated exactly. Walks share the rounds with the climb, and get most of
the time while they made the last gain.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from random import Random
from typing import NamedTuple

from gpuseed.families.lossy.proposals import Proposal, Proposer, ProxySettings
from gpuseed.families.lossy.scoring import Scorer, cutoff_of
from gpuseed.families.lossy.state import ScoredFamily, SearchState
from gpuseed.families.lossy.weighted_alignments import (
    SLICE_WORDS,
    SLICES_PER_BATCH,
    Slices,
    WeightedAlignments,
)
from gpuseed.families.members import Members
from gpuseed.jobs.chunks import in_order
from gpuseed.kernels.extension import native
from gpuseed.planning.task import Task
from gpuseed.threads import ThreadPool

MAX_LENGTH = 255
FIRST_COST = 2e8  # The climb spends this much before the sample is worth drawing.
_MOST_LETTERS = 8
_MOST_BYTES = 1 << 26
_PILOTS = 32
_WALKS = 8  # In a round.
_EFFORT_PER_MEMBER = 250_000  # In slices evaluated, once it has doubled this many times:
_DOUBLINGS = 4
_LONGEST_WALK = 4e9
_LEAD = 6  # Walks that lead get this many times the climb's cost.
_COST_OF_A_PROPOSAL = 1e5  # Beyond its evaluation.
_FINALISTS = 32
_SHARE_OF_STATES = 0.6  # Of the limit, since a walk can only guess at them.


class Walk(NamedTuple):
    first_slice: int
    slices: int
    effort: float
    first_acceptance: float
    last_acceptance: float
    margin: float
    growth: float
    random_seed: int


class SampleWalks:
    def __init__(self, scorer: Scorer, proposer: Proposer, task: Task, random_seed: int) -> None:
        self._scorer = scorer
        self._proposer = proposer
        self._task = task
        self._random_seed = random_seed
        self._sample: WeightedAlignments | None = None
        self._filled = 0
        weight = max(proposer.space.weight.low, 2)
        self._cost_of_a_slice = weight * max(proposer.length - 1.7 * weight, 8)
        batch_bytes = (
            8 * SLICE_WORDS * SLICES_PER_BATCH * proposer.length * (task.table.letters - 1)
        )
        self._most_batches = max(_MOST_BYTES // batch_bytes, 8)

    @classmethod
    def where_it_applies(
        cls, scorer: Scorer, proposer: Proposer, random_seed: int
    ) -> SampleWalks | None:
        """Walks are for families, under one hit and independent columns. One seed needs none."""
        plan = scorer.plan
        if proposer.count == 1 or not (plan.is_plain and scorer.engine.is_exact):
            return None
        if plan.longest > MAX_LENGTH or not plan.objective.ranks_by_probability:
            return None
        task = plan.task({*proposer.space.letters, *"".join(proposer.fixed)})
        chances = task.chains[0].memoryless
        if chances is None or not (0.1 < chances[0] < 0.999 and len(chances) <= _MOST_LETTERS):
            return None
        return cls(scorer, proposer, task, random_seed)

    def is_due(self, state: SearchState) -> bool:
        return state.walk_credit > (0 if state.walks else _LEAD * FIRST_COST)

    def after_climb(self, before: SearchState, after: SearchState) -> SearchState:
        cost = (after.evaluations - before.evaluations) * (before.cost + _COST_OF_A_PROPOSAL)
        leads = before.walks_lead and (before.walks == 0 or after.best is before.best)
        credit = before.walk_credit + cost * (_LEAD if leads else 1)
        return replace(after, walk_credit=credit, walks_lead=leads)

    def _effort(self, state: SearchState) -> float:
        full = min(
            _EFFORT_PER_MEMBER * len(self._proposer.movable), _LONGEST_WALK / self._cost_of_a_slice
        )
        return math.ldexp(full, min(state.walks - _DOUBLINGS, 0))

    def _evaluations_per_walk(self, state: SearchState) -> int:
        return math.ceil(
            self._effort(state) * self._cost_of_a_slice / (state.cost + _COST_OF_A_PROPOSAL)
        )

    def tries(
        self, pool: ThreadPool, state: SearchState, most: int
    ) -> Iterator[tuple[int, list[ScoredFamily]]]:
        effort = self._effort(state)
        # The sample keeps growing, so that walks do not settle on its noise.
        wanted = effort / 500 * max(1, state.walks / _DOUBLINGS) / SLICES_PER_BATCH
        slices = self._drawn(pool, min(math.ceil(wanted), self._most_batches))
        random = Random(f"{self._random_seed} walks {state.walks}")
        each = self._evaluations_per_walk(state)
        count = min(_WALKS, math.ceil(most / each))
        walks = [self._walk(state, len(slices.planes), random) for _ in range(count)]
        for scored in in_order(pool, self._take, [(walk, slices, state) for walk in walks]):
            yield min(each, most), scored
            most -= each

    def _drawn(self, pool: ThreadPool, batches: int) -> Slices:
        if self._sample is None:
            self._sample = pool.call(self._new_sample)
        for _ in in_order(pool, self._sample.fill, [(at,) for at in range(self._filled, batches)]):
            self._filled += 1
        return self._sample.slices.part(0, batches * SLICES_PER_BATCH)

    def _new_sample(self) -> WeightedAlignments:
        proposer = self._proposer
        random = Random(self._random_seed)
        pilots: list[str] = []
        while len(pilots) < _PILOTS:
            members = proposer.random_family(random)
            proxy = ProxySettings().varied(random, spread=1)
            longest = proposer.longest_span_near(members) + 4
            pilots += proposer.make_family(
                Proposal(members, proxy, proposer.movable, 0, 2000, len(pilots), longest)
            )
        chances = self._task.chains[0].memoryless
        assert chances is not None
        return WeightedAlignments(
            self._task.table.fit,
            chances,
            proposer.length,
            random.sample(pilots, _PILOTS),
            proposer.count,
            self._most_batches,
            self._random_seed,
        )

    def _walk(self, state: SearchState, slices: int, random: Random) -> Walk:
        """A hot walk accepts many moves, and each takes all its slices, so it has fewer."""
        effort = self._effort(state)
        hottest = 0.12 / max(len(self._proposer.movable), 4)
        acceptance = hottest * 0.05 ** random.random()
        count = min(max(int(effort / (16_000 * math.sqrt(acceptance))), 8), slices)
        states = state.cost / self._task.chains[0].edge_count
        return Walk(
            first_slice=random.randrange(slices),
            slices=count,
            effort=effort,
            first_acceptance=acceptance,
            last_acceptance=acceptance / 10,
            margin=0.6,
            growth=min(_SHARE_OF_STATES * self._scorer.plan.max_states / states, 256),
            random_seed=random.getrandbits(60),
        )

    def _take(self, walk: Walk, slices: Slices, state: SearchState) -> list[ScoredFamily]:
        assert state.best is not None
        total = len(slices.planes)
        shape = self._proposer.native_shape()

        def walked(members: Members, walk: Walk, count: int) -> list[Members]:
            movable, variant = self._proposer.movable, native.variants()[0]
            return list(
                map(
                    tuple,
                    native.sample_walk(slices, list(members), movable, shape, walk, count, variant),
                )
            )

        # The best on a walk's own slices flatter themselves, so ever more slices choose among them.
        best = state.best.members
        finalists = [one for one in walked(best, walk, _FINALISTS) if set(one) != set(best)]
        for share in (16, 4, 1):
            count = max(total // share, 1)
            part = slices.part(min((walk.first_slice + walk.slices) % total, total - count), count)
            finalists = sorted(finalists, key=part.missed_weight)[: (len(finalists) + 3) // 4]
        if finalists:
            effort = walk.effort / 10
            finalists += walked(finalists[0], Walk(0, total, effort, 0, 0, 1.5, 1, 0), 1)
        finalists = [one for one in dict.fromkeys(finalists) if set(one) != set(best)]
        if state.cost > walk.effort * self._cost_of_a_slice / 16:  # Exact values are dear.
            to_beat = slices.missed_weight(best)
            finalists = [one for one in finalists[-1:] if slices.missed_weight(one) < to_beat]
        proxies = [state.proxy] * len(finalists)
        return self._scorer.score(finalists, proxies, cutoff_of(state.best, 1))

    def advance(self, state: SearchState, done: int, scored: list[ScoredFamily]) -> SearchState:
        after = state.after_round(done, scored)
        if after.best is not state.best:
            after = replace(after, walks_lead=True, cost=0, opening=0)
        elif after.current is not state.current:  # The climb is left to its own restart.
            after = state.after_round(done, [])
        spent = _WALKS * self._effort(state) * self._cost_of_a_slice
        return replace(after, walks=state.walks + 1, walk_credit=state.walk_credit - spent)
