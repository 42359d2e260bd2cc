"""The sensitivity of given seeds."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from gpuseed.automata.batch import Batch, adopt_automata, compile_batches
from gpuseed.checks import listed
from gpuseed.engines.base import Engine
from gpuseed.engines.choice import choose_engine
from gpuseed.engines.lengths import Sweep, sweeps_for
from gpuseed.engines.task import Plan
from gpuseed.engines.values import batch_values, seed_values
from gpuseed.errors import InputError, LimitError
from gpuseed.models.dfa import Automaton
from gpuseed.models.model import Model
from gpuseed.models.transducer import Floats, Ints
from gpuseed.problem import MAX_LENGTH, Problem, checked
from gpuseed.results import Results, objects, with_columns
from gpuseed.search.report import problem_columns, report, value_columns, warn_if_too_long
from gpuseed.seeds.notation import Family, Speller
from gpuseed.seeds.spellings import Spellings, spellings_of
from gpuseed.workers import Progress, Threads, in_chunks, in_order

MAX_ROWS = 200_000_000
Seeds = str | Family | Iterable[str | Family]
_Part = tuple[Ints, "list[str] | None", Batch]  # Rows, the seed letters that they use, automata.


class CompiledSeeds:
    """Automata from `compile_seeds`, which `evaluate` takes with any model, length or target."""

    def __init__(self, seeds: Spellings, problem: Problem, parts: list[_Part]) -> None:
        self._seeds, self._problem, self._parts = seeds, problem, parts

    def __len__(self) -> int:
        return len(self._seeds)


def as_list(seeds: Any) -> list[Any]:
    return [seeds] if isinstance(seeds, str | Family | Automaton) else listed(seeds, "seeds")


def compile_seeds(
    seeds: Seeds, problem: Problem | None = None, *, max_states: int | None = None
) -> CompiledSeeds:
    """Build the seeds' automata once, for the hit rule and alphabet of `problem`."""
    problem = checked(problem)
    spellings = Speller(problem.alphabet).parse_all(as_list(seeds))
    plan = Plan([problem], max_states)

    def build() -> list[_Part]:
        return [
            (rows[part], letters, batch)
            for rows, letters in plan.letter_groups(spellings)
            for part, batch in compile_batches(spellings[rows], plan.table(letters, MAX_LENGTH))
        ]

    with Threads(1) as pool:
        return CompiledSeeds(spellings, problem, pool.call(build))


def engine_for(
    backend: str,
    threads: int | None,
    devices: Sequence[int] | None,
    seeds: int,
    estimate: bool | int,
    random_seed: int,
) -> Engine:
    engine = choose_engine(backend, threads, devices, 0 if estimate else seeds)
    if estimate is False:
        return engine
    if backend != "auto" or devices is not None:
        raise InputError("an estimate samples on the CPU, and takes no backend or devices")
    from gpuseed.engines.sampling import DEFAULT_SAMPLES, SamplingEngine

    return SamplingEngine(
        engine.workers, DEFAULT_SAMPLES if estimate is True else estimate, random_seed
    )


def score_seeds(engine: Engine, plan: Plan, seeds: Spellings, fixed_order: bool = False) -> Floats:
    """[seed, problem or length, value]"""
    values = np.empty((len(seeds), len(plan.lengths or plan.problems), 3))
    for rows, task in plan.groups(seeds):
        values[rows] = seed_values(engine, seeds[rows], task, fixed_order)
    return values


def _gathered(sweeps: list[Sweep], score: Callable[[Plan], Floats]) -> Floats:
    """[seed, problem, value], from what `score` gives for each part of a plan."""
    values = np.concatenate([score(sweep.plan)[:, sweep.answers] for sweep in sweeps], axis=1)
    return values[:, np.argsort(np.concatenate([sweep.problems for sweep in sweeps]))]


def score_in_threads(
    pool: Threads, engine: Engine, plan: Plan, seeds: Spellings, progress: Progress | None
) -> Floats:
    sweeps = sweeps_for(engine, plan)

    def work(start: int, stop: int) -> Floats:
        return _gathered(sweeps, lambda part: score_seeds(engine, part, seeds[start:stop]))

    values = np.empty((len(seeds), len(plan.problems), 3))
    for stop, part in in_chunks(pool, work, range(len(seeds)), largest=engine.largest_chunk):
        values[stop - len(part) : stop] = part
        if progress:
            progress(stop, len(seeds))
    return values


def _score_parts(
    pool: Threads, engine: Engine, plan: Plan, parts: list[_Part], count: int
) -> Floats:
    sweeps = sweeps_for(engine, plan)

    def work(rows: Ints, letters: list[str] | None, batch: Batch) -> tuple[Ints, Floats]:
        return rows, _gathered(sweeps, lambda part: batch_values(engine, batch, part.task(letters)))

    values = np.empty((count, len(plan.problems), 3))
    for rows, part in in_order(pool, work, parts):
        values[rows] = part
    return values


def _counts(engine: Engine, plan: Plan, seeds: Spellings) -> list[list[int]]:
    from gpuseed.engines.counting import count_hits, counting_task

    used = [letter for _, letters in plan.letter_groups(seeds) for letter in letters]
    task = counting_task(plan, used, "--polynomial")
    counts = [count_hits(engine, seeds, task, at).tolist() for at in range(len(plan.problems))]
    return [row for rows in zip(*counts, strict=True) for row in rows]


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
    problems: Sequence[Any] = problem if isinstance(problem, list | tuple) else [problem]
    if not problems:
        raise InputError("the list of problems is empty")
    plan = Plan([checked(one) for one in problems], max_states)
    items = [] if isinstance(seeds, CompiledSeeds) else as_list(seeds)
    if len(items) * len(problems) > MAX_ROWS:
        raise LimitError(f"a result may have at most {MAX_ROWS:,} rows")
    engine = engine_for(backend, threads, devices, len(items), estimate, random_seed)
    if polynomial and (estimate or (items and isinstance(items[0], Automaton))):
        raise InputError("a polynomial needs spelled seeds, and cannot be an estimate")
    with Threads(engine.workers) as pool:
        if items and all(isinstance(item, Automaton) for item in items):
            return _evaluate_automata(pool, engine, plan, items)
        compiled = seeds if isinstance(seeds, CompiledSeeds) else None
        spellings = Speller(plan.alphabet).parse_all(items) if compiled is None else compiled._seeds
        warn_if_too_long(spellings, plan)
        counts = pool.call(_counts, engine, plan, spellings) if polynomial else None
        if compiled is None:
            values = score_in_threads(pool, engine, plan, spellings, progress)
        elif (compiled._problem.rule, compiled._problem.alphabet) == (
            plan.problem.rule,
            plan.alphabet,
        ):
            values = _score_parts(pool, engine, plan, compiled._parts, len(compiled))
        else:
            raise InputError("these seeds were compiled for another hit rule or alphabet")
        results = pool.call(report, plan, engine, spellings, values, len(spellings))
    return results if counts is None else with_columns(results, counts=objects(counts))


def _evaluate_automata(
    pool: Threads, engine: Engine, plan: Plan, automata: list[Automaton]
) -> Results:
    if not plan.table(()).is_plain:
        raise InputError(
            "an automaton is its own hit rule; leave the problem's rule at its default"
        )
    parts: list[_Part] = [
        (rows, None, batch) for rows, batch in adopt_automata(automata, plan.alphabet)
    ]
    values = _score_parts(pool, engine, plan, parts, len(automata)).reshape(-1, 3)
    names = spellings_of(automaton.name.encode("ascii", "replace") for automaton in automata)
    columns = {
        "seed": names.repeat(len(plan.problems)),
        **value_columns(values),
        "weight": np.full(len(values), np.nan),
        "span": np.zeros(len(values), dtype=np.int64),
        **problem_columns(plan, len(automata)),
    }
    return Results(columns, plan.problems, engine.name, len(automata))


def sensitivity(
    seed: str | Family,
    *,
    identity: float = 0.7,
    length: int = 64,
    p_transition: float | None = None,
) -> float:
    """The probability that one seed or family hits a Bernoulli alignment."""
    problem = Problem(model=Model.bernoulli(identity, p_transition), length=length)
    return float(evaluate([seed], problem, threads=1).sensitivity[0])
