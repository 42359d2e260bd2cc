"""A starting point for subset seeds, made from the best spaced seeds of the same weight.

Spaced seeds are far fewer and cheaper, and they show the layout that a model favours.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from random import Random

from gpuseed.families.budget import Budget
from gpuseed.families.lossy.local_search import LocalSearch
from gpuseed.families.lossy.proposals import Proposal, Proposer
from gpuseed.families.lossy.scoring import Scorer
from gpuseed.families.lossy.state import ScoredFamily, SearchState
from gpuseed.families.members import Members
from gpuseed.seeds.ranges import Range
from gpuseed.threads import ThreadPool

_SHARE = 0.25  # The most of the budget that goes to spaced seeds.
_DRAWS = 200


class SpacedStart:
    """Climbs among spaced seeds, then puts the subset letters into the best family it found."""

    def __init__(self, climb: LocalSearch, proposer: Proposer, budget: Budget) -> None:
        self._climb = climb
        self._proposer = proposer
        self._budget = budget

    @classmethod
    def where_it_applies(
        cls, scorer: Scorer, proposer: Proposer, random_seed: int, budget: Budget
    ) -> SpacedStart | None:
        space = proposer.space
        if not space.letters or space.symmetric or proposer.start or space.alphabet.joker is None:
            return None
        weight = round(space.weight.low)
        spaced = replace(space, weight=Range(weight, weight), letters={})
        is_empty = next(spaced.iter_segments(), None) is None
        if is_empty or spaced.count() < 2 * proposer.count:
            return None
        among_spaced = Proposer(spaced, proposer.count, proposer.fixed, (), proposer.length)
        return cls(LocalSearch(scorer, among_spaced, random_seed), proposer, budget)

    def _is_over(self, state: SearchState) -> bool:
        assert state.spaced is not None
        has_stalled = state.spaced.current is None and state.spaced.rounds > 0
        return has_stalled or self._budget.share_spent(state) >= _SHARE

    def tries(
        self, pool: ThreadPool, state: SearchState, most: int
    ) -> Iterator[tuple[int, list[ScoredFamily]]]:
        assert state.spaced is not None
        if not self._is_over(state):
            yield from self._climb.tries(pool, pool.call(self._climb.with_cost, state.spaced), most)
        elif state.spaced.best is not None:
            random = Random(self._climb.random_seed)
            drawn = (self._respelled(state.spaced.best.members, random) for _ in range(_DRAWS))
            families = [family for family in dict.fromkeys(drawn) if family][: (most + 3) // 4]
            proposals = [Proposal(family, state.spaced.proxy) for family in families]
            yield from self._climb.score(pool, proposals, None)

    def _respelled(self, members: Members, random: Random) -> Members | None:
        """Put the subset letters in place of random #s and jokers. None if outside the space."""
        space = self._proposer.space
        joker, *_, must_match = list(space.symbols.decode())
        family = list(self._proposer.fixed)
        for member in members[len(family) :]:
            others = [letter for letter, count in space.letters.items() for _ in range(count)]
            random.shuffle(others)
            letters = [joker, *member, joker]
            musts = [at for at, letter in enumerate(letters) if letter == must_match]
            jokers = [at for at, letter in enumerate(letters) if letter == joker]
            spare = len(musts) - space.lightest_letters(0)[must_match]
            if not 0 <= len(others) - spare <= min(len(jokers), len(others)):
                return None
            places = random.sample(musts, spare) + random.sample(jokers, len(others) - spare)
            for at, letter in zip(places, others, strict=True):
                letters[at] = letter
            seed = "".join(letters).strip(joker)
            if seed in family or not space.holds(seed):
                return None
            family.append(seed)
        return tuple(family)

    def advance(self, state: SearchState, done: int, scored: list[ScoredFamily]) -> SearchState:
        assert state.spaced is not None
        if not self._is_over(state):
            spaced = self._climb.advance(state.spaced, done, scored)
            return replace(state.after_round(done, []), spaced=spaced)
        after = replace(state.after_round(done, scored), spaced=None)
        return replace(after, opening=0, proxy=state.spaced.proxy, cost=0) if scored else after
