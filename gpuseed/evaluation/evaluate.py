"""The sensitivity of given seeds."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from gpuseed.aligners.seed_parser import Notation
from gpuseed.automata.batch import adopt_automata
from gpuseed.engines.base import Engine
from gpuseed.engines.settings import RunSettings
from gpuseed.engines.task import Plan
from gpuseed.errors import InputError, LimitError
from gpuseed.evaluation.columns import (
    problem_columns,
    tabulate_results,
    value_columns,
    warn_if_too_long,
)
from gpuseed.evaluation.compiled import CompiledSeeds
from gpuseed.evaluation.scoring import AutomatonGroup, score_automata, score_in_threads
from gpuseed.models.dfa import Automaton
from gpuseed.problem import Problem, check_problem
from gpuseed.results import Column, Results, object_column, with_columns
from gpuseed.seeds.family import Family, Seeds, as_list
from gpuseed.seeds.packed import PackedSeeds, pack_seeds
from gpuseed.seeds.rows import SeedRows
from gpuseed.threads import Progress, ThreadPool

MAX_ROWS = 200_000_000


def evaluate(
    seeds: Seeds | CompiledSeeds | Automaton | Iterable[Automaton],
    problem: Problem | Sequence[Problem] | None = None,
    *,
    polynomial: bool = False,
    estimate: bool | int = False,
    random_seed: int = 0,
    backend: str = "auto",
    threads: int | None = None,
    devices: Sequence[int] | None = None,
    max_states: int | None = None,
    progress: Progress | None = None,
) -> Results:
    """The sensitivity of each seed or family, in the order given.

    Args:
        seeds: Spelled seeds, the result of `compile_seeds`, or automata of your own.
        problem: With several, which share a hit rule and alphabet, each seed has a row for each.
        polynomial: Add `counts`: the match/mismatch words that are hit, by number of matches.
        estimate: Sample this many alignments (True: a million) instead of building automata.
        random_seed: For an estimate.
        backend: "auto", "cuda", "cupy", "cpu" or "numpy".
        threads: By default, the usable cores.
        devices: The GPUs to use. By default, all that are visible.
        max_states: The limit on one automaton.
        progress: Called with the number of seeds done, and the total.
    """
    plan = Plan(_check_problems(problem), max_states)
    settings = RunSettings(
        backend=backend,
        threads=threads,
        devices=devices,
        estimate=estimate,
        random_seed=random_seed,
        progress=progress,
    )
    if polynomial and estimate:
        raise InputError("a polynomial is exact, and cannot be an estimate")
    if isinstance(seeds, CompiledSeeds):
        if seeds._problem.rule != plan.problem.rule or seeds._problem.alphabet != plan.alphabet:
            raise InputError("these seeds were compiled for another hit rule or alphabet")
        return _evaluate_spelled(seeds._seeds, seeds._groups, plan, settings, polynomial)
    items: list[Any] = [seeds] if isinstance(seeds, Automaton) else as_list(seeds)
    if len(items) * len(plan.problems) > MAX_ROWS:
        raise LimitError(f"a result may have at most {MAX_ROWS:,} rows")
    if items and all(isinstance(item, Automaton) for item in items):
        if polynomial:
            raise InputError("a polynomial needs spelled seeds")
        return _evaluate_automata(items, plan, settings)
    packed = Notation(plan.alphabet).parse_all(items)
    return _evaluate_spelled(packed, None, plan, settings, polynomial)


def sensitivity(
    seed: str | Family,
    *,
    identity: float = 0.7,
    length: int = 64,
    p_transition: float | None = None,
) -> float:
    """The probability that one seed or family hits a Bernoulli alignment."""
    problem = Problem(identity=identity, p_transition=p_transition, length=length)
    return float(evaluate([seed], problem, threads=1).sensitivity[0])


def _check_problems(problem: Any) -> list[Problem]:
    if not isinstance(problem, list | tuple):
        return [check_problem(problem)]
    if not problem:
        raise InputError("the list of problems is empty")
    return [check_problem(one) for one in problem]


def _evaluate_spelled(
    seeds: PackedSeeds,
    groups: list[AutomatonGroup] | None,
    plan: Plan,
    settings: RunSettings,
    polynomial: bool,
) -> Results:
    """`groups` are the seeds' automata, if they are already built."""
    engine = settings.engine(len(seeds)) if groups is None else settings.engine()
    warn_if_too_long(seeds, plan)
    with ThreadPool(engine.workers) as pool:
        counts = pool.call(_count_columns, engine, plan, seeds) if polynomial else {}
        if groups is None:
            values = score_in_threads(pool, engine, plan, seeds, settings.report)
        else:
            values = score_automata(pool, engine, plan, groups, settings.report)
        results = pool.call(tabulate_results, plan, engine, SeedRows(seeds, values), len(seeds))
    return with_columns(results, **counts)


def _evaluate_automata(automata: list[Automaton], plan: Plan, settings: RunSettings) -> Results:
    if not plan.is_plain:
        raise InputError(
            "an automaton is its own hit rule; leave the problem's rule at its default"
        )
    engine = settings.engine(len(automata))
    groups = [
        AutomatonGroup(rows, None, batch) for rows, batch in adopt_automata(automata, plan.alphabet)
    ]
    with ThreadPool(engine.workers) as pool:
        values = score_automata(pool, engine, plan, groups, settings.report).reshape(-1, 3)
    names = pack_seeds(automaton.name.encode("ascii", "replace") for automaton in automata)
    columns = {
        "seed": names.repeat(len(plan.problems)),
        **value_columns(values),
        "weight": np.full(len(values), np.nan),
        "span": np.zeros(len(values), dtype=np.int64),
        **problem_columns(plan, len(automata)),
    }
    return Results(columns, plan.problems, engine.name, len(automata))


def _count_columns(engine: Engine, plan: Plan, seeds: PackedSeeds) -> dict[str, Column]:
    from gpuseed.engines.counting import count_hits, counting_task

    used = [letter for _, letters in plan.letter_groups(seeds) for letter in letters]
    task = counting_task(plan, used, "--polynomial")
    by_problem = [count_hits(engine, seeds, task, at).tolist() for at in range(len(plan.problems))]
    rows: list[list[int]] = []
    for of_one_seed in zip(*by_problem, strict=True):
        rows += of_one_seed
    return {"counts": object_column(rows)}
