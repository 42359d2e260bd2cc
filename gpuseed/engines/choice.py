"""Chooses an engine from --backend, --devices and the size of the job."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from gpuseed.checks import check_choice
from gpuseed.engines.base import Engine
from gpuseed.errors import DeviceError, InputError
from gpuseed.kernels.extension import has_kernels
from gpuseed.threads import thread_count

BACKENDS = ("auto", "cuda", "cupy", "cpu", "numpy")
# Starting CuPy and compiling takes seconds, in which a core screens about this many seeds.
SEEDS_THAT_REPAY_A_GPU = 1_000_000
_DEVICE_FILES = ("/dev/nvidiactl", "/dev/dxg")


def choose_engine(
    backend: str = "auto",
    threads: int | None = None,
    devices: Sequence[int] | None = None,
    seeds: int = 0,
) -> Engine:
    """`seeds` counts the job's seeds whose automata a GPU can build. "auto" decides by it."""
    check_choice(backend, "backend", BACKENDS)
    workers = thread_count(threads)
    if devices is not None and backend in ("cpu", "numpy"):
        raise InputError(f"the {backend} engine uses no devices")
    if backend in ("cuda", "cupy") or devices is not None:
        from gpuseed.engines.cuda.opening import gpu_engine

        return gpu_engine("cupy" if backend == "cupy" else "cuda", workers, devices)
    repays = backend == "auto" and seeds >= SEEDS_THAT_REPAY_A_GPU * workers
    if repays and any(Path(file).exists() for file in _DEVICE_FILES):
        with suppress(DeviceError):  # A GPU that is there and fails raises another error.
            return choose_engine("cuda", threads)
    if backend == "cpu" or (backend == "auto" and has_kernels()):
        from gpuseed.engines.host.cpu import CpuEngine

        return CpuEngine(workers)
    from gpuseed.engines.host.reference import ReferenceEngine

    return ReferenceEngine(workers)
