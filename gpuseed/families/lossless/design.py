"""The job of `design --lossless`: its checked goal, its search, and its verdict."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from gpuseed.checks import quoted
from gpuseed.engines.base import Engine
from gpuseed.errors import InputError, LimitError
from gpuseed.evaluation.columns import tabulate_results
from gpuseed.families.budget import BudgetedRun
from gpuseed.families.lossless.search import Family, Goal, LosslessSearch
from gpuseed.families.lossless.state import LosslessState
from gpuseed.families.members import Members, spell_family
from gpuseed.families.request import Job, Request
from gpuseed.guarantees.target import mismatch_target
from gpuseed.guarantees.tree import counting_reason, heaviest_by_counting
from gpuseed.guarantees.worst_case import least
from gpuseed.objectives.lossless import Losslessness
from gpuseed.planning.plan import Plan
from gpuseed.results import Results, with_columns
from gpuseed.seeds.packed import MAX_SPAN, pack_seeds
from gpuseed.seeds.ranges import ANY_SPAN, check_spans, check_weights
from gpuseed.seeds.rows import SeedRows
from gpuseed.threads import ThreadPool, thread_count

MAX_LENGTH = MAX_SPAN
_INSTEAD = "`design -w W --worst-case hits` takes any seeds and hit rule"


def lossless_job(request: Request) -> Job:
    plan, settings = request.plan, request.settings
    goal = _goal(request)
    engine = settings.engine(plan)
    first = _checked_start(plan, goal, request.start)
    threads = thread_count(settings.threads)
    search = LosslessSearch(goal, first, settings.random_seed, request.budget, threads)
    about = {
        "lossless": True,
        "weight": [goal.weights[0], goal.weights[-1]],
        "span": goal.span.document(),
        "seeds": goal.members,
        "start": request.start,
        "random_seed": settings.random_seed,
    }
    return Job([search], about, partial(_results, plan, engine, goal, about))


def _goal(request: Request) -> Goal:
    plan, weight, span = request.plan, request.weight, request.span
    alphabet = plan.alphabet
    target = mismatch_target(plan.problem, [], "--lossless")
    unsuited = {
        "--transitions": request.transitions,
        "--letters": request.letters,
        "--symmetric": request.symmetric,
        "--fixed": request.fixed,
        "--aligner": plan.problem.aligner,
        "hit rule": not plan.is_plain,
        "--p-indel": plan.has_gaps,
        "--estimate": plan.sampling,
        "alphabet without a joker": alphabet.joker is None,
    }
    for name, value in unsuited.items():
        if value:
            raise InputError(
                f"design --lossless is for one hit of spaced seeds, and takes no {name}; {_INSTEAD}"
            )
    if target.length > MAX_LENGTH:
        raise LimitError(f"for design --lossless, the length may be at most {MAX_LENGTH}")
    weights = range(1, MAX_SPAN + 1)
    if weight is not None:
        low, high, step = check_weights(weight)
        weights = range(max(math.ceil(low), 1), math.floor(high) + 1)
        if not weights or step > 1:
            raise InputError(
                "for design --lossless, the weight is a whole number or MIN-MAX, 1 or more"
            )
    spans = range(1, target.length + 1)
    if span not in (None, ANY_SPAN):
        low, high, step = check_spans(span)
        spans = range(low, min(high, target.length) + 1, step)
        if not spans:
            raise InputError(
                f"no span of {check_spans(span)} fits an alignment of {target.length} columns"
            )
    if spans[0] > 1:  # Both ends are a #.
        weights = range(max(weights[0], 2), weights[-1] + 1)
        if not weights:
            raise InputError("a seed of weight 1 has span 1")
    target = target._replace(fragile="#", must_match="#")
    return Goal(target, request.members, weights, spans, plan.max_states)


def _checked_start(plan: Plan, goal: Goal, start: Members) -> Family:
    """The members to start from, spelled with # and _ as the search needs them."""
    own = f"{plan.alphabet.must_match}{plan.alphabet.joker}"
    family = [member.translate(str.maketrans(own, "#_")).strip("_") for member in start]
    named = quoted(",".join(start))
    if not set("".join(start)) <= set(own) or not goal.holds(family) or len(family) > goal.members:
        raise InputError(f"{named} is not at most {goal.members} spaced seeds of the spans allowed")
    if family:
        with ThreadPool(1) as pool:
            worst = pool.call(least, ",".join(family), goal.target, "hits", goal.max_states, 1)
            if worst.value == 0:
                raise InputError(f"{named} is not lossless, so the search cannot start from it")
    return family


def _verdict(goal: Goal, state: LosslessState, ending: str) -> str:
    length, mismatches = goal.target.length, goal.target.mismatches
    kind = "seed" if goal.members == 1 else f"family of {goal.members}"
    lightest = goal.weights[0]
    if state.heaviest < max(lightest, state.weight + 1):
        weight = max(lightest, state.heaviest + 1)
        if state.is_searched:
            reason = "an exhaustive search found none"
        elif weight > heaviest_by_counting(length, mismatches, goal.members):
            reason = counting_reason(length, mismatches, weight)
        else:
            reason = f"the span may be at most {goal.spans[-1]}"
        spans = "" if len(goal.spans) == length else f" and span {goal.span}"
        return f"no {kind} of weight {weight} or more{spans} is lossless: {reason}"
    if state.weight == goal.weights[-1]:
        return "it has the weight that was asked for; nothing was proved about heavier ones"
    if state.weight >= lightest:
        return f"the search {ending}, so nothing was proved: a heavier {kind} may exist"
    return (
        f"the search {ending} at weight {state.weight}, so nothing was proved: "
        f"a lossless {kind} of weight {lightest} may exist"
    )


def _results(
    plan: Plan, engine: Engine, goal: Goal, about: dict[str, Any], run: BudgetedRun[LosslessState]
) -> Results:
    (state,) = run.states
    own = str.maketrans("#_", f"{plan.alphabet.must_match}{plan.alphabet.joker}")
    families = [spell_family(state.best).translate(own)] if state.weight in goal.weights else []
    objective = Losslessness()
    with ThreadPool(1) as pool:
        scored = pool.call(objective.scored, engine, plan, SeedRows(pack_seeds(families)))
        results = pool.call(tabulate_results, plan, engine, scored, state.evaluations, objective)
    results = replace(results, _settings={**about, "verdict": _verdict(goal, state, run.ending)})
    return with_columns(results, optimal=np.full(len(results), state.weight >= state.heaviest))
