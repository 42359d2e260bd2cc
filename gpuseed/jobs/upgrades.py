"""What a search can keep of a checkpoint in the first format.

Its writer took all values that underflow for equal, and kept one seed of each weight for a
Pareto front. Where that mattered, it may have dropped the very seeds that are sought.
"""

from __future__ import annotations

from gpuseed.engines.values import may_have_underflowed
from gpuseed.search.goals import Goal
from gpuseed.search.order import Found


def why_unsound(goal: Goal, found: Found) -> str | None:
    """The reason not to trust such a checkpoint, given the seeds that it kept."""
    problem = goal.plan.problem
    if goal.name == "pareto" and problem.alphabet.joker in (problem.rule.letter_scores or {}):
        return "an earlier gpuseed left seeds with scored jokers off the front"
    if goal.name in ("best", "pareto") and len(found.seeds):
        underflowed = may_have_underflowed(found.values[:, None], goal.task)
        if underflowed.any():
            return "an earlier gpuseed could not rank values below 1e-300"
    return None
