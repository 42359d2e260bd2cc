"""Family design as a job: its constraints, its budget and its checkpoint."""

from __future__ import annotations

import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gpuseed import kernels
from gpuseed.checks import real, shown, whole
from gpuseed.engines.base import Engine
from gpuseed.engines.task import Plan
from gpuseed.errors import InputError
from gpuseed.io.documents import problem_document
from gpuseed.io.text import PathLike
from gpuseed.jobs import checkpoint as checkpoints
from gpuseed.jobs.job import Span, Weight, space_document
from gpuseed.problem import Problem, checked
from gpuseed.results import DesignInterrupted, Results, with_columns
from gpuseed.search.climber import Climber, Scored, State, spelled
from gpuseed.search.evaluation import Seeds, as_list, engine_for, score_seeds
from gpuseed.search.proposals import Members, Proposer
from gpuseed.search.report import report
from gpuseed.seeds.notation import Speller
from gpuseed.seeds.space import Space, as_range
from gpuseed.seeds.spellings import MAX_MEMBERS, MAX_SPAN, spellings_of
from gpuseed.workers import DeadlineError, Progress, Threads

DEFAULT_SECONDS = 30
MAX_JOKERS = 22  # Unless spans are given.


def _members(seeds: Seeds | None, plan: Plan) -> Members:
    parsed = [
        Speller(plan.alphabet).parse(seed) for seed in ([] if seeds is None else as_list(seeds))
    ]
    members = tuple(member for family in parsed for member in family.split(","))
    if len(set(members)) < len(members):
        raise InputError(f"{shown(','.join(members))} has the same member twice")
    return members


def _spaces(plan: Plan, count: int, weight: Weight, span: Span, *shape: Any) -> list[Space]:
    """One for each weight, with no span past the alignment's length."""
    if span is None:
        heavy = math.ceil(real(as_range(weight, "weight")[1], "weight", 0, MAX_SPAN))
        # Large families gain from a few long members.
        jokers = min(heavy + 8, MAX_JOKERS) + max(count - 4, 0) // 2
        span = (1, min(heavy + jokers, MAX_SPAN))
    space = Space.of(plan.alphabet, weight, span, *shape)
    fitting = replace(space, span=(space.span[0], min(space.span[1], plan.longest)))
    spaces = [
        replace(fitting, weight=(w, w)) for w in dict.fromkeys(s.weight for s in fitting.shapes())
    ]
    if not spaces:
        raise InputError(f"no {space} fits an alignment of {plan.longest} columns")
    return spaces


def _check_room(space: Space, count: int, fixed: Members, start: Members) -> None:
    if count <= len(fixed):
        raise InputError(f"a family of {count} has no room beside {len(fixed)} fixed; raise -n")
    if len(fixed) + len(start) > count:
        raise InputError(f"the family to start from has more than {count} members; raise -n")
    for member in start:
        if not space.holds(member):
            raise InputError(
                f"{shown(member)} is not a {space}; keep it with --fixed, or change the constraints"
            )
    room = list(space.shapes())[-1].end - sum(map(space.holds, fixed))
    if room < count - len(fixed):
        raise InputError(
            f"{count - len(fixed)} different members are needed, "
            f"but the constraints allow only {room}; widen the span or lower -n"
        )


class _Run:
    """The climbers, one per weight, which share the budget equally."""

    def __init__(
        self,
        climbers: list[Climber],
        seconds: float,
        evaluations: float,
        saved: checkpoints.Checkpoint,
    ) -> None:
        self.climbers, self.saved = climbers, saved
        self.seconds, self.evaluations = seconds / len(climbers), evaluations / len(climbers)
        self.states = [State() for _ in climbers]
        if saved.state is not None:
            with Threads(1) as pool:
                self.states = [
                    pool.call(State.restored, state, climber.measure)
                    for state, climber in zip(saved.state["weights"], climbers, strict=True)
                ]

    def document(self) -> dict[str, Any]:
        return {"weights": [state.document() for state in self.states]}

    def share_spent(self, state: State) -> float:
        spent = max(state.seconds / self.seconds, state.evaluations / self.evaluations)
        return 1.0 if state.finished else min(spent, 1.0)

    def run(self, progress: Progress | None) -> None:
        for at, climber in enumerate(self.climbers):
            with Threads(climber.engine.workers) as pool:
                while self.share_spent(self.states[at]) < 1 or self.states[at].rounds == 0:
                    self.states[at] = self._round(pool, climber, self.states[at])
                    if self.states[at].best is None and climber.too_large:
                        raise climber.too_large
                    if self.saved.is_due:
                        self.saved.save(self.document())
                    if progress:
                        done, share = (
                            sum(s.evaluations for s in self.states),
                            sum(map(self.share_spent, self.states)),
                        )
                        progress(done, round(done * len(self.states) / max(share, 1e-9)))

    def _round(self, pool: Threads, climber: Climber, state: State) -> State:
        """A round that the time budget cuts short counts for the proposals that were scored."""
        began = time.monotonic() - state.seconds
        if state.rounds:  # The first family is finished however long it takes.
            pool.deadline = began + self.seconds
        done = 0
        scored: list[Scored] = []
        try:
            state = pool.call(climber.with_cost, state)
            proposals = pool.call(climber.propose, state)
            affordable = math.ceil(min(len(proposals), self.evaluations - state.evaluations))
            for count, part in climber.score(pool, state, proposals[:affordable]):
                done, scored = done + count, scored + part
        except DeadlineError:
            if not done:
                return replace(state, seconds=time.monotonic() - began)
        seconds = time.monotonic() - began
        if state.rounds == 0 and not climber.engine.is_exact:
            seconds *= 2  # Drawing a second sample, for the report, takes as long again.
        return replace(climber.advance(state, done, scored), seconds=seconds)

    def results(self, plan: Plan, engine: Engine, about: dict[str, Any]) -> Results:
        found = [
            (state.best, state.finished and not state.skipped)
            for state in self.states
            if state.best is not None
        ]
        seeds = spellings_of(spelled(best.members) for best, _ in found)
        values = np.array([best.values for best, _ in found])
        with Threads(1) as pool:
            if not engine.is_exact:
                values = pool.call(score_seeds, engine, plan, seeds)
            count = sum(state.evaluations for state in self.states)
            results = pool.call(report, plan, engine, seeds, values, count)
        results = replace(results, _about={**results._about, **about})
        return with_columns(
            results,
            optimal=np.array([proven and engine.is_exact for _, proven in found], dtype=np.bool_),
        )


def design(
    problem: Problem | None = None,
    *,
    weight: Weight,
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

    Ctrl-C raises `DesignInterrupted`, a KeyboardInterrupt that holds the best so far.

    Args:
        problem: What is asked of each family.
        weight: Of each member that is not fixed.
        seeds: The number of members, the fixed ones included.
        span: The spans allowed. By default the search chooses.
        fixed: Members that stay as they are.
        start: Members to start from.
        seconds: A budget in time: 30, unless `evaluations` is given.
        evaluations: A budget in families. With it alone, a `random_seed` always gives one result.

    The other arguments are those of `exhaustive_search` and `evaluate`.
    """
    kernels.require("design")
    plan = Plan([checked(problem)], max_states)
    kept = _members(fixed, plan)
    given = tuple(member for member in _members(start, plan) if member not in kept)
    count = (
        len(kept) + (len(given) or 1) if seeds is None else whole(seeds, "seeds", 1, MAX_MEMBERS)
    )
    spaces = _spaces(plan, count, weight, span, transitions, letters, symmetric)
    for space in spaces:
        _check_room(space, count, kept, given)
    if seconds is None and evaluations is None:
        seconds = DEFAULT_SECONDS
    seconds = math.inf if seconds is None else real(seconds, "the time", 1e-3, 1e9)
    budget = math.inf if evaluations is None else whole(evaluations, "evaluations", 1, 10**15)
    random_seed = whole(random_seed, "random_seed", 0, 2**62)
    engine = engine_for(backend, threads, devices, 0, estimate, random_seed)
    # The winner of a sample flatters itself on it, so it is reported from another.
    reporter = (
        engine_for(backend, threads, devices, 0, estimate, random_seed + 1) if estimate else engine
    )

    climbers = [
        Climber(
            plan,
            engine,
            Proposer(space, count, kept, plan.longest),
            given,
            random_seed,
            budget / len(spaces),
        )
        for space in spaces
    ]
    about = {**space_document(spaces[0]), "weight": [space.weight[0] for space in spaces]}
    about |= {"seeds": count, "fixed": kept, "start": given, "random_seed": random_seed}
    job = {
        "kind": "design",
        "problem": problem_document(plan.problem),
        **about,
        "estimate": estimate,
    }
    with checkpoints.opened(checkpoint, lambda: job) as saved:
        run = _Run(climbers, seconds, budget, saved)
        try:
            with saved.saving(run.document):
                run.run(progress)
        except KeyboardInterrupt:
            raise DesignInterrupted(run.results(plan, reporter, about)) from None
    return run.results(plan, reporter, about)
