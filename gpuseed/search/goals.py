"""The search for each name that `goal` takes."""

from __future__ import annotations

from gpuseed.checks import check_choice
from gpuseed.search.base import Selection
from gpuseed.search.best import Best
from gpuseed.search.dominant import Dominant
from gpuseed.search.lossless import Lossless
from gpuseed.search.pareto import Pareto

_GOALS = {goal.name: goal for goal in (Best, Pareto, Dominant, Lossless)}


def goal_named(name: str) -> type[Selection]:
    check_choice(name, "goal", _GOALS)
    return _GOALS[name]
