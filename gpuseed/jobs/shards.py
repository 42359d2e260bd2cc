"""Shards, the parts of one job that run separately, and the check that all have finished."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from gpuseed.checks import check_int, quoted
from gpuseed.errors import CheckpointError, InputError
from gpuseed.jobs import checkpoint as checkpoints
from gpuseed.jobs.checkpoint import Document, Saved

_MOST_NAMED = 8

MOST_SHARDS = 10**6


def check_shard(shard: Any) -> tuple[int, int]:
    """Validate shard I of N as (I, N), counting from 1. None means the whole job."""
    if shard is None:
        return 1, 1
    pair = shard if isinstance(shard, tuple | list) else (shard, shard)
    if len(pair) != 2:
        raise InputError(f"shard must be a pair, not {quoted(shard)}")
    count = check_int(pair[1], "the number of shards", 1, MOST_SHARDS)
    return check_int(pair[0], "the shard", 1, count), count


def finished_shards(checkpoints_by_folder: Sequence[tuple[Path, Saved]]) -> Document:
    """Check that these are all the shards of one job, each finished, and return that job."""
    first_folder, first = checkpoints_by_folder[0]
    job = _whole_job(first)
    count = job["shards"]
    seen: dict[int, Path] = {}
    for folder, saved in checkpoints_by_folder:
        difference = checkpoints.difference(job, _whole_job(saved))
        if difference:
            raise CheckpointError(
                f"{folder} belongs to another search than {first_folder}: {difference}"
            )
        number = saved.job["shard"][0]
        if number in seen:
            raise CheckpointError(f"{seen[number]} and {folder} both hold shard {number}/{count}")
        done, total = saved.state["done"], saved.state["total"]
        if done < total or saved.state.get("branches"):
            raise CheckpointError(
                f"shard {number}/{count} in {folder} is only {min(100 * done // total, 99)}% done; "
                "run its command again"
            )
        seen[number] = folder
    missing = [f"{number}/{count}" for number in range(1, count + 1) if number not in seen]
    if missing:
        named = ", ".join(missing[:_MOST_NAMED])
        if len(missing) > _MOST_NAMED:
            named += f" and {len(missing) - _MOST_NAMED} more"
        raise CheckpointError(f"missing shard {named}; give every shard's directory")
    return job


def _whole_job(saved: Saved) -> Document:
    job = dict(saved.job)
    _, job["shards"] = job.pop("shard")
    return job
