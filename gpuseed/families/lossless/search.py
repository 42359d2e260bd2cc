"""The search for the heaviest lossless seed or family.

Rounds take turns: periodic blocks, walks towards the next weight, and for a single seed the
exhaustive search of that weight. Nothing is kept until another exact method agrees that it is
lossless: the set cover checks blocks and the exhaustive search, and the worst case checks walks.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from random import Random
from typing import Any, NamedTuple

import numpy as np

from gpuseed.errors import EngineError, LimitError
from gpuseed.families.budget import Budget
from gpuseed.families.lossless import periodic
from gpuseed.families.lossless.periodic import Block
from gpuseed.families.lossless.state import LosslessState
from gpuseed.guarantees import tree
from gpuseed.guarantees.set_cover import MOST_PLACEMENTS, find_missed
from gpuseed.guarantees.target import STEPS_PER_STATE, MismatchTarget
from gpuseed.guarantees.worst_case import least
from gpuseed.jobs.chunks import in_order
from gpuseed.kernels.extension import native
from gpuseed.seeds.ranges import Range
from gpuseed.threads import DeadlineError, ThreadPool

_TASKS = 8  # Parallel tasks in a round.
_EVALUATIONS, _STEPS = 100, 3e7  # What one task is charged in the budget, and the steps it takes.
_FIRST_PERIODIC_ROUNDS = 3
_HOPELESS_NODES = 1e9
_MOST_MISMATCHES_OF_A_REGISTER = 8
Family = list[str]


class Goal(NamedTuple):
    """Families of up to `members` spaced seeds, spelled in # and _."""

    target: MismatchTarget
    members: int
    weights: range  # The search stops once it reaches the last of these.
    spans: range
    max_states: int

    @property
    def span(self) -> Range:
        return Range(self.spans[0], self.spans[-1], self.spans.step)

    def holds(self, family: Family) -> bool:
        return all(len(member) in self.spans for member in family)


def weight_of(family: Family) -> int:
    return min((member.count("#") for member in family), default=0)


def _lightened(family: Iterable[str], weight: int) -> Family:
    """Reduce each member to `weight`, keeping its first #s and its last. This loses no hit."""
    members = []
    for member in family:
        places = [at for at, letter in enumerate(member) if letter == "#"]
        kept = {*places[: weight - 1], places[-1]}
        members.append("".join("#" if at in kept else "_" for at in range(len(member))).strip("_"))
    return list(dict.fromkeys(members))


class LosslessSearch:
    def __init__(
        self, goal: Goal, start: Family, random_seed: int, budget: Budget, workers: int
    ) -> None:
        self.goal = goal
        self.budget = budget
        self.workers = workers
        self._start = start
        self._random_seed = random_seed
        self._length, self._mismatches = goal.target.length, goal.target.mismatches
        self._tree = tree.Tree(self._length, self._mismatches)
        longest = min(periodic.MAX_PERIOD, self._length * goal.members)
        self._periods = range(self._mismatches + 1, longest + 1) if self._mismatches else range(0)

    def restored(self, document: dict[str, Any] | None) -> LosslessState:
        if document is not None:
            return LosslessState(**document)
        counted = tree.heaviest_by_counting(self._length, self._mismatches, self.goal.members)
        return LosslessState(
            heaviest=min(counted, self.goal.spans[-1]), by_period=[0] * len(self._periods)
        )

    def play(self, pool: ThreadPool, state: LosslessState) -> LosslessState:
        random = Random(f"{self._random_seed} {state.rounds}")
        can_prove = self.goal.members == 1 and self._length <= tree.MAX_LENGTH
        if state.rounds == 0:
            strategy = self._simple_seeds
        elif self._periods and (state.rounds <= _FIRST_PERIODIC_ROUNDS or state.rounds % 4 == 2):
            strategy = self._periodic_seeds
        elif state.rounds % 2 == 0 or not can_prove or state.branches == []:
            strategy = self._walks
        else:
            strategy = self._proof
        try:
            state = strategy(pool, state, random)
        except DeadlineError:
            return state
        weights = self.goal.weights
        return replace(
            state,
            rounds=state.rounds + 1,
            evaluations=state.evaluations + (_TASKS * _EVALUATIONS if state.rounds else 1),
            finished=state.weight >= min(state.heaviest, weights[-1])
            or state.heaviest < weights[0],
        )

    def _next_weight(self, state: LosslessState) -> int:
        return max(state.weight + 1, min(self.goal.spans[0], 2))

    def _with_best(
        self,
        pool: ThreadPool,
        state: LosslessState,
        families: Iterable[Family],
        by_walk: bool = False,
    ) -> LosslessState:
        """Adopt the heaviest family that beats the best, fits the goal and proves lossless."""
        for family in sorted(families, key=lambda one: -weight_of(one)):
            weight = min(weight_of(family), self.goal.weights[-1])
            if weight <= state.weight:
                break
            family = _lightened(family, weight)
            if self.goal.holds(family) and pool.call(self._is_confirmed, family, by_walk):
                return replace(state, weight=weight, best=family, walkers=[], branches=None)
        return state

    def _is_confirmed(self, family: Family, by_walk: bool) -> bool:
        """Check losslessness by a second exact method. False if that check exceeds the limits."""
        seed, goal = ",".join(family), self.goal
        try:
            if by_walk or sum(self._length + 1 - len(one) for one in family) > MOST_PLACEMENTS:
                is_lossless = least(seed, goal.target, "hits", goal.max_states).value > 0
            else:
                is_lossless = (
                    find_missed(seed, goal.target, STEPS_PER_STATE * goal.max_states) is None
                )
        except (LimitError, native.TooLarge):
            return False
        if not is_lossless:
            raise EngineError(f"two exact methods disagree on {seed}; please report this")
        return True

    def _simple_seeds(
        self, pool: ThreadPool, state: LosslessState, random: Random
    ) -> LosslessState:
        """The first round: try the user's start, and the longest lossless contiguous seed."""
        longest = self._length // (self._mismatches + 1)
        run = "#" * max((span for span in self.goal.spans if span <= longest), default=0)
        if self._start:
            state = self._with_best(pool, state, [self._start], by_walk=True)
        return self._with_best(pool, state, [[run]])

    def _stretches(self, blocks: Sequence[Block]) -> Family:
        families = []
        for block in blocks:
            stretches = periodic.heaviest_stretches(
                block, self._length, self.goal.members, self.goal.spans[-1]
            )
            families.append(["".join(np.where(one, "#", "_")) for one in stretches])
        return max(families, key=weight_of, default=[])

    def _of_period(self, period: int, orbits: list[int], steps: float, random_seed: int) -> Family:
        span = periodic.span_for(period, self._length, self.goal.members, self.goal.spans[-1])
        return self._stretches(
            periodic.found_blocks(period, self._mismatches, span, orbits, steps, random_seed)
        )

    def _periodic_seeds(
        self, pool: ThreadPool, state: LosslessState, random: Random
    ) -> LosslessState:
        """Early rounds try every period and symmetry briefly. Later ones favour good periods."""
        if state.rounds <= _FIRST_PERIODIC_ROUNDS:
            periods = self._periods[state.rounds - 1 :: _FIRST_PERIODIC_ROUNDS]
            looks = [
                (period, orbits) for period in periods for orbits in periodic.symmetries(period)
            ]
            steps = _STEPS / 30
        else:
            chances = [(weight + 1) ** 12 for weight in state.by_period]
            periods_drawn = random.choices(self._periods, chances, k=2 * _TASKS)
            looks = [
                (period, random.choice(periodic.symmetries(period)[: random.choice([1, 99])]))
                for period in periods_drawn
            ]
            steps = _STEPS / 2
        calls = [(*look, steps, random.getrandbits(60)) for look in looks]
        families = list(in_order(pool, self._of_period, calls))
        by_period = list(state.by_period)
        for (period, _), family in zip(looks, families, strict=True):
            at = self._periods.index(period)
            by_period[at] = max(by_period[at], weight_of(family))
        state = self._with_best(pool, replace(state, by_period=by_period), families)
        if (
            state.rounds == _FIRST_PERIODIC_ROUNDS
            and self._mismatches <= _MOST_MISMATCHES_OF_A_REGISTER
        ):
            blocks = list(periodic.shift_register_blocks(self._mismatches, self._length))
            with suppress(DeadlineError):  # Confirming a long block can be slow.
                state = self._with_best(pool, state, [self._stretches(blocks)])
        return state

    def _first_walker(self, state: LosslessState, random: Random) -> Family:
        """A family of the next weight to start a walk from: the best with #s added, or random."""
        weight = self._next_weight(state)
        spans = [span for span in self.goal.spans if span >= weight]
        keeps_best = random.random() < 0.5
        family = []
        for at in range(self.goal.members):
            letters = []
            if keeps_best and state.best:
                letters = list(state.best[at % len(state.best)])
            span = random.choice(spans[: len(spans) // 2 + 1])
            if len(letters) in spans:
                span = len(letters)
            letters += "_" * (span - len(letters))
            letters[0] = letters[-1] = "#"
            jokers = [place for place, letter in enumerate(letters) if letter == "_"]
            for place in random.sample(jokers, weight - letters.count("#")):
                letters[place] = "#"
            family.append("".join(letters))
        return family

    def _walk(self, family: Family, temperature: float, random_seed: int) -> tuple[Family, float]:
        spans = self.goal.spans
        (target,) = self.goal.target.natives()
        return native.lossless_walk(
            family, target, "_", (spans[0], spans[-1], spans.step), temperature, _STEPS, random_seed
        )

    def _walks(self, pool: ThreadPool, state: LosslessState, random: Random) -> LosslessState:
        """Anneal toward the next weight. The worst walker is replaced. Lone seeds run hotter."""
        walkers = state.walkers[: _TASKS - 1]
        walkers += [self._first_walker(state, random) for _ in range(_TASKS - len(walkers))]
        hottest = 10 if self.goal.members == 1 else 1.4
        calls = [
            (family, random.uniform(0.8, hottest), random.getrandbits(60)) for family in walkers
        ]
        ends = sorted(in_order(pool, self._walk, calls), key=lambda end: end[1])
        state = replace(state, walkers=[family for family, missed in ends if 0 < missed < math.inf])
        return self._with_best(
            pool, state, [family for family, missed in ends if missed == 0], by_walk=True
        )

    def _proof(self, pool: ThreadPool, state: LosslessState, random: Random) -> LosslessState:
        """Search the next weight exhaustively. If no seed of it is lossless, no heavier one is."""
        weight = max(self._next_weight(state), self.goal.weights[0])
        branches = state.branches
        if branches is None:
            branches = [[weight, span] for span in self.goal.spans if span >= weight]
            if pool.call(self._tree.size, branches, 16).nodes > _HOPELESS_NODES:
                return replace(state, branches=[])
        calls = [(branches[at::_TASKS], 1, _STEPS) for at in range(_TASKS)]
        parts = list(in_order(pool, self._tree.search, calls))
        found = [[seed] for seeds, _ in parts for seed in seeds[:1]]
        left = sorted((branch for _, rest in parts for branch in rest), key=len, reverse=True)
        if found:
            return self._with_best(pool, replace(state, branches=[]), found)
        if left:
            return replace(state, branches=left)
        return replace(state, heaviest=weight - 1, is_searched=True, branches=[])
