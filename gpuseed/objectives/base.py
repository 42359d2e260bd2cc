"""What an objective provides. docs/extending.md shows how to add one.

Every ranking sorts seeds by the objective's key, if it has one, then by the probability that its
Plan gives, then by span and spelling.
"""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np

from gpuseed.arrays import Ints
from gpuseed.engines.base import Engine
from gpuseed.engines.screening import Cutoff
from gpuseed.engines.values import score_seeds
from gpuseed.planning.plan import Plan
from gpuseed.problem import Problem
from gpuseed.results import Column
from gpuseed.seeds.packed import PackedSeeds
from gpuseed.seeds.rows import KEY, Measures, SeedRows


class Objective(ABC):
    """The defaults are safe for any objective. Override them to make its searches faster."""

    help = ""  # Of its option.
    choices: tuple[str, ...] = ()  # The values of its option. With none, the option is a flag.
    plan_type: type[Plan] = Plan
    drawn_column: str | None = None  # The probability that `plot` draws, if it takes the option.
    ranks_by_probability = False  # True if it has no key, so that engines can rule seeds out.
    treats_mirrors_alike = False  # True halves a search, but loses seeds if it is wrong.
    prefers_set_cover = False  # Whether most seeds are lossless, which a set cover shows quickly.

    def __init__(self, choice: str | bool = True) -> None:
        self.choice = choice

    def check(self, problem: Problem) -> None:  # noqa: B027
        """Raise an InputError if the objective has no meaning for this problem."""

    @abstractmethod
    def measure(self, engine: Engine, plan: Plan, seeds: PackedSeeds) -> Measures:
        """Its columns by name, and its sort key under KEY, where larger is better."""

    def contenders(self, engine: Engine, plan: Plan, seeds: PackedSeeds, cutoff: Cutoff) -> Ints:
        """Rows, in rising order, among which are all the seeds that beat the cutoff."""
        return np.arange(len(seeds))

    def scored(self, engine: Engine, plan: Plan, listed: SeedRows) -> SeedRows:
        """The seeds with all that a ranking reads. Every engine gives the same bits."""
        values = score_seeds(engine, plan, listed.seeds, fixed_order=True)[:, 0]
        return listed._replace(values=values, measures=self.measure(engine, plan, listed.seeds))

    def columns(self, engine: Engine, plan: Plan, scored: SeedRows) -> dict[str, Column]:
        """Its own columns, with a row for each seed and problem."""
        measures = scored.measures or self.measure(engine, plan, scored.seeds)
        return {name: column.ravel() for name, column in measures.items() if name != KEY}
