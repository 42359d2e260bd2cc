"""Where a search's chunks run: on threads here, or on a cluster."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from gpuseed.engines.base import Engine
from gpuseed.errors import InputError
from gpuseed.evaluation.settings import RunSettings
from gpuseed.guarantees.tree import Branch
from gpuseed.jobs.chunks import SECONDS, Pool, in_chunks, in_pieces
from gpuseed.jobs.tasks import in_tasks, run_task, task_seconds
from gpuseed.search.base import Search
from gpuseed.threads import ThreadPool

if TYPE_CHECKING:
    from gpuseed.jobs.cluster import Cluster, Work

_FIRST_CASCADE_CHUNK = 1024


class Workers(NamedTuple):
    """With a cluster, the local `engine` and `pool` still do all the work except the chunks."""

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
            chunks = in_chunks(
                self.pool,
                partial(search.search_range, self.engine),
                positions,
                lambda: (hint(),),
                first=_FIRST_CASCADE_CHUNK if search.has_cascade else 1,
                smallest=search.smallest_chunk(self.engine),
                largest=search.chunk_limit(self.engine),
            )
        else:
            schedule = partial(
                in_tasks,
                positions=positions,
                arguments=lambda: (hint(),),
                largest=search.largest_chunk,
            )
            chunks = self.cluster.run(
                partial(_prepare_worker, search, self.settings.backend), schedule
            )
        for done, found in chunks:
            yield done, found
            self.settings.report(done, positions.stop)

    def progress(
        self, first: int, left: Sequence[Branch], hint: Callable[[], Any]
    ) -> Iterator[tuple[int, Sequence[Branch], Any]]:
        """Yield (positions begun, their branches that are left, the latest findings)."""
        search = self.search
        tree = search.as_tree
        if tree is None:
            for done, found in self.chunks(first, hint):
                yield done, (), found
            return
        positions = range(first, search.positions)

        def schedule(pool: Pool, work: Work) -> Iterator[tuple[int, list[Branch], Any]]:
            def arguments() -> tuple[int, float]:
                return hint(), SECONDS if self.cluster is None else task_seconds(pool.workers)

            return in_pieces(pool, work, tree.branches, positions, left, arguments)

        if self.cluster is None:
            steps = schedule(self.pool, partial(tree.search_branches, self.engine))
        else:
            steps = self.cluster.run(partial(_prepare_branches, search), schedule)
        for begun, branches, found in steps:
            yield begun, branches, search.join(found)
            unfinished = len({tuple(branch[:4]) for branch in branches})
            self.settings.report(begun - unfinished, positions.stop)


def _engine_for(search: Search, settings: RunSettings) -> Engine:
    return settings.engine(search.plan, search.positions if search.suits_gpu else 0)


def _prepare_worker(search: Search, backend: str) -> Work:
    engine = _engine_for(search, RunSettings(backend=backend, threads=1))
    work = partial(search.search_range, engine)
    return partial(run_task, work, search.join, search.smallest_chunk(engine))


def _prepare_branches(search: Search) -> Work:
    assert search.as_tree is not None
    engine = _engine_for(search, RunSettings(threads=1))
    return partial(search.as_tree.search_branches, engine)


@contextmanager
def workers_for(search: Search, settings: RunSettings) -> Iterator[Workers]:
    if settings.client is None:
        engine = _engine_for(search, settings)
        with ThreadPool(search.threads(engine)) as pool:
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
