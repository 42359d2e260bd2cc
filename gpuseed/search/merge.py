"""Merges the checkpoints of a sharded search into one result."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from gpuseed.errors import CheckpointError
from gpuseed.evaluation.settings import RunSettings
from gpuseed.io.documents import problem_from
from gpuseed.io.text import PathLike, as_paths
from gpuseed.jobs import checkpoint as checkpoints
from gpuseed.jobs.checkpoint import Saved
from gpuseed.jobs.shards import finished_shards
from gpuseed.results import Results
from gpuseed.search.goals import goal_named
from gpuseed.search.old_checkpoints import why_unsound
from gpuseed.seeds.packed import pack_seeds
from gpuseed.seeds.rows import concatenate
from gpuseed.threads import ThreadPool


def _read_shard(folder: Path) -> Saved:
    saved = checkpoints.read(folder)
    if saved is None:
        raise CheckpointError(f"{folder} holds no checkpoint")
    if saved.job["kind"] != "search" or saved.job["goal"].startswith("all"):
        raise CheckpointError(
            f"{folder} is the checkpoint of `design` or `search --all`, which need no merging"
        )
    return saved


def merge(directories: Iterable[PathLike], *, max_states: int | None = None) -> Results:
    """The result of a whole search, from the checkpoints of all its shards."""
    shards = [(Path(folder), _read_shard(Path(folder))) for folder in as_paths(directories)]
    job = finished_shards(shards)
    settings = RunSettings(
        estimate=job.get("samples", False), random_seed=job.get("random_seed", 0)
    )
    plan = settings.plan([problem_from(job["problem"])], max_states)
    kind = goal_named(job["goal"])
    space = kind.space_of(plan, job["weight"], job["span"], 0, job["letters"], job["symmetric"])
    search = kind(plan, space, job["top"])
    engine = settings.engine(plan)
    with ThreadPool(1) as pool:
        parts = []
        for folder, saved in shards:
            found = pool.call(search.score, engine, pack_seeds(saved.state["seeds"]))
            reason = why_unsound(saved.version, search, found)
            if reason:
                raise CheckpointError(f"{folder}: {reason}; run that shard's command again")
            parts.append(found)
        return pool.call(search.results, engine, search.select(concatenate(parts)))
