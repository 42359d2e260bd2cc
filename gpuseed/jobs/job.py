"""An exhaustive search as a value: what is sought, in which shard, and how to work through it."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from gpuseed.checks import real, shown, whole
from gpuseed.engines.base import Engine
from gpuseed.engines.choice import choose_engine
from gpuseed.engines.task import Plan
from gpuseed.errors import GpuseedWarning, InputError
from gpuseed.problem import Problem, checked
from gpuseed.search.goals import Best, Goal, Sifter
from gpuseed.search.pareto import Pareto
from gpuseed.seeds.space import Chunk, Space, as_range
from gpuseed.seeds.spellings import MAX_SPAN
from gpuseed.workers import Threads, in_chunks

S = TypeVar("S", bound=Sifter)
Weight = float | tuple[float, float]
Span = int | tuple[int, int] | None
GOALS = ("best", "pareto", "dominant", "lossless")


def goal_named(name: str) -> type[Goal]:
    if name == "dominant":
        from gpuseed.search.dominance import Dominant

        return Dominant
    if name == "lossless":
        from gpuseed.search.lossless import Lossless

        return Lossless
    if name not in GOALS:
        raise InputError(f"unknown goal {shown(name)}; choose from {', '.join(GOALS)}")
    return Best if name == "best" else Pareto


def space_document(space: Space) -> dict[str, Any]:
    return {name: getattr(space, name) for name in ("weight", "span", "letters", "symmetric")}


@dataclass(frozen=True)
class Job(Generic[S]):
    goal: S
    shard: tuple[int, int] = (1, 1)  # (I, N), with I from 1.

    @classmethod
    def of(
        cls,
        problem: Problem | None,
        weight: Weight,
        span: Span,
        transitions: int,
        letters: Mapping[str, int] | None,
        symmetric: bool,
        kind: type[S],
        top: int | None,
        shard: tuple[int, int] | None,
        max_states: int | None,
    ) -> Job[S]:
        """Check a caller's description of a search."""
        plan = Plan([checked(problem)], max_states)
        if span is None and kind.name == "lossless":
            lightest = math.ceil(real(as_range(weight, "weight")[0], "weight", 0, MAX_SPAN))
            span = (max(1, lightest), max(lightest, min(plan.longest, MAX_SPAN)))
        space = Space.of(plan.alphabet, weight, span, transitions, letters, symmetric)
        if space.span[1] > plan.longest:
            message = f"seeds longer than the alignment's {plan.longest} columns never hit"
            warnings.warn(message, GpuseedWarning, stacklevel=3)
        top = (10 if kind.name == "best" else None) if top is None else whole(top, "top", 1, 10**7)
        number, shards = (1, 1) if shard is None else as_range(shard, "shard")
        shards = whole(shards, "the number of shards", 1, 10**6)
        return cls(kind(plan, space, top), (whole(number, "the shard", 1, shards), shards))

    def document(self) -> dict[str, Any]:
        """What a checkpoint records. It names no engine, thread count or limit."""
        from gpuseed.io.documents import problem_document

        return {
            "kind": "search",
            "problem": problem_document(self.goal.plan.problem),
            **self.about(),
        }

    def about(self) -> dict[str, Any]:
        goal = self.goal
        return {
            "goal": goal.name,
            **space_document(goal.space),
            "top": goal.top,
            "shard": self.shard,
        }

    def chunk(self, start: int, stop: int) -> Chunk:
        return Chunk(start, stop, self.shard[0] - 1, self.shard[1])

    @property
    def positions(self) -> int:
        return self.chunk(0, 0).position_of(self.goal.size)

    @property
    def candidates(self) -> int:
        return self.goal.candidates_in(self.chunk(0, self.positions))

    def sift(self, engine: Engine, start: int, stop: int, hint: Any) -> Any:
        largest = min(engine.largest_chunk, self.goal.largest_chunk)
        parts = [
            self.goal.sift(engine, self.chunk(first, min(first + largest, stop)), hint)
            for first in range(start, stop, largest)
        ]
        return self.goal.join(parts)


@dataclass(frozen=True)
class Crew:
    """An engine and threads here, and perhaps a cluster that does the sifting."""

    engine: Engine
    threads: Threads
    cluster: Any

    def sifted(
        self, job: Job[Any], first: int, hint: Callable[[], Any]
    ) -> Iterator[tuple[int, Any]]:
        """Yield (positions done, the latest chunk's findings), in order."""
        positions = range(first, job.positions)
        if self.cluster is not None:
            chunks: Iterator[tuple[int, Any]] = self.cluster.sifted(job, positions, hint)
            return chunks
        return in_chunks(
            self.threads,
            lambda start, stop, latest: job.sift(self.engine, start, stop, latest),
            positions,
            lambda: (hint(),),
            largest=min(self.engine.largest_chunk, job.goal.largest_chunk),
        )


@contextmanager
def crew_for(
    job: Job[Any],
    backend: str,
    threads: int | None,
    devices: Sequence[int] | None,
    client: Any = None,
) -> Iterator[Crew]:
    if client is None:
        seeds = job.positions if job.goal.suits_gpu else 0
        engine = choose_engine(backend, threads, devices, seeds)
        with Threads(engine.workers) as pool:
            yield Crew(engine, pool, None)
        return
    from gpuseed.jobs.cluster import connected

    if devices is not None:
        raise InputError(
            "each worker of a cluster uses the devices that it can see; drop --devices"
        )
    with connected(client, backend) as cluster, Threads(1) as pool:
        yield Crew(choose_engine("auto", threads), pool, cluster)
