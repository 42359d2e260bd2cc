"""Threads for kernels. The caller's thread only waits, so that it can answer Ctrl-C."""

from __future__ import annotations

import math
import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, TypeVar

from gpuseed.checks import check_int
from gpuseed.kernels.extension import has_kernels, native

T = TypeVar("T")
Progress = Callable[[int, "int | None"], None]
"""Called with the work done so far and the total, if that is known."""

_local = threading.local()


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def thread_count(threads: int | None) -> int:
    return usable_cores() if threads is None else check_int(threads, "threads", 1, 4096)


def poll() -> None:
    """Raise InterruptedError if this worker thread's pool has closed. Call it in long loops."""
    stopped = getattr(_local, "stopped", None)
    if stopped is not None and stopped.is_set():
        raise InterruptedError


class DeadlineError(Exception):
    """A pool's deadline passed while a result was awaited."""


class ThreadPool:
    """A pool whose running work is abandoned when the `with` block is left."""

    def __init__(self, workers: int) -> None:
        self.workers = workers
        self.deadline = math.inf  # On the clock of time.monotonic.
        self._stopped = threading.Event()
        self._flag = native.Stop() if has_kernels() else None
        self._executor = ThreadPoolExecutor(workers, "gpuseed", initializer=self._watch)

    def _watch(self) -> None:
        _local.stopped = self._stopped
        if self._flag:
            self._flag.watch()

    def __enter__(self) -> ThreadPool:
        return self

    def __exit__(self, *_: object) -> None:
        self._stopped.set()
        if self._flag:
            self._flag.set()
        self._executor.shutdown(cancel_futures=True)

    def submit(self, work: Callable[..., Any], /, *arguments: Any) -> Any:
        return self._executor.submit(work, *arguments)

    def result(self, future: Any) -> Any:
        if self.deadline < math.inf:
            wait([future], self.deadline - time.monotonic())
            if not future.done():
                raise DeadlineError
        return future.result()

    def call(self, work: Callable[..., T], /, *arguments: Any) -> T:
        result: T = self.result(self.submit(work, *arguments))
        return result
