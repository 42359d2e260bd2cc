"""Runs work on a Dask cluster. The workers need gpuseed installed, but the scheduler does not."""

from __future__ import annotations

import hashlib
import pickle
import threading
import time
import uuid
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, lru_cache, partial
from pathlib import Path
from queue import SimpleQueue
from typing import Any

from gpuseed.checks import optional_module, quoted
from gpuseed.errors import EngineError, GpuseedWarning, InputError, UnavailableError
from gpuseed.jobs.chunks import T
from gpuseed.jobs.scheduler import connect, failures_of_dask
from gpuseed.version import __version__

_REMEDY = "install the same gpuseed on every worker"

Work = Callable[..., Any]
_preparing = threading.Lock()  # So that a worker's threads share one engine.


@cache
def _version() -> str:
    """The version and a digest of the source, since two commits can share a version number."""
    package = Path(__file__).parents[1]
    digest = hashlib.sha256()
    for path in sorted(package.rglob("*.py")):
        if path.relative_to(package).parts[0] != "cli":  # An editable install has it elsewhere.
            digest.update(path.read_bytes())
    return f"{__version__}+{digest.hexdigest()[:8]}"


@lru_cache(maxsize=4)
def _prepared(version: str, pickled: bytes) -> Work:
    """Check the version and build the work, once per worker, since workers may join at any time."""
    if version != _version():
        raise EngineError(f"a worker has gpuseed {_version()}, but this is {version}; {_REMEDY}")
    prepare: Callable[[], Work] = pickle.loads(pickled)
    return prepare()


def _run_task(version: str, pickled: bytes, *arguments: Any) -> Any:
    with _preparing:
        work = _prepared(version, pickled)
    return work(*arguments)


class _Call:
    """A call that is made when it is unpickled.

    The scheduler unpickles each task's function and arguments, and may lack gpuseed. So the
    function is `pickle.loads`, and its argument is a pickled _Call.
    """

    def __init__(self, work: Work, arguments: tuple[Any, ...]) -> None:
        self._call = (work, arguments)

    def __reduce__(self) -> tuple[Work, tuple[Any, ...]]:
        return self._call


class Cluster:
    """A Pool and a TaskPool. A task carries its job, so that a worker's death loses no data."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._futures: set[Any] = set()
        self._ended: SimpleQueue[Any] = SimpleQueue()
        for address, version in client.run(_version, on_error="return").items():
            if version != _version():
                has = f"gpuseed {version}" if isinstance(version, str) else "no working gpuseed"
                raise EngineError(
                    f"the worker {address} has {has}, but this is {_version()}; {_REMEDY}"
                )
        if self._count_threads() == 0:
            warnings.warn("the cluster has no workers yet; waiting", GpuseedWarning, stacklevel=2)

    def _count_threads(self) -> int:
        threads: int = sum(self._client.nthreads().values())
        self.workers = max(1, threads)
        self._counted = time.monotonic()
        return threads

    def submit(self, work: Work, /, *arguments: Any) -> Any:
        if time.monotonic() > self._counted + 5:
            self._count_threads()
        call = pickle.dumps(_Call(work, arguments))
        future = self._client.submit(pickle.loads, call, key=f"gpuseed-{uuid.uuid4().hex}")
        self._futures.add(future)
        return future

    def result(self, future: Any) -> Any:
        self._futures.discard(future)
        return future.result()

    def start(self, work: Work, /, *arguments: Any) -> None:
        self.submit(work, *arguments).add_done_callback(self._ended.put)

    def next_result(self) -> Any:
        return self.result(self._ended.get())

    def run(
        self, prepare: Callable[[], Work], schedule: Callable[[Cluster, Work], Iterator[T]]
    ) -> Iterator[T]:
        """Yield from `schedule(self, work)`, where each worker calls `prepare` once for `work`."""
        with failures_of_dask("the cluster failed"):
            try:
                yield from schedule(self, partial(_run_task, _version(), pickle.dumps(prepare)))
            except UnavailableError as error:
                raise type(error)(f"on a worker: {error}") from error
            except ImportError as error:
                message = f"a worker has no working gpuseed ({error}); {_REMEDY}"
                raise EngineError(message) from error

    def release(self) -> None:
        with suppress(Exception):  # A scheduler that is gone holds nothing.
            for future in self._futures:
                future.release()


@contextmanager
def connected(client: Any) -> Iterator[Cluster]:
    """`client` is a Dask Client, which is left open, or a scheduler's address or file."""
    distributed = optional_module("distributed", "cluster", "a cluster")
    if isinstance(client, str | Path):
        ours = connect(distributed, str(client))
        try:
            with connected(ours) as cluster:
                yield cluster
        finally:
            with suppress(Exception):  # The results are in, or another error tells the cause.
                ours.close()
        return
    if not isinstance(client, distributed.Client):
        raise InputError(f"client must be a Dask Client or an address, not {quoted(client)}")
    with failures_of_dask("the workers cannot be checked"):
        cluster = Cluster(client)
    try:
        yield cluster
    finally:
        cluster.release()
