"""Listed seeds, best first."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, islice

from gpuseed.aligners.seed_parser import Notation
from gpuseed.checks import check_int
from gpuseed.engines.screening import Cutoff
from gpuseed.evaluation.columns import tabulate_results
from gpuseed.evaluation.order import best_of, cutoff_for
from gpuseed.evaluation.scoring import (
    list_in_chunks,
    measure_in_threads,
    score_in_threads,
    shortlist,
)
from gpuseed.evaluation.settings import RunSettings
from gpuseed.evaluation.too_short import warn_if_too_short
from gpuseed.planning.plan import Plan
from gpuseed.problem import Problem, check_problem
from gpuseed.results import Results
from gpuseed.seeds.family import Seeds, as_list
from gpuseed.seeds.rows import NO_SEEDS, SeedList, SeedRows, concatenate, regroup
from gpuseed.threads import Progress, ThreadPool

_BLOCK_BYTES = 1 << 22
_BLOCKS_THAT_CHOOSE_THE_ENGINE = 8


def rank(
    seeds: Seeds | SeedList,
    problem: Problem | None = None,
    *,
    top: int | None = None,
    estimate: bool | int = False,
    random_seed: int = 0,
    backend: str = "auto",
    threads: int | None = None,
    devices: Sequence[int] | None = None,
    max_states: int | None = None,
    progress: Progress | None = None,
) -> Results:
    """The seeds, best first. With `top`, an iterator or `read_seeds` streams in constant memory.

    The other arguments are those of `evaluate`.
    """
    settings = RunSettings(
        backend=backend,
        threads=threads,
        devices=devices,
        estimate=estimate,
        random_seed=random_seed,
        progress=progress,
    )
    problem = check_problem(problem)
    if isinstance(seeds, SeedList):
        problem = replace(problem, alphabet=seeds.completed(problem.alphabet))
    plan = settings.plan([problem], max_states)
    if top is not None:
        top = check_int(top, "top", 1)
    blocks = regroup(_blocks(seeds, plan), _BLOCK_BYTES)
    with settings.advising(plan):
        if top is None:
            return _rank_all(concatenate(blocks), plan, settings)
        return _rank_top(blocks, top, plan, settings)


def _blocks(seeds: Seeds | SeedList, plan: Plan) -> Iterator[SeedRows]:
    if isinstance(seeds, SeedList):
        yield from seeds.blocks(plan.alphabet)
        return
    notation = Notation(plan.alphabet)
    items = seeds if isinstance(seeds, Iterator) else iter(as_list(seeds))
    while part := list(islice(items, 1 << 13)):
        yield SeedRows(notation.parse_all(part))


def _rank_all(listed: SeedRows, plan: Plan, settings: RunSettings) -> Results:
    count = len(listed.seeds)
    engine = settings.engine(plan, count)
    warn_if_too_short(listed.seeds, plan)
    with ThreadPool(engine.workers) as pool:
        measures = measure_in_threads(pool, engine, plan, listed.seeds, settings.report)
        values = score_in_threads(pool, engine, plan, listed.seeds, settings.report)
        ranked = best_of(listed._replace(values=values[:, 0], measures=measures))
        return pool.call(tabulate_results, plan, engine, ranked, count)


def _rank_top(blocks: Iterator[SeedRows], top: int, plan: Plan, settings: RunSettings) -> Results:
    head = list(islice(blocks, _BLOCKS_THAT_CHOOSE_THE_ENGINE))
    engine = settings.engine(plan, sum(len(block.seeds) for block in head))
    best = NO_SEEDS
    count = 0
    warned = False

    def screen(block: SeedRows, start: int, stop: int, cutoff: Cutoff) -> SeedRows:
        return shortlist(engine, plan, block.take(slice(start, stop)), cutoff)[1]

    def latest_cutoff() -> tuple[Cutoff]:
        return (cutoff_for(best, top),)

    with ThreadPool(engine.workers) as pool:
        for block in chain(head, blocks):
            warned = warned or warn_if_too_short(block.seeds, plan)
            work = partial(screen, block)
            for stop, kept in list_in_chunks(pool, engine, plan, block.seeds, work, latest_cutoff):
                if len(kept.seeds):
                    best = best_of(concatenate([best, kept]), top)
                settings.report(count + stop, None)
            count += len(block.seeds)
        return pool.call(tabulate_results, plan, engine, best, count)
