"""An exhaustive search, run or resumed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from gpuseed.evaluation.settings import RunSettings
from gpuseed.guarantees.tree import Branch
from gpuseed.io.text import PathLike
from gpuseed.jobs import checkpoint as checkpoints
from gpuseed.jobs.checkpoint import Checkpoint
from gpuseed.problem import Problem, check_problem
from gpuseed.results import Results
from gpuseed.search.base import Selection, warn_of_long_spans
from gpuseed.search.duration import check_duration
from gpuseed.search.goals import goal_named
from gpuseed.search.old_checkpoints import why_unsound
from gpuseed.search.workers import Workers, workers_for
from gpuseed.seeds.packed import pack_seeds, unpack_seeds
from gpuseed.seeds.ranges import Span, Weight
from gpuseed.seeds.rows import NO_SEEDS, SeedRows
from gpuseed.threads import Progress


def exhaustive_search(
    problem: Problem | None = None,
    *,
    weight: Weight,
    span: Span = None,
    transitions: int = 0,
    letters: Mapping[str, int] | None = None,
    symmetric: bool = False,
    goal: str = "best",
    top: int | None = None,
    checkpoint: PathLike | None = None,
    shard: tuple[int, int] | None = None,
    client: Any = None,
    estimate: bool | int = False,
    random_seed: int = 0,
    backend: str = "auto",
    threads: int | None = None,
    devices: Sequence[int] | None = None,
    max_states: int | None = None,
    progress: Progress | None = None,
) -> Results:
    """Consider every seed of a weight and span. Mirror pairs of equal value share a row.

    Args:
        problem: What is asked of each seed.
        weight: A number, (lowest, highest), or (lowest, highest, step).
        span: The same, or "any". By default up to weight + 8, or for "lossless" up to the length.
            "any" raises a LimitError if it would take days and there is no checkpoint or client.
        transitions: How many `@` each seed has.
        letters: How many of any other seed letter each seed has.
        symmetric: Only palindromes.
        goal: "best", "pareto", "dominant" or "lossless".
        top: How many rows. By default 10 of the best, and all of the others.
        checkpoint: A directory. The same call again resumes from it.
        shard: (I, N), with I from 1: only that share of the candidates. See `merge`.
        client: A Dask `Client`, or a scheduler's address or file.

    The other arguments are those of `evaluate`.
    """
    kind = goal_named(goal)
    settings = RunSettings(
        backend=backend,
        threads=threads,
        devices=devices,
        estimate=estimate,
        random_seed=random_seed,
        client=client,
        progress=progress,
    )
    plan = settings.plan([check_problem(problem)], max_states)
    space = kind.space_of(plan, weight, span, transitions, letters, symmetric)
    search = kind(plan, space, top, shard)
    warn_of_long_spans(search)
    with settings.advising(plan, kind.takes_estimates):
        early = search.early_finds()
        search = search.narrowed(early)
        check_duration(search, early, settings, checkpoint)
        with (
            checkpoints.opened(checkpoint, search.document) as saved,
            workers_for(search, settings) as workers,
        ):
            found = _run(search, early, workers, saved)
            results = workers.pool.call(search.results, workers.engine, found)
    return results if client is None else replace(results, engine="dask")


class _State(NamedTuple):
    """It is replaced whole, so that an interrupt never finds its parts out of step."""

    done: int
    total: int  # It shrinks if better seeds exclude more spans.
    found: SeedRows
    branches: Sequence[Branch]  # What is left of the positions that count as done.


def _resumed(search: Selection, workers: Workers, saved: Checkpoint) -> tuple[int, SeedRows]:
    if saved.state is None:
        return 0, NO_SEEDS
    found = workers.pool.call(search.score, workers.engine, pack_seeds(saved.state["seeds"]))
    done = saved.state["done"]
    reason = why_unsound(saved.version, search, found)
    saved.start_again(reason)
    return (0, NO_SEEDS) if reason else (done, search.select(found))


def _run(search: Selection, early: SeedRows, workers: Workers, saved: Checkpoint) -> SeedRows:
    def state_of(done: int, found: SeedRows, branches: Sequence[Branch]) -> _State:
        total = search.narrowed(found).positions
        return _State(min(done, total), total, found, branches)

    def hint() -> Any:
        return search.hint(state.found)

    def document() -> dict[str, Any]:
        seeds = unpack_seeds(state.found.seeds)
        return {
            "done": state.done,
            "total": state.total,
            "seeds": seeds,
            "branches": state.branches,
        }

    done, found = _resumed(search, workers, saved)
    found = search.join([found, early]) if len(early.seeds) else found
    state = state_of(done, found, (saved.state or {}).get("branches", ()))
    with saved.saving(document):
        for done, branches, latest in workers.progress(state.done, state.branches, hint):
            if len(latest.seeds):
                state = state_of(done, search.join([state.found, latest]), branches)
            else:
                state = state._replace(done=min(done, state.total), branches=branches)
            if state.done == state.total and not branches:
                break
            if saved.is_due:
                saved.save(document())
    return state.found
