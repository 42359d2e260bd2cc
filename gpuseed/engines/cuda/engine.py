"""The `cuda` engine, which hands work to the streams of its GPUs, and the `cupy` reference."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from itertools import cycle
from queue import SimpleQueue
from typing import Any, TypeVar

import numpy as np

from gpuseed.automata.batch import Batch, compile_batches
from gpuseed.checks import check_int, check_list
from gpuseed.engines.base import Engine
from gpuseed.engines.cuda import device as runtime
from gpuseed.engines.cuda.launcher import MEMORY_SHARE, Launcher, Work
from gpuseed.engines.forward import ForwardEngine, forward
from gpuseed.engines.screening import Cutoff
from gpuseed.engines.self_check import self_check
from gpuseed.engines.task import Task
from gpuseed.errors import DeviceError, GpuseedError, LimitError
from gpuseed.models.chain import Chain
from gpuseed.models.transducer import Floats, Ints
from gpuseed.seeds.packed import PackedSeeds, has_letter
from gpuseed.seeds.space import Chunk, Space

T = TypeVar("T")
STREAMS = 2  # Per GPU: while the host waits for one, the other keeps the device busy.
_SMALLEST_SHARE = 1e-7
_FULL = "the GPU is out of memory even for one automaton; use --backend cpu"


@contextmanager
def _failures_explained() -> Iterator[None]:
    try:
        yield
    except (GpuseedError, InterruptedError):
        raise
    except Exception as error:  # CuPy's errors have no common base.
        raise DeviceError(f"the GPU failed ({error}); use --backend cpu") from error


class CudaEngine(Engine):
    name = "cuda"
    largest_chunk = largest_cascade_chunk = 1 << 20

    def __init__(self, devices: Sequence[runtime.Device], workers: int) -> None:
        self.workers = max(workers, len(devices))
        self._names = ", ".join(dict.fromkeys(device.name for device in devices))
        self._idle: SimpleQueue[Launcher] = SimpleQueue()
        for device in devices:
            self._idle.put(Launcher(device))

    @property
    def description(self) -> str:
        return self._names

    def _on_a_stream(self, work: Callable[[Launcher], T]) -> T:
        launcher = self._idle.get()
        try:
            with _failures_explained(), launcher.device:
                while launcher.share > _SMALLEST_SHARE:
                    try:
                        return work(launcher)
                    except MemoryError:
                        launcher.share /= 2
                launcher.share = MEMORY_SHARE
                raise LimitError(_FULL)
        finally:
            self._idle.put(launcher)

    def _score(self, make: Callable[[Launcher], Work], size: int, task: Task) -> Floats:
        if size == 0:
            return np.empty((0, len(task.chains), 2))
        return self._on_a_stream(lambda launcher: launcher.score(make(launcher), task))

    def _shortlist(
        self, make: Callable[[Launcher], Work], size: int, task: Task, cutoff: Cutoff
    ) -> Ints:
        if size == 0:
            return np.empty(0, dtype=np.int64)
        return self._on_a_stream(lambda launcher: launcher.shortlist(make(launcher), task, cutoff))

    def evaluate(self, batch: Batch, task: Task) -> Floats:
        return self._score(lambda launcher: launcher.from_batch(batch), len(batch), task)

    def score(self, seeds: PackedSeeds, task: Task) -> Floats:
        if not _builds_on_device(seeds, task):
            return super().score(seeds, task)
        return self._score(
            lambda launcher: launcher.from_seeds(task.canonical(seeds), task), len(seeds), task
        )

    def rescore(self, seeds: PackedSeeds, task: Task) -> Floats:
        return self.score(seeds, task)

    def shortlist(self, seeds: PackedSeeds, task: Task, cutoff: Cutoff) -> Ints:
        seeds = task.canonical(seeds)
        if _builds_on_device(seeds, task):
            return self._shortlist(
                lambda launcher: launcher.from_seeds(seeds, task, cutoff), len(seeds), task, cutoff
            )

        def contenders(batch: Batch) -> Ints:
            return self._shortlist(
                lambda launcher: launcher.from_batch(batch), len(batch), task, cutoff
            )

        kept = [rows[contenders(batch)] for rows, batch in compile_batches(seeds, task.table)]
        return np.sort(np.concatenate([np.empty(0, dtype=np.int64), *kept]))

    def shortlist_chunk(
        self, space: Space, chunk: Chunk, task: Task, cutoff: Cutoff
    ) -> PackedSeeds:
        if not task.table.is_plain:
            return super().shortlist_chunk(space, chunk, task, cutoff)
        rows = self._shortlist(
            lambda launcher: launcher.from_chunk(space, chunk, task, cutoff),
            len(chunk),
            task,
            cutoff,
        )
        return space.seeds(chunk.indices(rows))


def _builds_on_device(seeds: PackedSeeds, task: Task) -> bool:
    return task.table.is_plain and not has_letter(seeds, ",").any()


class CupyEngine(ForwardEngine):
    name = "cupy"
    is_reference = False
    terms = 1 << 25

    def __init__(self, cupy: Any, numbers: Sequence[int]) -> None:
        super().__init__(len(numbers))
        self._cupy = cupy
        self._numbers = cycle(numbers)

    @property
    def description(self) -> str:
        return f"CuPy {self._cupy.__version__}"

    def _run(self, batch: Batch, chain: Chain) -> Floats:
        with (
            _failures_explained(),
            suppress(MemoryError),
            self._cupy.cuda.Device(next(self._numbers)),
        ):
            values: Floats = forward(self._cupy, batch, chain, self.terms).get()
            return values
        if len(batch) == 1:
            raise LimitError(_FULL)
        half = len(batch) // 2
        return np.concatenate([self._run(batch[:half], chain), self._run(batch[half:], chain)])


@cache
def _checked(cupy: Any, backend: str, number: int) -> None:
    engine: Engine
    if backend == "cupy":
        engine = CupyEngine(cupy, [number])
    else:
        engine = CudaEngine([runtime.Device(cupy, number)], 1)
    self_check(engine, f"GPU {number}")


def gpu_engine(backend: str, workers: int, devices: Sequence[int] | None) -> Engine:
    cupy, count = runtime.load_cupy()
    if devices is None:
        numbers = list(range(count))
    else:
        numbers = [check_int(number, "a device") for number in check_list(devices, "devices")]
    if not numbers or max(numbers) >= count:
        raise DeviceError(
            f"the devices must be among the {count} that are visible, numbered from 0"
        )
    with _failures_explained():
        for number in numbers:
            _checked(cupy, backend, number)
        if backend == "cupy":
            return CupyEngine(cupy, numbers)
        return CudaEngine([runtime.Device(cupy, number) for number in numbers * STREAMS], workers)
