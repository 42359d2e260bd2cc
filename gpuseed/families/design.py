"""The best family that can be found within a budget."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import compress
from typing import Any

import numpy as np

from gpuseed.aligners.accepted import accepted_space, listed_seeds
from gpuseed.checks import check_int
from gpuseed.engines.base import Engine
from gpuseed.engines.values import score_seeds
from gpuseed.errors import InputError
from gpuseed.evaluation.columns import tabulate_results
from gpuseed.evaluation.corrections import why_misranked
from gpuseed.evaluation.settings import RunSettings
from gpuseed.evaluation.too_short import warn_of_space
from gpuseed.families.budget import Budget, BudgetedRun, Rounds, State
from gpuseed.families.lossless.design import checked_start, lossless_goal, lossless_results
from gpuseed.families.lossless.search import Goal, LosslessSearch
from gpuseed.families.lossless.state import LosslessState
from gpuseed.families.lossy.constraints import (
    check_accepted,
    check_room,
    default_span,
    parse_members,
    spaces_by_weight,
)
from gpuseed.families.lossy.listed import ListedSearch
from gpuseed.families.lossy.proposals import Proposer
from gpuseed.families.lossy.rounds import FamilySearch
from gpuseed.families.lossy.scoring import Scorer
from gpuseed.families.lossy.state import SearchState
from gpuseed.families.members import Members, spell_family
from gpuseed.io.documents import problem_document
from gpuseed.io.text import PathLike
from gpuseed.jobs import checkpoint as checkpoints
from gpuseed.kernels.extension import require_kernels
from gpuseed.planning.plan import Plan
from gpuseed.problem import Problem, check_problem, longest_alignment
from gpuseed.results import Results, with_columns
from gpuseed.seeds.family import Seeds
from gpuseed.seeds.packed import MAX_MEMBERS, pack_seeds, unpack_seeds
from gpuseed.seeds.ranges import ANY_SPAN, Span, Weight, all_spans
from gpuseed.seeds.rows import SeedRows
from gpuseed.seeds.space import Space
from gpuseed.threads import Progress, ThreadPool, thread_count


class DesignInterrupted(KeyboardInterrupt):
    """Ctrl-C during `design`. `results` holds the best families found until then."""

    def __init__(self, results: Results) -> None:
        super().__init__()
        self.results = results


def design(
    problem: Problem | None = None,
    *,
    weight: Weight | None = None,
    lossless: bool = False,
    seeds: int | None = None,
    span: Span = None,
    transitions: int = 0,
    letters: Mapping[str, int] | None = None,
    symmetric: bool = False,
    fixed: Seeds | None = None,
    start: Seeds | None = None,
    seconds: float | None = None,
    evaluations: int | None = None,
    random_seed: int = 0,
    estimate: bool | int = False,
    checkpoint: PathLike | None = None,
    backend: str = "auto",
    threads: int | None = None,
    devices: Sequence[int] | None = None,
    max_states: int | None = None,
    progress: Progress | None = None,
) -> Results:
    """The best family found within a budget: one row for each weight.

    `results.verdict` says what was proved.
    Ctrl-C raises `DesignInterrupted`, a KeyboardInterrupt that holds the best so far.

    Args:
        problem: What is asked of each family.
        weight: Of each member that is not fixed. With `lossless` it may be left out.
        lossless: Instead, the heaviest spaced seed or family found that hits every alignment of
            a target of `max_mismatches`. There is no row if none was found.
        seeds: The number of members, the fixed ones included.
        span: The spans allowed. By default the search chooses.
        fixed: Members that stay as they are.
        start: Members to start from.
        seconds: A budget in time: 30, unless `evaluations` is given.
        evaluations: A budget in families. With it alone, a `random_seed` always gives one result.

    The other arguments are those of `exhaustive_search` and `evaluate`.
    """
    require_kernels("design")
    random_seed = check_int(random_seed, "random_seed", 0, 2**62)
    settings = RunSettings(
        backend=backend,
        threads=threads,
        devices=devices,
        estimate=estimate,
        random_seed=random_seed,
        progress=progress,
    )
    plan = settings.plan([check_problem(problem)], max_states)
    kept = parse_members(fixed, plan.alphabet)
    given = tuple(member for member in parse_members(start, plan.alphabet) if member not in kept)
    if seeds is None:
        count = len(kept) + max(len(given), 1)
    else:
        count = check_int(seeds, "seeds", 1, MAX_MEMBERS)
    budget = Budget.of(seconds, evaluations)
    if lossless:
        unsuited = {
            "--transitions": transitions,
            "--letters": letters,
            "--symmetric": symmetric,
            "--fixed": kept,
        }
        goal = lossless_goal(plan, count, weight, span, unsuited)
        return _design_lossless(plan, goal, given, budget, settings, checkpoint)
    if weight is None:
        raise InputError("design needs a weight, unless it is lossless")
    spans = default_span(weight, count) if span is None else span
    if spans == ANY_SPAN:
        spans = all_spans(weight, longest_alignment(plan.problem))
    space = Space.of(plan.alphabet, weight, spans, transitions, letters, symmetric)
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
        # The winner of a sample flatters itself on it, so it is reported from another.
        another = replace(settings, random_seed=random_seed + 1)
        engine = another.engine(another.plan(plan.problems, plan.max_states))
    job = {**about, "estimate": settings.estimate}
    with settings.advising(plan):
        return _run(
            searches,
            plan,
            job,
            settings,
            checkpoint,
            partial(_results, plan, engine, about),
            space,
        )


def _design_lossless(
    plan: Plan,
    goal: Goal,
    start: Members,
    budget: Budget,
    settings: RunSettings,
    checkpoint: PathLike | None,
) -> Results:
    engine = settings.engine(plan)
    first = checked_start(plan, goal, start)
    search = LosslessSearch(
        goal, first, settings.random_seed, budget, thread_count(settings.threads)
    )
    about = {
        "lossless": True,
        "weight": [goal.weights[0], goal.weights[-1]],
        "span": goal.span.document(),
        "seeds": goal.members,
        "start": start,
        "random_seed": settings.random_seed,
    }

    def results(run: BudgetedRun[LosslessState]) -> Results:
        return lossless_results(plan, engine, goal, run, about)

    return _run([search], plan, about, settings, checkpoint, results)


def _run(
    searches: Sequence[Rounds[State]],
    plan: Plan,
    about: dict[str, Any],
    settings: RunSettings,
    checkpoint: PathLike | None,
    results: Callable[[BudgetedRun[State]], Results],
    space: Space | None = None,
) -> Results:
    job = {"kind": "design", "problem": problem_document(plan.problem), **about}
    with checkpoints.opened(checkpoint, lambda: job) as saved:
        if space is not None:
            saved.start_again(why_misranked(saved.version, plan, space))
        run = BudgetedRun(searches, saved)
        try:
            run.run(settings.report)
        except KeyboardInterrupt:
            raise DesignInterrupted(results(run)) from None
    return results(run)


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
