"""Splits a range of positions into a cluster's tasks: few enough for Dask, and none too long."""

from __future__ import annotations

import heapq
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, Protocol

from gpuseed.errors import LimitError
from gpuseed.jobs.chunks import MOST_GROWTH, SECONDS, T, next_size

SHORTEST, LONGEST = 0.5, 30.0  # Bounds on the seconds that a task should take.
SECONDS_PER_THREAD = 0.015  # Dask's scheduler and client need 3 to 10 ms for a task.
OVERTIME = 1.5  # A task that takes this many times as long as planned gives back the rest.
_STEPS = 30  # Steps in a task. It checks the clock only between steps.
_FIRST_STEP = 0.02  # Seconds.


class TaskPool(Protocol):
    workers: int

    def start(self, work: Callable[..., Any], /, *arguments: Any) -> None: ...

    def next_result(self) -> Any:
        """Wait for whichever task ends first, and return its result."""


class Outcome(NamedTuple):
    """What a task did: of the positions [start, stop), those before `reached` are done."""

    start: int
    reached: int
    stop: int
    seconds: float
    result: Any


def task_seconds(threads: int) -> float:
    return min(max(threads * SECONDS_PER_THREAD, SHORTEST), LONGEST)


def run_task(
    work: Callable[..., T],
    join: Callable[[Sequence[T]], T],
    smallest: int,
    seconds: float,
    start: int,
    stop: int,
    *arguments: Any,
) -> Outcome:
    """On a worker: `work(start, stop, *arguments)` in steps, until it is done or overdue.

    A step has at least `smallest` positions. A LimitError is returned as the result, not raised,
    since the job may end before it needs these positions.
    """
    began = now = time.perf_counter()
    size = int((stop - start) * _FIRST_STEP / seconds)
    step_seconds = max(SECONDS, seconds / _STEPS)
    reached = start
    parts = []
    while reached < stop and now - began < OVERTIME * seconds:
        size = min(max(size, smallest), stop - reached)
        try:
            parts.append(work(reached, reached + size, *arguments))
        except LimitError as error:
            if not parts:
                return Outcome(start, stop, stop, 0.0, error)
            break
        reached += size
        earlier = now
        now = time.perf_counter()
        size = next_size(size, now - earlier, step_seconds)
    return Outcome(start, reached, stop, now - began, join(parts))


class _Schedule:
    """Chooses the next task's positions, sizing tasks by the times of earlier ones."""

    def __init__(self, positions: range, largest: int) -> None:
        self._fresh = positions
        self._given_back: list[tuple[int, int]] = []  # A heap.
        self._largest = largest
        self._size = 1
        self.is_measured = False  # Until a task has been timed, tasks are tiny, so few are run.

    def take(self, threads: int, may_go_ahead: bool) -> tuple[int, int] | None:
        if self._given_back:
            start, end = heapq.heappop(self._given_back)
            stop = min(start + self._size, end)
            if stop < end:
                heapq.heappush(self._given_back, (stop, end))
            return start, stop
        if not (self._fresh and may_go_ahead):
            return None
        # Tasks shrink towards the end, so that the workers finish together.
        share = max((self._fresh.stop - self._fresh.start) // threads, self._size // 4, 1)
        taken = self._fresh[: min(self._size, share)]
        self._fresh = range(taken.stop, self._fresh.stop)
        return taken.start, taken.stop

    def learn(self, outcome: Outcome, seconds: float) -> None:
        if outcome.reached < outcome.stop:
            heapq.heappush(self._given_back, (outcome.reached, outcome.stop))
        done = outcome.reached - outcome.start
        size = int(done * seconds / max(outcome.seconds, 1e-9))
        if outcome.seconds < SECONDS:  # Too short to say much.
            size = max(self._size, min(size, MOST_GROWTH * done))
        self._size = max(1, min(size, self._largest))
        self.is_measured |= outcome.seconds >= SECONDS or self._size == self._largest


def in_tasks(
    pool: TaskPool,
    task: Callable[..., Outcome],
    positions: range,
    arguments: Callable[[], tuple[Any, ...]],
    largest: int,
) -> Iterator[tuple[int, Any]]:
    """Yield (stop, result) in order. `task` is `run_task`, with its first three arguments bound.

    Results wait here for those before them, so a slow or lost task leaves no worker idle.
    """
    schedule = _Schedule(positions, largest)
    waiting: dict[int, Outcome] = {}
    running = 0
    done = positions.start
    while done < positions.stop:
        seconds = task_seconds(pool.workers)
        while running < (2 * pool.workers if schedule.is_measured else 2):
            taken = schedule.take(pool.workers, may_go_ahead=len(waiting) < 6 * pool.workers)
            if taken is None:
                break
            pool.start(task, seconds, *taken, *arguments())
            running += 1
        outcome = pool.next_result()
        running -= 1
        if not isinstance(outcome.result, LimitError):
            schedule.learn(outcome, seconds)
        waiting[outcome.start] = outcome
        while done in waiting:
            _, done, _, _, result = waiting.pop(done)
            if isinstance(result, LimitError):
                raise result
            yield done, result
