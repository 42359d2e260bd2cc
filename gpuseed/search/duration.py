"""Estimates a search's time and memory by timing a short sample of its chunks."""

from __future__ import annotations

import math
import resource
import sys
import time
import warnings
from contextlib import suppress
from dataclasses import dataclass, replace

from gpuseed.display import counted, duration
from gpuseed.engines.base import Engine
from gpuseed.errors import GpuseedWarning, LimitError
from gpuseed.evaluation.settings import RunSettings
from gpuseed.io.text import PathLike
from gpuseed.search.base import Search, TreeSearch
from gpuseed.search.workers import workers_for
from gpuseed.seeds.rows import SeedRows
from gpuseed.seeds.space import MAX_CANDIDATES, SHARD_BLOCK, Chunk, Segment
from gpuseed.threads import DeadlineError, ThreadPool

SAMPLE_SECONDS = 1.5
GLANCE_SECONDS = 0.1
DAY = 86_400
_FEWEST_CHUNKS, _MOST_CHUNKS = 3, 200
_CHUNK_SECONDS = 0.02
_LONGEST_SAMPLE = 1.0
_SMALLEST_CASCADE = 2048  # Fewer seeds leave its lanes empty, and each seems far too slow.
_WIDEST_SAMPLE = 1 << 14
_GOLDEN = (math.sqrt(5) - 1) / 2


@dataclass(frozen=True)
class Forecast:
    """`seconds` and `megabytes` are estimates for this machine.

    `candidates` is exact, except that a search of any span may yet exclude more. `at_least` says
    that the longest seeds were not sampled, since each takes seconds or the others take days.
    """

    candidates: int
    seconds: float
    megabytes: float
    engine: str
    threads: int
    spans: str = ""
    at_least: bool = False

    def __str__(self) -> str:
        about = "at least" if self.at_least else "about"
        return f"{counted(self.candidates, 'candidate')}: {about} {duration(self.seconds)}"


def _peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 1e6 if sys.platform == "darwin" else peak / 1024


class _Timer:
    """Times parts of a search on one thread. The seeds that they find set the screening bound."""

    def __init__(self, search: Search, engine: Engine, found: SeedRows) -> None:
        self.search = search
        self.engine = engine
        self.threads = search.threads(engine)
        self.found = found

    def seconds_each(self, chunk: Chunk) -> float:
        began = time.perf_counter()
        part = self.search.search_chunk(self.engine, chunk, self.search.hint(self.found))
        seconds = time.perf_counter() - began
        self.found = self.search.kept_seeds(self.found, part)
        return seconds / max(1, len(chunk))

    def scattered(self, budget: float) -> float:
        """Seconds per position, from scattered chunks. The first third are only a warm-up."""
        total = self.search.positions
        if total == 0:
            return 0
        deadline = time.perf_counter() + budget
        largest = min(total, self.search.chunk_limit(self.engine))
        size = 1
        rates: list[float] = []
        for number in range(1, _MOST_CHUNKS + 1):
            start = int(number * _GOLDEN % 1 * (total - size))
            rates.append(self.seconds_each(self.search.chunk(start, start + size)))
            size = max(1, min(int(_CHUNK_SECONDS / rates[-1]), 16 * size, largest))
            if number >= _FEWEST_CHUNKS and time.perf_counter() > deadline:
                break
        later = rates[len(rates) // 3 :]
        return sum(later) / len(later)

    def by_segment(self, pool: ThreadPool, budget: float) -> tuple[float, bool]:
        """Seconds for all shards, by timing each segment, and whether that is a lower bound."""
        segments = self.search.space.segments
        # A sample must take much longer than a call with next to nothing to do.
        overhead = min(pool.call(self.seconds_each, Chunk(0, 0)) for _ in range(3))
        share = max(budget / len(segments), 24 * overhead)
        hopeless = 10 * DAY * self.threads * self.search.shard[1]
        smallest = _SMALLEST_CASCADE if self.search.has_cascade else 1
        seconds = 0.0
        rate = 1e-4
        for segment in segments:
            left = segments[-1].end - segment.first
            if seconds > hopeless and rate > 1e-4:
                return seconds + rate * left, True
            largest = min(segment.end - segment.first, self.search.chunk_limit(self.engine))
            size = 0
            while size < largest and size * rate < share / 4:
                size = min(largest, max(4 * size, int(share / 2 / rate), smallest))
                pool.deadline = time.monotonic() + _LONGEST_SAMPLE
                try:
                    rate = pool.call(self.seconds_each, _spread_over(segment, size))
                except (DeadlineError, LimitError) as error:
                    slower = max(0, _LONGEST_SAMPLE / size - rate)
                    seconds += rate * left + slower * (segment.end - segment.first)
                    if isinstance(error, LimitError) and seconds < DAY * self.threads:
                        raise type(error)(f"{error}, or narrow the span") from None
                    return seconds, True
            seconds += rate * (segment.end - segment.first)
        return seconds, False


def _of_branches(
    search: TreeSearch, positions: int, pool: ThreadPool, budget: float
) -> tuple[float, bool]:
    """Seconds for a lossless search, by sampling its tree, and whether that is a lower bound."""
    branches = search.branches(0, positions)
    pool.deadline = time.monotonic() + 2 * budget
    seconds = None
    width = 2
    with suppress(DeadlineError):
        while width < _WIDEST_SAMPLE and time.monotonic() < pool.deadline - 1.5 * budget:
            seconds = pool.call(search.tree.size, branches, width).seconds
            width *= 2
    return (2 * budget, True) if seconds is None else (seconds, False)


def _spread_over(segment: Segment, size: int) -> Chunk:
    """A chunk of about `size` of the segment's candidates: a shard, or consecutive ones if few."""
    count = segment.end - segment.first
    if size < 4 * SHARD_BLOCK:
        start = segment.first + int(_GOLDEN * (count - size))
        return Chunk(start, start + size)
    shards = math.ceil(count / size)
    return Chunk(0, segment.end, int(_GOLDEN * shards), shards).within(segment.first, segment.end)


def forecast_of(
    search: Search, found: SeedRows, settings: RunSettings, budget: float = SAMPLE_SECONDS
) -> Forecast:
    """Estimate the search's cost. `found` holds the seeds that it will begin with."""
    space = search.space
    by_segment = search.enumerates and (space.any_span or len(found.seeds) > 0)
    sampled = search
    if by_segment and space.count() > MAX_CANDIDATES:
        too_long = next(one.span for one in space.iter_segments() if one.end > MAX_CANDIDATES)
        sampled = search.up_to(too_long - 1) if space.any_span else search
    candidates = search.candidates if sampled is search else space.count() // search.shard[1]
    with workers_for(sampled, settings) as workers:
        engine = workers.engine
        timer = _Timer(sampled, engine, found)
        idle = _peak_megabytes()
        at_least = False
        if search.as_tree:
            seconds, at_least = _of_branches(search.as_tree, search.positions, workers.pool, budget)
        elif by_segment:
            seconds, at_least = timer.by_segment(workers.pool, budget)
            seconds /= search.shard[1]
        else:
            seconds = workers.pool.call(timer.scattered, budget) * search.positions
    per_thread = _peak_megabytes() - idle
    row_bytes = 4 * space.span.high + 200
    kept = min(search.top or 0, sampled.positions) * row_bytes / 1e6
    return Forecast(
        candidates=candidates,
        seconds=seconds / timer.threads,
        megabytes=idle + per_thread * timer.threads + kept,
        engine=engine.name,
        threads=timer.threads,
        spans=str(space.span),
        at_least=at_least or sampled is not search,
    )


def check_duration(
    search: Search, found: SeedRows, settings: RunSettings, checkpoint: PathLike | None
) -> None:
    """Refuse, or warn of, a search with `-s any` that is forecast to take a day or more."""
    if not search.space.any_span or not search.enumerates:
        return
    here = settings if settings.client is None else replace(settings, client=None, backend="auto")
    forecast = forecast_of(search, found, here, GLANCE_SECONDS)
    if forecast.seconds > DAY / 10:
        forecast = forecast_of(search, found, here)
    if forecast.seconds < DAY:
        return
    message = f"the proof over every span needs spans {forecast.spans}, with {forecast} here"
    if not search.has_cascade:
        message += " (spans are excluded only for the best seeds, one hit and independent columns)"
    if search.space.count() > MAX_CANDIDATES:
        raise LimitError(f"{message}; narrow the span, or use `gpuseed design`")
    if checkpoint is None and settings.client is None:
        raise LimitError(
            f"{message}; narrow the span, use `gpuseed design`, or go ahead with --checkpoint"
        )
    warnings.warn(message, GpuseedWarning, stacklevel=3)
