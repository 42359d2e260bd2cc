"""The search for one family: climbs and restarts, in rounds of proposals.

Each restart begins with families that are annealed from scratch under the proxy, whose settings
move towards those that gave the best exact values. The search then climbs from the best of them,
by single moves in the proxy's order and by kicks that are annealed again, until it stalls. A round
depends only on the state before it, so results do not depend on threads, engines or interruptions.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from random import Random

import numpy as np

from gpuseed.automata.batch import compile_batches
from gpuseed.engines.base import Engine
from gpuseed.engines.plan import Plan
from gpuseed.engines.screening import Cutoff
from gpuseed.errors import LimitError
from gpuseed.evaluation.order import sort_key
from gpuseed.evaluation.scoring import shortlist
from gpuseed.families.proposals import Members, Proposal, Proposer, ProxySettings
from gpuseed.families.state import OPENING, ScoredFamily, SearchState
from gpuseed.jobs.chunks import in_order
from gpuseed.seeds.packed import pack_seeds
from gpuseed.threads import ThreadPool

ENUMERABLE = 20_000  # With no more families than this, all are evaluated.
PATIENCE = 600  # Evaluations for each movable member that a climb may go without a gain.
_ENUMERATED_PER_ROUND = 512
_COST_OF_A_ROUND = 4e7
_COST_OF_AN_ESTIMATE = 1e7


def spell_family(members: Sequence[str]) -> str:
    return ",".join(sorted(members, key=lambda member: (len(member), member)))


def _best_first(family: ScoredFamily) -> tuple[int, int, str]:
    return -family.sort_key, max(map(len, family.members)), spell_family(family.members)


class LocalSearch:
    """`budget` is the number of evaluations that it may expect."""

    def __init__(
        self, plan: Plan, engine: Engine, proposer: Proposer, random_seed: int, budget: float
    ) -> None:
        self.plan = plan
        self.engine = engine
        self.proposer = proposer
        self.random_seed = random_seed
        self.too_large: LimitError | None = None
        families = math.comb(proposer.space.count(), len(proposer.movable))
        # The budget must also cover the first family, and the round that finds no more.
        self._enumerating = families <= min(ENUMERABLE, budget - 3)

    def propose(self, state: SearchState) -> list[Proposal]:
        """The next round."""
        random = Random(f"{self.random_seed} {state.rounds}")
        if state.rounds == 0:
            return [Proposal(self.proposer.first_family(random), state.proxy)]
        if self._enumerating:
            end = state.enumerated + _ENUMERATED_PER_ROUND
            families = islice(self.proposer.all_families(), state.enumerated, end)
            return [Proposal(members, state.proxy) for members in families]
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
        """About as long as an evaluation takes."""
        return int(min(max(state.cost / 400, 600), 600_000))

    def _longest_span(self, state: SearchState) -> int:
        assert state.best is not None
        return self.proposer.longest_span_near(state.best.members)

    def _fresh(self, state: SearchState, random: Random) -> Proposal:
        members = self.proposer.random_family(random)
        proxy = state.proxy.varied(random, spread=1.5 if state.rounds <= OPENING else 0.6)
        # One in eight ignores the proxy, which knows nothing of models, targets or hit rules.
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
        self, pool: ThreadPool, state: SearchState, proposals: list[Proposal]
    ) -> Iterator[tuple[int, list[ScoredFamily]]]:
        """Yield how many more proposals are done, and those among them that may matter."""
        cutoff = None
        if state.current is not None and not state.opening:
            hit, miss, _ = state.current.values
            cutoff = Cutoff(len(proposals), miss=hit > 0.5, bound=min(hit, miss))
        size = max(1, len(proposals) // (4 * pool.workers))
        parts = [proposals[at : at + size] for at in range(0, len(proposals), size)]
        results = in_order(pool, self._score_part, [(part, cutoff) for part in parts])
        for part, scored in zip(parts, results, strict=True):
            yield len(part), scored

    def _score_part(self, proposals: list[Proposal], cutoff: Cutoff | None) -> list[ScoredFamily]:
        families = [self.proposer.make_family(proposal) for proposal in proposals]
        seeds = pack_seeds(map(spell_family, families))
        scored: list[ScoredFamily] = []
        try:
            rows, values = shortlist(self.engine, self.plan, seeds, cutoff)
        except LimitError as error:
            self.too_large = error
            if len(proposals) > 1:  # The others may still fit.
                for proposal in proposals:
                    scored += self._score_part([proposal], cutoff)
            return scored
        keys = sort_key(values).tolist()
        for row, key, (hit, miss, log) in zip(rows.tolist(), keys, values.tolist(), strict=True):
            scored.append(ScoredFamily(key, (hit, miss, log), families[row], proposals[row].proxy))
        return scored

    def score_one(self, proposal: Proposal) -> ScoredFamily:
        scored = self._score_part([proposal], None)
        if not scored and self.too_large:
            raise self.too_large
        return scored[0]

    def advance(self, state: SearchState, done: int, scored: list[ScoredFamily]) -> SearchState:
        """The state after a round in which `done` proposals were tried."""
        scored = sorted(scored, key=_best_first)
        gains = scored
        if state.current is not None:
            gains = [family for family in scored if family.sort_key > state.current.sort_key]
        after = replace(
            state, rounds=state.rounds + 1, evaluations=state.evaluations + done, pending=()
        )
        if gains:
            after = replace(after, current=gains[0], cursor=0, stalled=0)
            if state.best is None or gains[0].sort_key > state.best.sort_key:
                after = replace(after, best=gains[0])
        if after.best is not None and (state.rounds <= 2 * OPENING or state.rounds % 64 == 0):
            after = replace(after, cost=0)
        if state.rounds == 0:
            return replace(after, opening=0 if self.proposer.start else state.opening)
        if self._enumerating:
            return replace(
                after,
                enumerated=state.enumerated + done,
                opening=0,
                skipped=state.skipped or self.too_large is not None,
                finished=done == 0,
            )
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
        if not self.engine.is_exact:
            return replace(state, cost=_COST_OF_AN_ESTIMATE)
        seeds = pack_seeds([spell_family(state.best.members)])
        _, task = next(self.plan.groups(seeds))
        _, batch = next(compile_batches(seeds, task.table))
        return replace(state, cost=float(batch.sizes[0]) * task.chains[0].edge_count)


def _combined(before: Members, gains: list[ScoredFamily]) -> tuple[Members, ...]:
    """The best gain together with each of the others."""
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
