"""What `design` is asked, and the job that one of its two kinds of search makes of that."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from gpuseed.evaluation.settings import RunSettings
from gpuseed.families.budget import Budget, BudgetedRun, Rounds
from gpuseed.families.members import Members
from gpuseed.planning.plan import Plan
from gpuseed.results import Results
from gpuseed.seeds.ranges import Span, Weight


class Request(NamedTuple):
    plan: Plan
    settings: RunSettings
    budget: Budget
    members: int  # How many the family has, the fixed ones included.
    fixed: Members
    start: Members
    weight: Weight | None
    span: Span
    transitions: int
    letters: Mapping[str, int] | None
    symmetric: bool


class Job(NamedTuple):
    searches: Sequence[Rounds[Any]]  # They run one after another.
    about: dict[str, Any]  # A checkpoint is resumed only if it has the same.
    results: Callable[[BudgetedRun[Any]], Results]
    takes_estimates: bool = False
    # Given a checkpoint's version: the reason not to trust it, if there is one.
    why_outdated: Callable[[int], str | None] = lambda version: None
