"""Listed seeds, best first."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, islice

import numpy as np

from gpuseed.checks import whole
from gpuseed.engines.base import Engine
from gpuseed.engines.screening import Cut
from gpuseed.engines.task import Plan
from gpuseed.models.transducer import Ints
from gpuseed.problem import Problem, checked
from gpuseed.results import Results, with_columns
from gpuseed.search.evaluation import Seeds, as_list, engine_for, score_in_threads, score_seeds
from gpuseed.search.order import NOTHING, Found, best_first, cut_for
from gpuseed.search.report import report, warn_if_too_long
from gpuseed.seeds.lists import Block, SeedList, concatenate, regroup
from gpuseed.seeds.notation import Speller
from gpuseed.seeds.spellings import Spellings
from gpuseed.workers import Progress, Threads, in_chunks

_BLOCK_BYTES = 1 << 22


def shortlist(engine: Engine, plan: Plan, seeds: Spellings, cut: Cut | None) -> tuple[Ints, Found]:
    """The rows that may make the cut, in the order given, and their values in the fixed order."""
    rows = np.arange(len(seeds))
    if cut is not None:
        kept = [at[engine.shortlist(seeds[at], task, cut)] for at, task in plan.groups(seeds)]
        rows = np.sort(np.concatenate(kept))
    return rows, Found(seeds[rows], score_seeds(engine, plan, seeds[rows], True)[:, 0])


def _blocks(seeds: Seeds | SeedList, plan: Plan) -> Iterator[Block]:
    if isinstance(seeds, SeedList):
        return seeds.blocks(plan.alphabet)
    items = iter(seeds if isinstance(seeds, Iterator) else as_list(seeds))
    parts = iter(lambda: list(islice(items, 1 << 13)), [])
    return (Block(Speller(plan.alphabet).parse_all(part), None) for part in parts)


def _best_of(
    pool: Threads,
    engine: Engine,
    plan: Plan,
    blocks: Iterable[Block],
    top: int,
    progress: Progress | None,
) -> tuple[Block, Found, int]:
    best, found, count, warned = Block(NOTHING.seeds, None), NOTHING, 0, False

    def work(block: Block, start: int, stop: int, cut: Cut) -> tuple[Block, Found]:
        part = block.take(slice(start, stop))
        rows, scored = shortlist(engine, plan, part.seeds, cut)
        return part.take(rows), scored

    def latest() -> tuple[Cut]:
        return (cut_for(found, top),)

    for block in blocks:
        warned = warned or warn_if_too_long(block.seeds, plan)
        places = range(len(block.seeds))
        parts = in_chunks(pool, partial(work, block), places, latest, largest=engine.largest_chunk)
        for stop, (part, scored) in parts:
            if len(part.seeds):
                rows = best_first(found := found.plus(scored), top)
                best, found = concatenate([best, part]).take(rows), found.take(rows)
            if progress:
                progress(count + stop, None)
        count += len(block.seeds)
    return best, found, count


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
    plan = Plan([checked(problem)], max_states)
    top = None if top is None else whole(top, "top", 1)
    blocks = regroup(_blocks(seeds, plan), _BLOCK_BYTES)
    head = list(islice(blocks, None if top is None else 8))
    engine = engine_for(
        backend, threads, devices, sum(len(b.seeds) for b in head), estimate, random_seed
    )
    with Threads(engine.workers) as pool:
        if top is None:
            best = concatenate(head)
            warn_if_too_long(best.seeds, plan)
            found = Found(
                best.seeds, score_in_threads(pool, engine, plan, best.seeds, progress)[:, 0]
            )
            rows, count = best_first(found), len(best.seeds)
            best, found = best.take(rows), found.take(rows)
        else:
            best, found, count = _best_of(pool, engine, plan, chain(head, blocks), top, progress)
        results = pool.call(report, plan, engine, *found, count)
    return results if best.names is None else with_columns(results, name=best.names)
