"""How fast each engine searches here, and whether they agree: `gpuseed doctor --benchmark`."""

from __future__ import annotations

import platform
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gpuseed.engines.doctor import EngineStatus
from gpuseed.errors import GpuseedError
from gpuseed.io.model_files import load_model
from gpuseed.jobs.shards import MOST_SHARDS
from gpuseed.problem import Problem
from gpuseed.results import Results
from gpuseed.search.exhaustive import exhaustive_search
from gpuseed.seeds.space import SHARD_BLOCK, Space
from gpuseed.version import __version__

ENOUGH_SECONDS = 1.2  # Shards stop growing once one takes this long.
_GROWTH = 4


class Job(NamedTuple):
    """A search of a single span, so that a candidate costs about the same in every shard."""

    options: str
    problem: Problem
    weight: int
    span: int


class Line(NamedTuple):
    subject: str
    status: str
    candidates_per_second: int | None
    detail: str


def _jobs() -> list[Job]:
    return [
        Job("-p 0.95", Problem(identity=0.95), 22, 32),  # Automata take most of the time.
        Job("-p 0.7", Problem(identity=0.7), 26, 38),  # The cascade takes most of it.
        Job("--model nt", Problem(model=load_model("nt")), 24, 30),
    ]


def _machine() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(": ")[2] for line in lines if line.startswith("model name")]
    software = f"{__version__}, Python {platform.python_version()}, NumPy {np.__version__}"
    return ", ".join([software, platform.platform(), *names[:1]])


def _growing_shards(job: Job, backend: str) -> tuple[list[Results], int]:
    """The results of ever larger shards, and the last shard's rate in candidates per second."""
    size = Space.of(job.problem.alphabet, job.weight, (job.span, job.span)).size
    shards = min(max(1, size // SHARD_BLOCK), MOST_SHARDS)
    found: list[Results] = []
    while True:
        began = time.perf_counter()
        results = exhaustive_search(
            job.problem,
            weight=job.weight,
            span=(job.span, job.span),
            shard=(1 + shards // 2, shards),
            backend=backend,
        )
        seconds = time.perf_counter() - began
        found.append(results)
        if shards == 1 or seconds >= ENOUGH_SECONDS:
            return found, round(results.candidates / seconds)
        shards = max(1, shards // _GROWTH)


def _is_same(ours: Results, theirs: Results) -> bool:
    columns = ("seed", "sensitivity", "miss")
    return all(np.array_equal(ours[name], theirs[name]) for name in columns)


def _measure(job: Job, backends: Sequence[str]) -> Iterator[Line]:
    """Time the job on each backend, and compare its results with the first backend that runs."""
    reference: tuple[str, list[Results]] | None = None
    for backend in backends:
        subject = f"{backend}: -w {job.weight} -s {job.span} {job.options}"
        try:
            found, rate = _growing_shards(job, backend)
        except GpuseedError as error:
            yield Line(subject, "failed", None, str(error))
            continue
        if reference is None:
            reference = backend, found
            yield Line(subject, "ok", rate, f"on {found[-1].candidates:,} candidates")
            continue
        pairs = list(zip(found, reference[1], strict=False))
        agrees = all(_is_same(*pair) for pair in pairs)
        verb = "agrees" if agrees else "DISAGREES"
        detail = f"{verb} with {reference[0]} on the best of {pairs[-1][0].candidates:,} candidates"
        yield Line(subject, "ok" if agrees else "failed", rate, detail)


def benchmark(statuses: Sequence[EngineStatus]) -> list[Line]:
    lines = [Line("gpuseed", "ok", None, _machine())]
    lines += [Line(engine, status, None, detail) for engine, status, detail in statuses]
    working = [status.engine for status in statuses if status.status == "ok"]
    working.sort(key=lambda backend: backend != "cpu")
    for job in _jobs():
        lines += _measure(job, working)
    return lines
