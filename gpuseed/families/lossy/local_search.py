"""The climb: a local search with restarts. A cheap proxy suggests moves, and exact values decide.

Each restart begins with families that are annealed from scratch under the proxy, whose settings
move towards those that gave the best exact values. The search then climbs from the best of them,
by single moves in the proxy's order and by kicks that are annealed again, until it stalls.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from random import Random

import numpy as np

from gpuseed.engines.screening import Cutoff
from gpuseed.families.lossy.proposals import Proposal, Proposer, ProxySettings
from gpuseed.families.lossy.scoring import Scorer, cutoff_of
from gpuseed.families.lossy.state import OPENING, ScoredFamily, SearchState, best_first
from gpuseed.families.members import Members
from gpuseed.jobs.chunks import in_order
from gpuseed.threads import ThreadPool

PATIENCE = 600  # Evaluations without a gain, per movable member, before the climb restarts.
_COST_OF_A_ROUND = 4e7


class LocalSearch:
    def __init__(self, scorer: Scorer, proposer: Proposer, random_seed: int) -> None:
        self.scorer = scorer
        self.proposer = proposer
        self.random_seed = random_seed

    def tries(
        self, pool: ThreadPool, state: SearchState, most: int
    ) -> Iterator[tuple[int, list[ScoredFamily]]]:
        proposals = pool.call(self._propose, state)[:most]
        return self.score(pool, proposals, None if state.opening else state.current)

    def _propose(self, state: SearchState) -> list[Proposal]:
        random = Random(f"{self.random_seed} {state.rounds}")
        if state.rounds == 0:
            return [Proposal(self.proposer.first_family(random), state.proxy)]
        size = self._round_size(state)
        if state.opening or state.current is None:
            return [self._fresh(state, random) for _ in range(size)]
        members = state.current.members
        neighbours = self.proposer.neighbours(members, state.proxy, state.cursor, size // 2)
        proposals = [Proposal(family, state.proxy) for family in [*state.pending, *neighbours]]
        while len(proposals) < size:
            proposals.append(self._kicked(members, state, random))
        return proposals

    def _round_size(self, state: SearchState) -> int:
        """Fewer proposals where each costs more, and in the first rounds."""
        by_cost = min(max(_COST_OF_A_ROUND / state.cost, 12), 96)
        return int(min(by_cost, 8 + 4 * state.rounds))

    def _annealing_steps(self, state: SearchState) -> int:
        """Enough steps that annealing takes about as long as one exact evaluation."""
        return int(min(max(state.cost / 400, 600), 600_000))

    def _longest_span(self, state: SearchState) -> int:
        assert state.best is not None
        return self.proposer.longest_span_near(state.best.members)

    def _fresh(self, state: SearchState, random: Random) -> Proposal:
        members = self.proposer.random_family(random)
        proxy = state.proxy.varied(random, spread=1.5 if state.rounds <= OPENING else 0.6)
        # One proposal in eight ignores the proxy, which knows nothing of model, target or hit rule.
        ignores_proxy = random.random() < 1 / 8
        return Proposal(
            members,
            proxy,
            self.proposer.movable,
            kicks=4 * len(members) if ignores_proxy else 0,
            steps=0 if ignores_proxy else 2 * self._annealing_steps(state),
            random_seed=random.getrandbits(60),
            longest=self._longest_span(state),
        )

    def _kicked(self, members: Members, state: SearchState, random: Random) -> Proposal:
        movable = self.proposer.movable
        moved = random.sample(movable, min(random.randint(1, 3), len(movable)))
        if len(movable) > 4 and random.random() < 1 / 3:
            moved = random.sample(movable, len(movable) // 2)
        steps = int(self._annealing_steps(state) * random.random() ** 2)
        return Proposal(
            members,
            state.proxy.varied(random, spread=0.6),
            moved,
            kicks=random.randint(1, 4),
            steps=steps,
            random_seed=random.getrandbits(60),
            longest=self._longest_span(state),
        )

    def score(
        self, pool: ThreadPool, proposals: list[Proposal], rival: ScoredFamily | None
    ) -> Iterator[tuple[int, list[ScoredFamily]]]:
        """Yield how many more proposals are done, and those among them that may beat the rival."""
        cutoff = None if rival is None else cutoff_of(rival, len(proposals))
        size = max(1, len(proposals) // (4 * pool.workers))
        parts = [proposals[at : at + size] for at in range(0, len(proposals), size)]
        results = in_order(pool, self._score_part, [(part, cutoff) for part in parts])
        for part, scored in zip(parts, results, strict=True):
            yield len(part), scored

    def _score_part(self, proposals: list[Proposal], cutoff: Cutoff | None) -> list[ScoredFamily]:
        families = [self.proposer.make_family(proposal) for proposal in proposals]
        return self.scorer.score(families, [proposal.proxy for proposal in proposals], cutoff)

    def advance(self, state: SearchState, done: int, scored: list[ScoredFamily]) -> SearchState:
        """The state after a round in which `done` proposals were tried."""
        scored = sorted(scored, key=best_first)
        gains = [family for family in scored if family.beats(state.current)]
        after = replace(state.after_round(done, scored), pending=())
        if after.best is not None and (state.rounds <= 2 * OPENING or state.rounds % 64 == 0):
            after = replace(after, cost=0)
        if state.rounds == 0:
            return replace(after, opening=0 if self.proposer.start else state.opening)
        if state.opening or state.current is None:
            leaders = [family.proxy for family in scored[: max(2, done // 8)]]
            proxy = ProxySettings(*np.mean([state.proxy, *leaders], axis=0).tolist())
            return replace(after, proxy=proxy, opening=max(0, state.opening - 1))
        if gains:
            return replace(after, pending=_combined(state.current.members, gains)[: done // 4])
        after = replace(after, cursor=state.cursor + done // 2, stalled=state.stalled + done)
        if after.stalled > PATIENCE * len(self.proposer.movable):
            return replace(after, current=None, opening=OPENING, cursor=0, stalled=0)
        return after

    def with_cost(self, state: SearchState) -> SearchState:
        if state.cost or state.best is None:
            return state
        return replace(state, cost=self.scorer.cost(state.best.members))


def _combined(before: Members, gains: list[ScoredFamily]) -> tuple[Members, ...]:
    """New families that apply the best improvement together with each of the other improvements."""
    known = {gain.members for gain in gains}
    combined = []
    for gain in gains[1:]:
        members = list(gains[0].members)
        for at, member in enumerate(gain.members):
            if member != before[at]:
                members[at] = member
        family = tuple(members)
        if family not in known and len(set(family)) == len(family):
            known.add(family)
            combined.append(family)
    return tuple(combined)
