"""What `design(lossless=True)` is asked, and what it answers."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from gpuseed.checks import quoted
from gpuseed.engines.base import Engine
from gpuseed.engines.values import CERTAIN
from gpuseed.errors import InputError, LimitError
from gpuseed.evaluation.columns import tabulate_results
from gpuseed.families.budget import BudgetedRun
from gpuseed.families.lossless.search import Family, Goal
from gpuseed.families.lossless.state import LosslessState
from gpuseed.families.members import Members, spell_family
from gpuseed.guarantees.target import mismatch_target
from gpuseed.guarantees.tree import counting_reason, heaviest_by_counting
from gpuseed.guarantees.worst_case import least
from gpuseed.planning.plan import Plan
from gpuseed.results import Results, with_columns
from gpuseed.seeds.packed import MAX_SPAN, pack_seeds
from gpuseed.seeds.ranges import ANY_SPAN, Span, Weight, check_spans, check_weights
from gpuseed.seeds.rows import SeedRows
from gpuseed.threads import ThreadPool

MAX_LENGTH = MAX_SPAN
_INSTEAD = "`design -w W --worst-case hits` takes any seeds and hit rule"


def lossless_goal(
    plan: Plan, members: int, weight: Weight | None, span: Span, unsuited: dict[str, Any]
) -> Goal:
    """`unsuited` are the values of the options that it cannot take, by flag."""
    alphabet = plan.alphabet
    target = mismatch_target(plan.problem, [], "--lossless")
    unsuited = {
        **unsuited,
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
    return Goal(
        target._replace(fragile="#", must_match="#"), members, weights, spans, plan.max_states
    )


def checked_start(plan: Plan, goal: Goal, start: Members) -> Family:
    """In the search's own spelling."""
    own = f"{plan.alphabet.must_match}{plan.alphabet.joker}"
    family = [member.translate(str.maketrans(own, "#_")).strip("_") for member in start]
    named = quoted(",".join(start))
    if not set("".join(start)) <= set(own) or not goal.holds(family) or len(family) > goal.members:
        raise InputError(f"{named} is not at most {goal.members} spaced seeds of the spans allowed")
    if family:
        with ThreadPool(1) as pool:
            if (
                pool.call(least, ",".join(family), goal.target, "hits", goal.max_states, 1).value
                == 0
            ):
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


def lossless_results(
    plan: Plan, engine: Engine, goal: Goal, run: BudgetedRun[LosslessState], about: dict[str, Any]
) -> Results:
    (state,) = run.states
    own = str.maketrans("#_", f"{plan.alphabet.must_match}{plan.alphabet.joker}")
    families = [spell_family(state.best).translate(own)] if state.weight in goal.weights else []
    scored = SeedRows(pack_seeds(families), np.tile(CERTAIN, (len(families), 1)))
    with ThreadPool(1) as pool:
        results = pool.call(tabulate_results, plan, engine, scored, state.evaluations, True)
    results = replace(results, _settings={**about, "verdict": _verdict(goal, state, run.ending)})
    return with_columns(results, optimal=np.full(len(results), state.weight >= state.heaviest))
