"""Threads for kernels. The caller's thread only waits, so that it can answer Ctrl-C."""

from __future__ import annotations

import math
import os
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, Protocol, TypeVar

from gpuseed import kernels

T = TypeVar("T")
Progress = Callable[[int, "int | None"], None]
"""Called with the work done so far and the total, if that is known."""

_local = threading.local()


class Pool(Protocol):
    """Where work runs: threads here, or a cluster. `submit` returns a future."""

    workers: int

    def submit(self, work: Callable[..., Any], /, *arguments: Any) -> Any: ...

    def result(self, future: Any) -> Any: ...


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def poll() -> None:
    """End the calling worker's Python loop if its pool has been left."""
    stopped = getattr(_local, "stopped", None)
    if stopped is not None and stopped.is_set():
        raise InterruptedError


class DeadlineError(Exception):
    """A pool's deadline passed while a result was awaited."""


class Threads:
    """A pool whose running work is abandoned when the `with` block is left."""

    def __init__(self, workers: int) -> None:
        self.workers = workers
        self.deadline = math.inf  # On the clock of time.monotonic.
        self._stopped = threading.Event()
        self._flag = kernels.native.Stop() if kernels.available() else None
        self._executor = ThreadPoolExecutor(workers, "gpuseed", initializer=self._watch)

    def _watch(self) -> None:
        _local.stopped = self._stopped
        if self._flag:
            self._flag.watch()

    def __enter__(self) -> Threads:
        return self

    def __exit__(self, *_: object) -> None:
        self._stopped.set()
        if self._flag:
            self._flag.set()
        self._executor.shutdown(cancel_futures=True)

    def submit(self, work: Callable[..., Any], /, *arguments: Any) -> Any:
        return self._executor.submit(work, *arguments)

    def result(self, future: Any) -> Any:
        if self.deadline < math.inf and wait([future], self.deadline - time.monotonic()).not_done:
            raise DeadlineError
        return future.result()

    def call(self, work: Callable[..., T], /, *arguments: Any) -> T:
        result: T = self.result(self.submit(work, *arguments))
        return result


def in_order(pool: Pool, work: Callable[..., T], calls: Iterable[tuple[Any, ...]]) -> Iterator[T]:
    """`work(*call)` for each call. Only a few are drawn ahead of the results."""
    waiting: deque[Any] = deque()
    for call in calls:
        waiting.append(pool.submit(work, *call))
        while len(waiting) > 3 * pool.workers:
            yield pool.result(waiting.popleft())
    while waiting:
        yield pool.result(waiting.popleft())


def _timed(work: Callable[..., T], start: int, stop: int, *rest: Any) -> tuple[int, int, float, T]:
    began = time.perf_counter()
    result = work(start, stop, *rest)
    return start, stop, time.perf_counter() - began, result


def in_chunks(
    pool: Pool,
    work: Callable[..., T],
    positions: range,
    arguments: Callable[[], tuple[Any, ...]] = tuple,
    *,
    seconds: float = 0.1,
    largest: int = 1 << 17,
) -> Iterator[tuple[int, T]]:
    """Yield (stop, `work(start, stop, *arguments())`) in order, in chunks of about `seconds`."""
    size = 1

    def calls() -> Iterator[tuple[Any, ...]]:
        start = positions.start
        while start < positions.stop:
            # Chunks shrink towards the end, so that the workers finish together.
            share = max((positions.stop - start) // (2 * pool.workers), size // 16, 1)
            stop = min(start + min(size, share), positions.stop)
            yield (work, start, stop, *arguments())
            start = stop

    for start, stop, spent, result in in_order(pool, _timed, calls()):
        fitting = (stop - start) * min(seconds / max(spent, 1e-9), 32)
        size = max(1, min(int(fitting), largest))
        yield stop, result
