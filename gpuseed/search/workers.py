"""Where a search's chunks run: on threads here, or on a cluster."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from gpuseed.engines.base import Engine
from gpuseed.engines.settings import RunSettings
from gpuseed.errors import InputError
from gpuseed.jobs.chunks import in_chunks
from gpuseed.search.base import Search
from gpuseed.threads import ThreadPool

if TYPE_CHECKING:
    from gpuseed.jobs.cluster import Cluster, Work

_FIRST_CASCADE_CHUNK = 1024
_LARGEST_TASK = 1 << 30


class Workers(NamedTuple):
    """The engine and the threads here serve for all but the chunks, even with a cluster."""

    search: Search
    settings: RunSettings
    engine: Engine
    pool: ThreadPool
    cluster: Cluster | None = None

    def chunks(self, first: int, hint: Callable[[], Any]) -> Iterator[tuple[int, Any]]:
        """Yield (positions done, the latest chunk's findings), in order."""
        search = self.search
        positions = range(first, search.positions)
        if self.cluster is None:

            def work(start: int, stop: int) -> Any:
                return search.search_range(self.engine, start, stop, hint())

            smallest = _FIRST_CASCADE_CHUNK if search.has_cascade else 1
            largest = search.chunk_limit(self.engine)
            chunks = in_chunks(self.pool, work, positions, first=smallest, largest=largest)
        else:
            prepare = partial(_prepare_worker, search, self.settings.backend)
            largest = min(search.largest_chunk, _LARGEST_TASK)
            chunks = self.cluster.run(prepare, positions, hint, largest)
        for done, found in chunks:
            yield done, found
            self.settings.report(done, positions.stop)


def _engine_for(search: Search, settings: RunSettings) -> Engine:
    return settings.engine(search.plan, search.positions if search.suits_gpu else 0)


def _prepare_worker(search: Search, backend: str) -> Work:
    engine = _engine_for(search, RunSettings(backend=backend, threads=1))
    return partial(search.search_range, engine)


@contextmanager
def workers_for(search: Search, settings: RunSettings) -> Iterator[Workers]:
    if settings.client is None:
        engine = _engine_for(search, settings)
        with ThreadPool(engine.workers) as pool:
            yield Workers(search, settings, engine, pool)
        return
    from gpuseed.jobs.cluster import connected

    if settings.devices is not None:
        raise InputError(
            "each worker of a cluster uses the devices that it can see; drop --devices"
        )
    engine = RunSettings(threads=settings.threads).engine(search.plan)
    with connected(settings.client) as cluster, ThreadPool(1) as pool:
        yield Workers(search, settings, engine, pool, cluster)
