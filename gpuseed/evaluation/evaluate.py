"""The sensitivity of given seeds."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gpuseed.aligners.catalogue import preset_named
from gpuseed.aligners.seed_parser import Notation
from gpuseed.automata.batch import adopt_automata
from gpuseed.display import changed_fields
from gpuseed.engines.base import Engine
from gpuseed.errors import InputError, LimitError
from gpuseed.evaluation.columns import tabulate_results, value_columns
from gpuseed.evaluation.compiled import CompiledSeeds
from gpuseed.evaluation.joined import joined
from gpuseed.evaluation.problem_columns import problem_columns
from gpuseed.evaluation.scoring import (
    AutomatonGroup,
    measure_in_threads,
    score_automata,
    score_in_threads,
)
from gpuseed.evaluation.settings import QUICK_SAMPLES, RunSettings
from gpuseed.evaluation.too_short import warn_if_too_short
from gpuseed.models.dfa import Automaton
from gpuseed.models.model import DEFAULT_IDENTITY, Model
from gpuseed.models.target import Target
from gpuseed.planning.plan import Plan
from gpuseed.problem import DEFAULT_LENGTH, Problem, check_problem, objective_option
from gpuseed.results import Column, Results, object_column, with_columns
from gpuseed.rules.hit_rule import HitRule
from gpuseed.seeds.alphabet import Alphabet
from gpuseed.seeds.family import Family, Seeds, as_list
from gpuseed.seeds.matrices import Matrix
from gpuseed.seeds.packed import PackedSeeds, pack_seeds
from gpuseed.seeds.proteins import Groups, ProteinAlphabet
from gpuseed.seeds.rows import SeedRows
from gpuseed.threads import Progress, ThreadPool

MAX_ROWS = 200_000_000


def evaluate(
    seeds: Seeds | CompiledSeeds | Automaton | Iterable[Automaton] | None = None,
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
        seeds: Spelled seeds, the result of `compile_seeds`, or automata of your own. By default,
            the seed of each problem's aligner.
        problem: With several, each seed has a row for each.
        polynomial: Add `counts`: the match/mismatch words that are hit, by number of matches.
        estimate: Sample this many alignments (True: a million) instead of building automata.
            Minimizers are always sampled, by default 110,000 times. So are protein seeds whose
            automata are too large, unless `max_states` or `backend` is given.
        random_seed: For an estimate.
        backend: "auto", "cuda", "cupy", "cpu" or "numpy".
        threads: By default, the usable cores.
        devices: The GPUs to use. By default, all that are visible.
        max_states: The limit on one automaton.
        progress: Called with the number of seeds done, and the total.
    """
    problems = _check_problems(problem)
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
    given: list[Any] | CompiledSeeds | None
    if seeds is None or isinstance(seeds, CompiledSeeds):
        given = seeds
    else:
        given = [seeds] if isinstance(seeds, Automaton) else as_list(seeds)
    if len(given or ()) * len(problems) > MAX_ROWS:
        raise LimitError(f"a result may have at most {MAX_ROWS:,} rows")
    is_spelled = not (isinstance(given, list) and any(isinstance(one, Automaton) for one in given))
    parts = []
    for numbers in _sharing_a_plan(problems):
        plan = settings.plan([problems[number] for number in numbers], max_states)
        try:
            with settings.advising(plan, takes_estimates=is_spelled and not polynomial):
                results = _evaluate_under(plan, given, settings, polynomial)
        except LimitError:
            wants_exact = polynomial or backend != "auto" or max_states or devices
            if wants_exact or not isinstance(plan.alphabet, ProteinAlphabet):
                raise
            sampled = replace(settings, estimate=QUICK_SAMPLES)
            results = _evaluate_under(sampled.plan(plan.problems, None), given, sampled, False)
        parts.append((numbers, results))
    return parts[0][1] if len(parts) == 1 else joined(problems, parts)


def sensitivity(
    seed: str | Family | None = None,
    *,
    identity: float = DEFAULT_IDENTITY,
    length: int = DEFAULT_LENGTH,
    p_transition: float | None = None,
    p_indel: float | None = None,
    model: Model | None = None,
    rule: HitRule | None = None,
    target: Target | None = None,
    alphabet: Alphabet | str | None = None,
    groups: Groups | None = None,
    matrix: Matrix | str | None = None,
    aligner: str | None = None,
) -> float:
    """The probability that one seed or family finds an alignment.

    The keywords are those of `Problem`. With an aligner, the seed may be left out. With `groups`
    it is of proteins, and with "none" a `#` needs equal residues.
    """
    parts: dict[str, Any] = {"model": model, "rule": rule, "target": target, "alphabet": alphabet}
    problem = Problem(
        identity=None if model is not None and identity == DEFAULT_IDENTITY else identity,
        p_transition=p_transition,
        p_indel=p_indel,
        length=length,
        groups=groups,
        matrix=matrix,
        aligner=aligner,
        **{name: part for name, part in parts.items() if part is not None},
    )
    return float(evaluate(None if seed is None else [seed], problem, threads=1).sensitivity[0])


def _check_problems(problem: Any) -> list[Problem]:
    if not isinstance(problem, list | tuple):
        return [check_problem(problem)]
    if not problem:
        raise InputError("the list of problems is empty")
    return [check_problem(one) for one in problem]


def _sharing_a_plan(problems: list[Problem]) -> list[list[int]]:
    alphabets: list[Alphabet] = []
    rules: dict[int, str] = {}  # Problems of a long list mostly share one rule.
    numbers: dict[Any, list[int]] = {}
    for number, problem in enumerate(problems):
        if problem.alphabet not in alphabets:
            alphabets.append(problem.alphabet)
        if id(problem.rule) not in rules:
            rules[id(problem.rule)] = repr(changed_fields(problem.rule))
        key = (
            alphabets.index(problem.alphabet),
            rules[id(problem.rule)],
            problem.aligner,
            problem._follows_seed,
            *objective_option(problem).items(),
        )
        numbers.setdefault(key, []).append(number)
    return list(numbers.values())


def _evaluate_under(
    plan: Plan, seeds: list[Any] | CompiledSeeds | None, settings: RunSettings, polynomial: bool
) -> Results:
    if isinstance(seeds, CompiledSeeds):
        return _evaluate_spelled(seeds._seeds, seeds._groups_for(plan), plan, settings, polynomial)
    if seeds is None:
        if plan.problem.aligner is None:
            raise InputError("give seeds, or a problem with an aligner")
        seeds = [preset_named(plan.problem.aligner).seed]
    if seeds and all(isinstance(item, Automaton) for item in seeds):
        if polynomial:
            raise InputError("a polynomial needs spelled seeds")
        return _evaluate_automata(seeds, plan, settings)
    packed = Notation(plan.alphabet).parse_all(seeds)
    return _evaluate_spelled(packed, None, plan, settings, polynomial)


def _evaluate_spelled(
    seeds: PackedSeeds,
    groups: list[AutomatonGroup] | None,
    plan: Plan,
    settings: RunSettings,
    polynomial: bool,
) -> Results:
    """`groups` are the seeds' automata, if they are already built."""
    engine = settings.engine(plan, len(seeds) if groups is None else 0)
    warn_if_too_short(seeds, plan)
    with ThreadPool(engine.workers) as pool:
        counts = pool.call(_count_columns, engine, plan, seeds) if polynomial else {}
        measures = measure_in_threads(pool, engine, plan, seeds, settings.report)
        if groups is None:
            values = score_in_threads(pool, engine, plan, seeds, settings.report)
        else:
            values = score_automata(pool, engine, plan, groups, settings.report)
        scored = SeedRows(seeds, values, measures=measures)
        results = pool.call(tabulate_results, plan, engine, scored, len(seeds))
    return with_columns(results, **counts)


def _evaluate_automata(automata: list[Automaton], plan: Plan, settings: RunSettings) -> Results:
    if not plan.objective.ranks_by_probability:
        raise InputError(f"{''.join(objective_option(plan.problem))} needs spelled seeds")
    if not plan.is_plain or plan.has_gaps:
        raise InputError(
            "an automaton is its own hit rule, and knows no gaps or conservation; "
            "leave the problem's rule at its default"
        )
    engine = settings.engine(plan, len(automata))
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
        **problem_columns(plan.problems, len(automata)),
    }
    return Results(columns, plan.problems, engine.name, len(automata))


def _count_columns(engine: Engine, plan: Plan, seeds: PackedSeeds) -> dict[str, Column]:
    from gpuseed.engines.counting import check_countable, count_hits

    used = [letter for _, letters in plan.letter_groups(seeds) for letter in letters]
    check_countable(plan, used, "--polynomial")
    by_problem = [count_hits(engine, seeds, plan, at).tolist() for at in range(len(plan.problems))]
    rows: list[list[int]] = []
    for of_one_seed in zip(*by_problem, strict=True):
        rows += of_one_seed
    return {"counts": object_column(rows)}
