"""Chunks of work as tasks of a Dask cluster."""

from __future__ import annotations

import pickle
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import lru_cache, partial
from typing import Any

from gpuseed.checks import optional_module, quoted
from gpuseed.errors import EngineError, GpuseedError, GpuseedWarning, InputError
from gpuseed.jobs.chunks import Pool, T
from gpuseed.version import __version__

CONNECT_SECONDS = 5
_REMEDY = "install the same gpuseed on every worker"

Work = Callable[..., Any]


def _version() -> str:
    return __version__


@lru_cache(maxsize=4)
def _prepared(version: str, pickled: bytes) -> Work:
    """Once per worker, since workers may join at any time."""
    if version != _version():
        raise EngineError(f"a worker has gpuseed {_version()}, but this is {version}; {_REMEDY}")
    prepare: Callable[[], Work] = pickle.loads(pickled)
    return prepare()


def _run_task(version: str, pickled: bytes, *arguments: Any) -> Any:
    return _prepared(version, pickled)(*arguments)


class Cluster:
    """A Pool. A task carries its job, a few kilobytes, so that a worker's death loses no data."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._futures: set[Any] = set()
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

    def submit(self, work: Callable[..., Any], /, *arguments: Any) -> Any:
        if time.monotonic() > self._counted + 5:
            self._count_threads()
        future = self._client.submit(work, *arguments, pure=False)
        self._futures.add(future)
        return future

    def result(self, future: Any) -> Any:
        self._futures.discard(future)
        return future.result()

    def run(
        self, prepare: Callable[[], Work], schedule: Callable[[Pool, Work], Iterator[T]]
    ) -> Iterator[T]:
        """What `schedule` yields of the work that `prepare` gives, once on each worker."""
        try:
            yield from schedule(self, partial(_run_task, _version(), pickle.dumps(prepare)))
        except GpuseedError:
            raise
        except (Exception, CancelledError) as error:
            cause = str(error).split("\n")[0][:200]
            raise EngineError(f"the cluster failed: {type(error).__name__}: {cause}") from error

    def release(self) -> None:
        for future in self._futures:
            future.release()


@contextmanager
def connected(client: Any) -> Iterator[Cluster]:
    """`client` is a Dask Client, which is left open, or the address of a scheduler."""
    distributed = optional_module("distributed", "cluster", "a cluster")
    if isinstance(client, str):
        try:
            ours = distributed.Client(client, timeout=CONNECT_SECONDS, set_as_default=False)
        except OSError:
            raise EngineError(
                f"no Dask scheduler answers at {client}; check that `dask scheduler` runs there"
            ) from None
        except (ValueError, TypeError, KeyError):
            raise InputError(
                f"{quoted(client)} is not an address such as tcp://host:8786"
            ) from None
        with ours, connected(ours) as cluster:
            yield cluster
        return
    if not isinstance(client, distributed.Client):
        raise InputError(f"client must be a Dask Client or an address, not {quoted(client)}")
    cluster = Cluster(client)
    try:
        yield cluster
    finally:
        cluster.release()
