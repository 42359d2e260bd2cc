"""Runs work in chunks on a pool, and yields the results in order."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from typing import Any, Protocol, TypeVar

T = TypeVar("T")
Piece = TypeVar("Piece")
SECONDS = 0.1  # The time that a chunk on a thread should take.
MOST_GROWTH = 32  # The most that a chunk's size may be multiplied by, from one to the next.
_MOST_PIECES = 256  # The most pieces given to one call of the work.


class Pool(Protocol):
    """Where work runs: threads here, or a cluster. `submit` returns a future."""

    workers: int

    def submit(self, work: Callable[..., Any], /, *arguments: Any) -> Any: ...

    def result(self, future: Any) -> Any: ...


def in_order(pool: Pool, work: Callable[..., T], calls: Iterable[tuple[Any, ...]]) -> Iterator[T]:
    """Yield `work(*call)` for each call, in order. Only a few calls are submitted ahead."""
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


def next_size(size: int, spent: float, seconds: float) -> int:
    """How many positions should take `seconds`, if `size` of them took `spent`."""
    return int(size * min(seconds / max(spent, 1e-9), MOST_GROWTH))


def in_chunks(
    pool: Pool,
    work: Callable[..., T],
    positions: range,
    arguments: Callable[[], tuple[Any, ...]] = tuple,
    *,
    first: int = 1,
    smallest: int = 1,
    largest: int = 1 << 17,
) -> Iterator[tuple[int, T]]:
    """Yield (stop, `work(start, stop, *arguments())`) in order, in chunks of about SECONDS."""
    smallest = min(smallest, largest)
    size = max(first, smallest)

    def calls() -> Iterator[tuple[Any, ...]]:
        start = positions.start
        while start < positions.stop:
            # Chunks shrink towards the end, so that the workers finish together.
            share = max((positions.stop - start) // (2 * pool.workers), size // 16, smallest)
            stop = min(start + min(size, share), positions.stop)
            yield (work, start, stop, *arguments())
            start = stop

    for start, stop, spent, result in in_order(pool, _timed, calls()):
        size = max(smallest, min(next_size(stop - start, spent, SECONDS), largest))
        yield stop, result


def in_pieces(
    pool: Pool,
    work: Callable[..., tuple[T, list[Piece]]],
    pieces_of: Callable[[int, int], list[Piece]],
    positions: range,
    left: Sequence[Piece],
    arguments: Callable[[], tuple[Any, ...]],
) -> Iterator[tuple[int, list[Piece], list[T]]]:
    """Like `in_chunks`, for positions whose time is unpredictable, such as branches of a tree.

    `pieces_of(start, stop)` turns positions into pieces. `work(pieces, *arguments())` runs briefly,
    and returns a result and its unfinished work as smaller pieces. This yields (positions begun,
    their unfinished pieces, the latest results).
    """
    stack = list(reversed(left))
    begun = positions.start
    results: list[T] = []
    running: deque[tuple[Any, list[Piece]]] = deque()
    while stack or running or begun < positions.stop:
        while len(running) < 3 * pool.workers and (stack or begun < positions.stop):
            if not stack:
                stop = min(begun + _MOST_PIECES, positions.stop)
                stack = pieces_of(begun, stop)[::-1]
                begun = stop
            count = min(1 + len(stack) // (3 * pool.workers), _MOST_PIECES)
            pieces = [stack.pop() for _ in range(min(count, len(stack)))]
            running.append((pool.submit(work, pieces, *arguments()), pieces))
        result, rest = pool.result(running.popleft()[0])
        stack += reversed(rest)
        results.append(result)
        # Listing the unfinished pieces is slow with many workers, so then it is done less often.
        if len(results) > pool.workers // 16 or not running:
            unfinished = chain.from_iterable(pieces for _, pieces in running)
            yield begun, [*unfinished, *reversed(stack)], results
            results = []
