"""The search for one family: restarts and climbs, in rounds of proposals that are scored exactly.

A life begins with families that are annealed from scratch under the proxy, whose settings move
towards those that gave the best exact values. It then climbs from the best of them, by single
moves in the proxy's order and by kicks that are annealed again, until it stalls. A round depends
only on the state before it, so results do not depend on threads, engines or interruptions.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass, field, replace
from itertools import combinations, islice
from random import Random
from typing import Any, NamedTuple

import numpy as np

from gpuseed.automata.batch import compile_batches
from gpuseed.engines.base import Engine
from gpuseed.engines.screening import Cut
from gpuseed.engines.task import Plan
from gpuseed.errors import LimitError
from gpuseed.search.order import merit
from gpuseed.search.proposals import Members, Proposal, Proposer, Taste
from gpuseed.search.ranking import shortlist
from gpuseed.seeds.spellings import spellings_of, strings
from gpuseed.workers import Threads, in_order

ENUMERABLE = 20_000  # With no more families than this, all are evaluated.
OPENING = 6  # Rounds of fresh families that begin a life; twice as many for the first.
PATIENCE = 600  # Evaluations for each movable member that a climb may go without a gain.


class Scored(NamedTuple):
    merit: int
    values: tuple[float, float, float]  # See engines/values.py.
    members: Members
    taste: Taste


@dataclass(frozen=True)
class State:
    """All that a checkpoint must hold."""

    rounds: int = 0
    evaluations: int = 0
    seconds: float = 0
    best: Scored | None = None
    current: Scored | None = None  # The best of this life.
    taste: Taste = field(default_factory=Taste)
    opening: int = 2 * OPENING  # Rounds left.
    cursor: int = 0  # How many of the current family's neighbours have been tried.
    stalled: int = 0
    pending: tuple[Members, ...] = ()  # Separate gains of the last round, combined.
    cost: float = 0  # Of one evaluation, in states times edges. 0 if it is to be found again.
    enumerated: int = 0
    finished: bool = False  # All families have been tried.
    skipped: bool = False  # Some family was too large.

    def document(self) -> dict[str, Any]:
        """A family is saved as (members, taste). The first format put its values before those."""
        saved = asdict(self)
        for name in ("best", "current"):
            saved[name] = saved[name] and saved[name][-2:]
        return saved

    @classmethod
    def restored(cls, saved: dict[str, Any], measure: Callable[[Members, Taste], Scored]) -> State:
        def scored(fields: Any) -> Scored | None:
            if fields is None:
                return None
            members, taste = fields[-2:]
            return measure(tuple(members), Taste(*taste))

        return replace(
            cls(**saved),
            best=scored(saved["best"]),
            current=scored(saved["current"]),
            taste=Taste(*saved["taste"]),
            pending=tuple(map(tuple, saved["pending"])),
        )


def spelled(members: Sequence[str]) -> str:
    return ",".join(sorted(members, key=lambda member: (len(member), member)))


class Climber:
    """`start` holds members to begin with, and `budget` is the number of evaluations."""

    def __init__(
        self,
        plan: Plan,
        engine: Engine,
        proposer: Proposer,
        start: Members,
        random_seed: int,
        budget: float,
    ) -> None:
        self.plan, self.engine, self.proposer = plan, engine, proposer
        self.start, self.random_seed = start, random_seed
        self.too_large: LimitError | None = None
        families = math.comb(list(proposer.space.shapes())[-1].end, len(proposer.movable))
        self._enumerating = families <= min(ENUMERABLE, budget - 3)

    def propose(self, state: State) -> list[Proposal]:
        """The next round."""
        random, proposer = Random(f"{self.random_seed} {state.rounds}"), self.proposer
        if state.rounds == 0:
            return [Proposal(proposer.random_family(random, self.start, 1), state.taste)]
        if self._enumerating:
            families = islice(self._all(), state.enumerated, state.enumerated + 512)
            return [Proposal(members, state.taste) for members in families]
        assert state.best is not None
        longest = proposer.reach(state.best.members)
        size = int(min(max(4e7 / state.cost, 12), 96, 8 + 4 * state.rounds))
        steps = int(min(max(state.cost / 400, 600), 600_000))
        if state.opening or state.current is None:
            spread = 1.5 if state.rounds <= OPENING else 0.6
            return [
                self._fresh(state, spread, 2 * steps, random)._replace(longest=longest)
                for _ in range(size)
            ]
        members, taste = state.current.members, state.taste
        near = [*state.pending, *proposer.neighbours(members, taste, state.cursor, size // 2)]
        proposals = [Proposal(family, taste) for family in near]
        while len(proposals) < size:
            movable = random.sample(
                proposer.movable, min(random.randint(1, 3), len(proposer.movable))
            )
            if len(proposer.movable) > 4 and random.random() < 1 / 3:
                movable = random.sample(proposer.movable, len(proposer.movable) // 2)
            walk = int(steps * random.random() ** 2)
            varied = taste.varied(random, 0.6)
            proposals.append(
                Proposal(
                    members,
                    varied,
                    movable,
                    random.randint(1, 4),
                    walk,
                    random.getrandbits(60),
                    longest,
                )
            )
        return proposals

    def _all(self) -> Iterator[Members]:
        space, fixed = self.proposer.space, self.proposer.fixed
        seeds = [seed for seed in strings(space.seeds(np.arange(space.size))) if seed not in fixed]
        return ((*fixed, *added) for added in combinations(seeds, len(self.proposer.movable)))

    def _fresh(self, state: State, spread: float, steps: int, random: Random) -> Proposal:
        members, taste = self.proposer.random_family(random), state.taste.varied(random, spread)
        # One in eight ignores the proxy, which knows nothing of models, targets or hit rules.
        kicks, steps = (4 * len(members), 0) if random.random() < 1 / 8 else (0, steps)
        return Proposal(members, taste, self.proposer.movable, kicks, steps, random.getrandbits(60))

    def score(
        self, pool: Threads, state: State, proposals: list[Proposal]
    ) -> Iterator[tuple[int, list[Scored]]]:
        """Yield how many proposals are done, and those among them that may matter."""
        cut = None
        if state.current is not None and not state.opening:
            hit, miss, _ = state.current.values
            cut = Cut(len(proposals), hit > 0.5, min(hit, miss))
        size = max(1, len(proposals) // (4 * pool.workers))
        calls = [(proposals[at : at + size], cut) for at in range(0, len(proposals), size)]
        for (part, _), scored in zip(calls, in_order(pool, self._score_part, calls), strict=True):
            yield len(part), scored

    def _score_part(self, proposals: list[Proposal], cut: Cut | None) -> list[Scored]:
        families = [self.proposer.realise(proposal) for proposal in proposals]
        seeds = spellings_of(map(spelled, families))
        try:
            rows, (_, values) = shortlist(self.engine, self.plan, seeds, cut)
        except LimitError as error:
            self.too_large = error
            singly = proposals if len(proposals) > 1 else []
            return [scored for one in singly for scored in self._score_part([one], cut)]
        found = zip(merit(values).tolist(), values.tolist(), rows.tolist(), strict=True)
        return [
            Scored(key, (hit, miss, log), families[row], proposals[row].taste)
            for key, (hit, miss, log), row in found
        ]

    def measure(self, members: Members, taste: Taste) -> Scored:
        scored = self._score_part([Proposal(members, taste)], None)
        if not scored and self.too_large:
            raise self.too_large
        return scored[0]

    def advance(self, state: State, done: int, scored: list[Scored]) -> State:
        """The state after a round."""
        scored = sorted(
            scored, key=lambda one: (-one.merit, max(map(len, one.members)), spelled(one.members))
        )
        gains = [one for one in scored if state.current is None or one.merit > state.current.merit]
        after = replace(
            state, rounds=state.rounds + 1, evaluations=state.evaluations + done, pending=()
        )
        if gains:
            after = replace(after, current=gains[0], cursor=0, stalled=0)
            if state.best is None or gains[0].merit > state.best.merit:
                after = replace(after, best=gains[0])
        if after.best is not None and (state.rounds <= 2 * OPENING or state.rounds % 64 == 0):
            after = replace(after, cost=0)
        if state.rounds == 0:
            return replace(after, opening=0 if self.start else state.opening)
        if self._enumerating:
            return replace(
                after,
                enumerated=state.enumerated + done,
                opening=0,
                skipped=state.skipped or self.too_large is not None,
                finished=done == 0,
            )
        if state.opening or state.current is None:
            leaders = [state.taste, *(one.taste for one in scored[: max(2, done // 8)])]
            taste = Taste(*np.mean(leaders, axis=0).tolist())
            return replace(after, taste=taste, opening=max(0, state.opening - 1))
        if gains:
            return replace(after, pending=_combined(state.current.members, gains)[: done // 4])
        after = replace(after, cursor=state.cursor + done // 2, stalled=state.stalled + done)
        if after.stalled > PATIENCE * len(self.proposer.movable):
            return replace(after, current=None, opening=OPENING, cursor=0, stalled=0)
        return after

    def with_cost(self, state: State) -> State:
        if state.cost or state.best is None:
            return state
        if not self.engine.is_exact:
            return replace(state, cost=1e7)
        seeds = spellings_of([spelled(state.best.members)])
        _, task = next(self.plan.groups(seeds))
        _, batch = next(compile_batches(seeds, task.table))
        return replace(state, cost=float(batch.sizes[0]) * task.chains[0].edge_count)


def _combined(before: Members, gains: list[Scored]) -> tuple[Members, ...]:
    """The best gain together with each of the others."""
    best = gains[0].members
    merged = (
        tuple(
            new if new != old else kept
            for old, new, kept in zip(before, gain.members, best, strict=True)
        )
        for gain in gains[1:]
    )
    known = {gain.members for gain in gains}
    return tuple(dict.fromkeys(m for m in merged if m not in known and len(set(m)) == len(m)))
