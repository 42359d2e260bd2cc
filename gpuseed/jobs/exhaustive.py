"""Exhaustive searches: run, resumed, sharded and merged."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from gpuseed.engines.choice import choose_engine
from gpuseed.engines.task import Plan
from gpuseed.errors import CheckpointError, GpuseedWarning
from gpuseed.io.text import PathLike, as_paths
from gpuseed.jobs import checkpoint as checkpoints
from gpuseed.jobs.checkpoint import Saved
from gpuseed.jobs.job import Job, Span, Weight, crew_for, goal_named
from gpuseed.jobs.upgrades import why_unsound
from gpuseed.problem import Problem
from gpuseed.results import Results
from gpuseed.search.order import NOTHING
from gpuseed.seeds.space import Space
from gpuseed.seeds.spellings import spellings_of, strings
from gpuseed.workers import Progress, Threads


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
    backend: str = "auto",
    threads: int | None = None,
    devices: Sequence[int] | None = None,
    max_states: int | None = None,
    progress: Progress | None = None,
) -> Results:
    """Consider every seed of a weight and span. Mirror pairs of equal value share a row.

    Args:
        problem: What is asked of each seed.
        weight: A number, or (lowest, highest).
        span: The same. By default up to weight + 8, or for "lossless" up to the length.
        transitions: How many `@` each seed has.
        letters: How many of any other seed letter each seed has.
        symmetric: Only palindromes.
        goal: "best", "pareto", "dominant" or "lossless".
        top: How many rows. By default 10 of the best, and all of the others.
        checkpoint: A directory. The same call again resumes from it.
        shard: (I, N), with I from 1: only that share of the candidates. See `merge`.
        client: A Dask `Client`, or a scheduler's address.

    The other arguments are those of `evaluate`.
    """
    job = Job.of(
        problem,
        weight,
        span,
        transitions,
        letters,
        symmetric,
        goal_named(goal),
        top,
        shard,
        max_states,
    )
    sought, total = job.goal, job.positions
    with (
        checkpoints.opened(checkpoint, job.document) as saved,
        crew_for(job, backend, threads, devices, client) as crew,
    ):
        # One assignment changes both, so an interrupt never finds them out of step.
        state = (0, NOTHING)
        if saved.state is not None:
            found = crew.threads.call(
                sought.measure, crew.engine, spellings_of(saved.state["seeds"])
            )
            if saved.version == 1 and (reason := why_unsound(sought, found)):
                warnings.warn(f"{saved.folder}: {reason}; starting again", GpuseedWarning, 2)
            else:
                state = (saved.state["done"], sought.select(found))

        def hint() -> Any:
            return sought.hint(state[1])

        def document() -> dict[str, Any]:
            return {"done": state[0], "total": total, "seeds": strings(state[1].seeds)}

        with saved.saving(document):
            for done, found in crew.sifted(job, state[0], hint):
                state = (done, sought.join([state[1], found]) if len(found.seeds) else state[1])
                if saved.is_due:
                    saved.save(document())
                if progress:
                    progress(done, total)
        results = crew.threads.call(sought.results, crew.engine, state[1], job.candidates)
    return replace(results, engine=results.engine if client is None else "dask", _about=job.about())


def _finished_shards(folders: list[Path]) -> tuple[dict[str, Any], list[Saved]]:
    """The job that the folders share, and what each has saved."""
    first: dict[str, Any] = {}
    seen: dict[int, Path] = {}
    shards = []
    for folder in folders:
        if (saved := checkpoints.read(folder)) is None:
            raise CheckpointError(f"{folder} holds no checkpoint")
        job, state, _ = saved
        if job["kind"] != "search" or job["goal"].startswith("all"):
            raise CheckpointError(
                f"{folder} is the checkpoint of `design` or `search --all`, which need no merging"
            )
        number, job["shards"] = job.pop("shard")
        if differs := checkpoints.difference(first := first or job, job):
            raise CheckpointError(
                f"{folder} belongs to another search than {folders[0]}: {differs}"
            )
        if number in seen:
            raise CheckpointError(
                f"{seen[number]} and {folder} both hold shard {number}/{job['shards']}"
            )
        if state["done"] < state["total"]:
            raise CheckpointError(
                f"shard {number}/{job['shards']} in {folder} is only "
                f"{100 * state['done'] // state['total']}% done; run its command again"
            )
        seen[number] = folder
        shards.append(saved)
    if missing := [
        f"{n}/{first['shards']}" for n in range(1, first["shards"] + 1) if n not in seen
    ]:
        more = f" and {len(missing) - 8} more" if len(missing) > 8 else ""
        raise CheckpointError(
            f"missing shard {', '.join(missing[:8])}{more}; give every shard's directory"
        )
    return first, shards


def merge(directories: Iterable[PathLike], *, max_states: int | None = None) -> Results:
    """The result of a whole search, from the checkpoints of all its shards."""
    from gpuseed.io.documents import problem_from

    folders = list(map(Path, as_paths(directories)))
    saved, shards = _finished_shards(folders)
    plan, engine = Plan([problem_from(saved["problem"])], max_states), choose_engine()
    space = Space.of(
        plan.alphabet, saved["weight"], saved["span"], 0, saved["letters"], saved["symmetric"]
    )
    job = Job(goal_named(saved["goal"])(plan, space, saved["top"]))
    with Threads(1) as pool:
        parts = []
        for folder, shard in zip(folders, shards, strict=True):
            parts.append(pool.call(job.goal.measure, engine, spellings_of(shard.state["seeds"])))
            if shard.version == 1 and (reason := why_unsound(job.goal, parts[-1])):
                raise CheckpointError(f"{folder}: {reason}; run that shard's command again")
        found = job.goal.select(job.goal.join(parts))
        return replace(
            pool.call(job.goal.results, engine, found, job.candidates), _about=job.about()
        )
