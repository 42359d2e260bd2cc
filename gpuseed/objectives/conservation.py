"""Conservation (Shaw and Yu, 2022), as the sensitivity of another problem.

One column is marked, in the middle of a stationary stretch that holds all the hits that can reach
it. A seed finds that stretch if it covers the marked column with a `#`, and that
column is a match.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from gpuseed.engines.base import Engine
from gpuseed.engines.values import HIT
from gpuseed.errors import InputError
from gpuseed.models.chain import Chain, build_chain
from gpuseed.models.model import transducer_over
from gpuseed.models.target import Target
from gpuseed.models.transducer import Edges
from gpuseed.objectives.sensitivity import Sensitivity
from gpuseed.planning.plan import Draws, Plan, SeedShape
from gpuseed.planning.task import Task
from gpuseed.problem import MAX_LENGTH, Problem
from gpuseed.results import Column
from gpuseed.rules.hit_rule import conditions_of
from gpuseed.rules.table import RuleTable
from gpuseed.seeds.rows import SeedRows

# A run of one base counts once under homopolymer compression, so k-mers reach farther there.
_STRETCH_WITH_SEQUENCES = 3


class ConservationPlan(Plan):
    """The probabilities that it gives are conservations."""

    gives_sensitivity = False
    reads_longest_span = True

    def __init__(
        self,
        problems: Sequence[Problem],
        max_states: int | None = None,
        sampling: Draws | None = None,
    ) -> None:
        super().__init__(problems, max_states, sampling)
        self.is_plain = False
        self.longest = MAX_LENGTH
        if self.problem.rule.step > 1:  # A column far from the ends may be in any phase.
            self.rule = replace(self.rule, phase="any")
            self.conditions = conditions_of(self.rule)

    def _columns_for(self, shape: SeedShape) -> int:
        """The marked column, and on each side as many as can decide a hit that covers it."""
        reach = max(shape.longest, 1) + (self.rule.minimizer or 1) - 2
        if self.rule.sequences:
            reach *= _STRETCH_WITH_SEQUENCES
        return 2 * reach + 1

    def _new_task(
        self, letters: frozenset[str] | None, shape: SeedShape, like_target: bool
    ) -> Task:
        table = self.table(letters or (), shape).split_by_matches(self.alphabet)
        chains = self._new_chains(table, shape)
        return Task(table.covering_a_mark(self.alphabet), chains, self.symmetry)

    def _chain(self, problem: Problem, table: RuleTable, shape: SeedShape) -> Chain:
        columns = self._columns_for(shape)
        model = transducer_over(problem.model, self.alphabet).in_the_long_run()
        chain = build_chain(
            self._with_picks(model, table),
            Target(),
            self.alphabet,
            table.sources,
            table.classes,
            columns,
            self._edge_limit,
        )
        return _marked(chain, columns // 2)


def _marked(chain: Chain, column: int) -> Chain:
    """The Chain with a second, marked copy of each letter, which only that column emits."""
    source, letter, target, weight = chain.layers[chain.columns[column]]
    layer = Edges(source, letter + chain.letters, target, weight)
    columns = chain.columns.copy()
    columns[column] = len(chain.layers)
    return Chain([*chain.layers, layer], columns, 2 * chain.letters)


class Conservation(Sensitivity):
    help = "Add the chance that a column is under a # of some picked hit, and rank or draw by it."
    plan_type = ConservationPlan
    drawn_column = "conservation"

    def check(self, problem: Problem) -> None:
        if problem.target != Target():
            raise InputError("conservation is that of an endless alignment, so it takes no target")

    def columns(self, engine: Engine, plan: Plan, scored: SeedRows) -> dict[str, Column]:
        shares = scored.values[..., HIT].ravel()
        if engine.is_exact:
            return {"conservation": shares}
        low, high = engine.interval(shares)
        return {"conservation": shares, "conservation_low": low, "conservation_high": high}
