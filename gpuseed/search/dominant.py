"""Seeds that no other beats at every number of matches (Mak and Benson), and where each is best."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from gpuseed.arrays import Ints
from gpuseed.engines.base import Engine
from gpuseed.engines.counting import Counts, check_countable, count_hits
from gpuseed.errors import InputError
from gpuseed.planning.plan import Plan
from gpuseed.results import Results, object_column, with_columns
from gpuseed.search.base import Selection
from gpuseed.seeds.packed import PackedSeeds
from gpuseed.seeds.rows import SeedRows
from gpuseed.seeds.space import Chunk, Space
from gpuseed.threads import poll

HALVINGS = 24  # Ranges of identity are printed to 6 decimals.


def undominated(counts: Counts) -> Ints:
    """The rows that no other row is at least as large as everywhere, and larger somewhere."""
    # A row's dominators come before it in this order.
    rows = np.lexsort(counts.T)[::-1]
    kept = []
    while len(rows):
        poll()
        rest, leader = counts[rows], counts[rows[0]]
        kept.append(rows[(rest == leader).all(axis=1)])
        rows = rows[(rest > leader).any(axis=1)]
    return np.concatenate([rows, *kept])


def _halves(points: Counts) -> tuple[Counts, Counts]:
    """De Casteljau's subdivision in whole numbers, which scales all rows alike."""
    degree = points.shape[1] - 1
    left = np.empty_like(points)
    right = np.empty_like(points)
    for at in range(degree + 1):
        scale = degree - at
        left[:, at] = points[:, 0] << scale
        right[:, degree - at] = points[:, -1] << scale
        points = points[:, :-1] + points[:, 1:]
    return left, right


def best_ranges(counts: Counts) -> list[list[tuple[float, float]]]:
    """For each row, the ranges of identity over which no other row is more sensitive.

    Counts divided by binomials are the sensitivity's Bernstein coefficients, and a row that
    dominates in those of an interval is the best throughout it. Other intervals are halved.
    """
    length = counts.shape[1] - 1
    binomials = [math.comb(length, matches) for matches in range(length + 1)]
    common = math.lcm(*binomials)
    ranges: list[list[tuple[float, float]]] = [[] for _ in counts]

    def settle(rows: Ints, points: Counts, low: float, depth: int) -> None:
        kept = undominated(points)
        rows = rows[kept]
        points = points[kept] - points[kept[0]]
        if points.any() and depth < HALVINGS:
            left, right = _halves(points)
            settle(rows, left, low, depth + 1)
            settle(rows, right, low + 0.5 ** (depth + 1), depth + 1)
            return
        for row in rows[(points == 0).all(axis=1)].tolist():
            start = low
            if ranges[row] and ranges[row][-1][1] == low:
                start, _ = ranges[row].pop()
            ranges[row].append((start, low + 0.5**depth))

    if len(counts):
        scaled = counts.astype(object) * object_column(
            [common // binomial for binomial in binomials]
        )
        settle(np.arange(len(counts)), scaled, 0.0, 0)
    return [[(round(low, 6), round(high, 6)) for low, high in found] for found in ranges]


class Dominant(Selection):
    """The values of its SeedRows are Counts."""

    name = "dominant"
    largest_chunk = 1 << 12
    suits_gpu = False
    takes_estimates = False

    def __init__(
        self, plan: Plan, space: Space, top: int | None = None, shard: tuple[int, int] | None = None
    ) -> None:
        super().__init__(plan, space, top, shard)
        check_countable(plan, space.letters, "--dominant")
        if plan.problem.model.kind != "bernoulli":
            raise InputError("--dominant compares seeds under all Bernoulli models; drop --model")

    def score(self, engine: Engine, seeds: PackedSeeds) -> SeedRows:
        return SeedRows(self.spelled(seeds), count_hits(engine, seeds, self.plan))

    def search_chunk(self, engine: Engine, chunk: Chunk, hint: Any) -> SeedRows:
        return self.select(self.score(engine, self.one_of_each_pair(chunk)))

    def select(self, found: SeedRows) -> SeedRows:
        return found.take(undominated(found.values))

    def results(self, engine: Engine, found: SeedRows) -> Results:
        found = found.take(np.argsort(found.seeds))
        results = super().results(engine, super().score(engine, found.seeds))
        rows = np.searchsorted(found.seeds, results._columns["seed"])
        return with_columns(results, best_identity=object_column(best_ranges(found.values))[rows])
