"""The job of a plain `design`: one search for each weight, and the table of their winners."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from itertools import compress
from typing import Any

import numpy as np

from gpuseed.aligners.accepted import accepted_space, listed_seeds
from gpuseed.engines.base import Engine
from gpuseed.engines.values import score_seeds
from gpuseed.errors import InputError
from gpuseed.evaluation.columns import tabulate_results
from gpuseed.evaluation.corrections import why_misranked
from gpuseed.evaluation.too_short import warn_of_space
from gpuseed.families.budget import BudgetedRun, Rounds
from gpuseed.families.lossy.constraints import (
    check_accepted,
    check_room,
    default_span,
    spaces_by_weight,
)
from gpuseed.families.lossy.listed import ListedSearch
from gpuseed.families.lossy.proposals import Proposer
from gpuseed.families.lossy.rounds import FamilySearch
from gpuseed.families.lossy.scoring import Scorer
from gpuseed.families.lossy.state import SearchState
from gpuseed.families.members import spell_family
from gpuseed.families.request import Job, Request
from gpuseed.planning.plan import Plan
from gpuseed.problem import longest_alignment
from gpuseed.results import Results, with_columns
from gpuseed.seeds.packed import pack_seeds, unpack_seeds
from gpuseed.seeds.ranges import ANY_SPAN, all_spans
from gpuseed.seeds.rows import SeedRows
from gpuseed.seeds.space import Space
from gpuseed.threads import ThreadPool


def lossy_job(request: Request) -> Job:
    plan, settings, budget, count, kept, given, weight, span = request[:8]
    random_seed = settings.random_seed
    if weight is None:
        raise InputError("design needs a weight, unless it is lossless")
    spans = default_span(weight, count) if span is None else span
    if spans == ANY_SPAN:
        spans = all_spans(weight, longest_alignment(plan.problem))
    space = Space.of(
        plan.alphabet, weight, spans, request.transitions, request.letters, request.symmetric
    )
    aligner = plan.problem.aligner
    space = accepted_space(aligner, plan.common_rule, space, count, spans_given=span is not None)
    check_accepted(aligner, kept)
    spaces = spaces_by_weight(space, plan.longest)
    warn_of_space(space, plan, count)
    engine = settings.engine(plan)
    searches: list[Rounds[SearchState]] = []
    listed = listed_seeds(aligner, space)
    if listed is None:
        budget = budget.shared_by(len(spaces))
        for one_weight in spaces:
            check_room(one_weight, count, kept, given)
            proposer = Proposer(one_weight, count, kept, given, plan.longest)
            searches.append(FamilySearch(Scorer(plan, engine), proposer, random_seed, budget))
    else:
        patterns = [list(filter(one_weight.holds, unpack_seeds(listed))) for one_weight in spaces]
        spaces = list(compress(spaces, patterns))
        if not spaces:
            raise InputError(f"no pattern of {aligner} fits an alignment of {plan.longest} columns")
        budget = budget.shared_by(len(spaces))
        searches += [ListedSearch(Scorer(plan, engine), own, budget) for own in patterns if own]
    about = {
        **spaces[0].document(),
        "weight": [one_weight.weight.low for one_weight in spaces],
        "seeds": count,
        "fixed": kept,
        "start": given,
        "random_seed": random_seed,
    }
    if not engine.is_exact:
        # The winner's value on the sample that chose it is too high, so report it from another.
        another = replace(settings, random_seed=random_seed + 1)
        engine = another.engine(another.plan(plan.problems, plan.max_states))
    return Job(
        searches,
        {**about, "estimate": settings.estimate},
        partial(_results, plan, engine, about),
        takes_estimates=True,
        why_outdated=partial(why_misranked, plan=plan, space=space),
    )


def _results(
    plan: Plan, engine: Engine, about: dict[str, Any], run: BudgetedRun[SearchState]
) -> Results:
    families = []
    optimal = []
    for state in run.states:
        if state.best is not None:
            families.append(state.best)
            optimal.append(state.finished and not state.skipped and engine.is_exact)
    seeds = pack_seeds(spell_family(family.members) for family in families)
    with ThreadPool(1) as pool:
        if engine.is_exact:
            values = np.array([family.values for family in families])
        else:
            values = pool.call(score_seeds, engine, plan, seeds)
        results = pool.call(
            tabulate_results, plan, engine, SeedRows(seeds, values), run.evaluations
        )
    verdict = "every candidate was evaluated, so none is better"
    if sum(optimal) < len(run.states):
        verdict = f"nothing was proved: the search {run.ending}, and a better one may exist"
        if all(state.finished for state in run.states):
            verdict = "nothing was proved: some candidates were only estimated, or too large"
    results = replace(results, _settings={**engine.settings, **about, "verdict": verdict})
    return with_columns(results, optimal=np.array(optimal, dtype=np.bool_))
