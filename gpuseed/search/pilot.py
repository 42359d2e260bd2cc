"""Finds good seeds before a search begins, so that it can screen and exclude spans from the start.

This is a best-first climb by single edits. It has no clock and no random numbers, so all the shards
of a search begin with the same seeds.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from gpuseed.engines.choice import choose_engine
from gpuseed.search.base import Search, Selection
from gpuseed.seeds.packed import PackedSeeds, pack_seeds, unpack_seeds
from gpuseed.seeds.rows import NO_SEEDS, SeedRows
from gpuseed.seeds.space import Space
from gpuseed.threads import ThreadPool

_FIRST_SEEDS = 200
_LEADERS = 10  # The climb ends when this many of the best have no better neighbour.
_SEEDS_THAT_REPAY = 500_000_000
EFFORT = 2e8  # In the units of `_cost`. It is about half a second.


def early_finds(search: Selection) -> SeedRows:
    """Seeds to start from. Empty if a climb would not pay, or would change a shard's report."""
    count = search.space.count()
    repays = search.shard == (1, 1) and count >= _SEEDS_THAT_REPAY
    if not (search.space.any_span or repays) or count < 20 * (search.top or 0):
        return NO_SEEDS
    with ThreadPool(1) as pool:
        return search.select(pool.call(climb, search, EFFORT))


def climb(search: Selection, effort: float) -> SeedRows:
    top = max(search.top or 0, _LEADERS)
    search = type(search)(search.plan, search.space, top)
    engine = choose_engine(threads=1)
    effort *= min(1 + top / 100, 6)
    found = NO_SEEDS
    seen: set[str] = set()
    climbed: set[str] = set()
    fresh = unpack_seeds(_shortest_seeds(search.space, _FIRST_SEEDS + 2 * top))
    while True:
        fresh = sorted({seed for seed in fresh if seed not in seen and search.space.holds(seed)})
        seen.update(fresh)
        fresh.sort(key=len)
        costs = np.cumsum([0, *(_cost(seed, search) for seed in fresh)])
        fresh = fresh[: np.count_nonzero(costs[1:] <= effort)]
        effort -= costs[-1]
        if fresh:
            seeds = np.unique(search.spelled(pack_seeds(fresh)))
            rows = search.objective.contenders(engine, search.plan, seeds, search.hint(found))
            found = search.join([found, search.score(engine, seeds[rows])])
        leaders = unpack_seeds(found.seeds[: _LEADERS + top // 10])
        waiting = [seed for seed in leaders if seed not in climbed][: 1 + top // 300]
        if not waiting or effort < 0:
            return found
        climbed.update(waiting)
        fresh = [other for seed in waiting for other in _neighbours(seed, search.space)]


def _cost(seed: str, search: Search) -> float:
    """A seed's rough cost: its automaton's states times its starts, plus a fixed overhead."""
    loose = len(seed) - seed.count(search.plan.alphabet.must_match)
    growth = 1.5 + (loose / len(seed)) ** 2 / 2
    return 1000 + math.pow(growth, loose) * max(1, search.plan.longest - len(seed))


def _shortest_seeds(space: Space, count: int) -> PackedSeeds:
    for segment in space.iter_segments():
        if segment.end >= count:
            space = space.up_to(segment.span)
            break
    return space.seeds(np.arange(min(count, space.size)))


def _neighbours(seed: str, space: Space) -> Iterator[str]:
    """The seeds one edit away. Some may lie outside the space."""
    joker = space.alphabet.joker or ""
    if not space.symmetric:
        yield from _edits(seed, joker)
        return
    half = seed[: len(seed) // 2]
    for middle in {seed[len(half) : len(seed) - len(half)], joker, ""}:
        for other in _edits(half, joker):
            yield other + middle + other[::-1]


def _edits(text: str, joker: str) -> Iterator[str]:
    """The text, and each copy with a joker added or removed, a letter moved, or two swapped."""
    yield text
    for at, letter in enumerate(text):
        rest = text[:at] + text[at + 1 :]
        yield text[:at] + joker + text[at:]
        if letter == joker:
            yield rest
        for to, other in enumerate(text):
            if other != letter:
                yield rest[:to] + letter + rest[to:]
            if other != letter and to > at:
                yield text[:at] + other + text[at + 1 : to] + letter + text[to + 1 :]
