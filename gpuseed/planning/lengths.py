"""Problems that differ only in length, answered by one sweep over the longest."""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from gpuseed.arrays import Ints
from gpuseed.models.chain import Chain, repeating_chain
from gpuseed.models.model import transducer_over
from gpuseed.models.target import Target
from gpuseed.planning.plan import Plan, SeedShape
from gpuseed.problem import Problem
from gpuseed.rules.table import RuleTable

# The shared sweep sums both sides in slower arithmetic, so it costs about this many plain ones.
SWEEPS_THAT_REPAY_SHARING = 12


class Sweep(NamedTuple):
    """The answer to problem `problems[i]` is number `answers[i]` of those that `plan` gives."""

    plan: Plan
    problems: Ints
    answers: Ints


class _LengthsPlan(Plan):
    def _chain(self, problem: Problem, table: RuleTable, shape: SeedShape) -> Chain:
        model = self._with_picks(transducer_over(problem.model, self.alphabet), table)
        return repeating_chain(model, table.classes, self.lengths[-1])


def _part(kind: type[Plan], whole: Plan, problems: list[Problem]) -> Plan:
    """A plan for some problems. It treats seeds as the whole does, so values keep their bits."""
    part = kind(problems, whole.max_states)
    part.longest = whole.longest
    part.has_gaps = whole.has_gaps
    part.symmetry = whole.symmetry
    return part


def sweeps_for(plan: Plan) -> list[Sweep]:
    """Split the plan into sweeps. Problems with a target share none, as it depends on length."""
    apart = np.ones(len(plan.problems), dtype=np.bool_)
    no_target = Target()
    keys: dict[int, Hashable] = {}  # Problems of a long list mostly share one model.
    by_model: dict[Hashable, list[int]] = {}
    for at, problem in enumerate(plan.problems):
        if plan.sampling is None and plan.gives_sensitivity and problem.target == no_target:
            model = problem.model
            if id(model) not in keys:
                edges = (part.tobytes() for part in model._transducer.edges)
                keys[id(model)] = (model.letters, model.p_indel, *edges)
            by_model.setdefault(keys[id(model)], []).append(at)
    sweeps = []
    for places in by_model.values():
        given = [plan.problems[at].length or 0 for at in places]
        if sum(given) > SWEEPS_THAT_REPAY_SHARING * max(given):
            shared = _part(_LengthsPlan, plan, [plan.problems[places[0]]])
            shared.lengths = sorted(set(given))
            sweeps.append(Sweep(shared, np.array(places), np.searchsorted(shared.lengths, given)))
            apart[places] = False
    rest = np.flatnonzero(apart)
    if len(rest):
        part = _part(Plan, plan, [plan.problems[at] for at in rest.tolist()]) if sweeps else plan
        sweeps.append(Sweep(part, rest, np.arange(len(rest))))
    return sweeps
