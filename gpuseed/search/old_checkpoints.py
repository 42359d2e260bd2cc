"""What a search can keep of a checkpoint in the first format.

Its writer took all values that underflow for equal, and kept one seed of each weight for a
Pareto front. Where that mattered, it may have dropped the very seeds that are sought.
"""

from __future__ import annotations

from gpuseed.engines.values import may_have_underflowed
from gpuseed.search.base import Selection
from gpuseed.seeds.rows import SeedRows


def why_unsound(saved_version: int, search: Selection, found: SeedRows) -> str | None:
    """The reason not to trust a checkpoint, given the seeds that it kept."""
    if saved_version > 1:
        return None
    problem = search.plan.problem
    if search.name == "pareto" and problem.alphabet.joker in (problem.rule.letter_scores or {}):
        return "an earlier gpuseed left seeds with scored jokers off the front"
    if search.name in ("best", "pareto") and len(found.seeds):
        underflowed = may_have_underflowed(found.values[:, None], search.task)
        if underflowed.any():
            return "an earlier gpuseed could not rank values below 1e-300"
    return None
