"""Opens the chosen GPUs, runs the self-check on each, and makes their engine."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import Any

from gpuseed.checks import check_int, check_list
from gpuseed.engines.base import Engine
from gpuseed.engines.cuda.device import Device, failures_quoted, load_cupy
from gpuseed.engines.cuda.engine import CudaEngine, CupyEngine
from gpuseed.engines.cuda.self_check import self_check
from gpuseed.errors import DeviceError
from gpuseed.threads import ThreadPool

STREAMS = 2  # Per GPU: while the host waits for one, the other keeps the device busy.


@cache
def _streams(cupy: Any, backend: str, number: int) -> list[Device]:
    """Open and check one GPU's streams. They are cached, since CuPy pools its memory by stream."""
    with failures_quoted(f"GPU {number} does not open", "choose another, or use --backend cpu"):
        devices = [Device(cupy, number) for _ in range(STREAMS if backend == "cuda" else 1)]
    self_check(backend, devices[0])
    return devices


def gpu_engine(backend: str, workers: int, devices: Sequence[int] | None) -> Engine:
    cupy, count = load_cupy()
    if devices is None:
        numbers = list(range(count))
    else:
        numbers = [check_int(number, "a device") for number in check_list(devices, "devices")]
    if not numbers or max(numbers) >= count:
        raise DeviceError(
            f"the devices must be among the {count} that are visible, numbered from 0"
        )
    with ThreadPool(1) as pool:  # The caller's thread keeps its current GPU.
        by_gpu = [pool.call(_streams, cupy, backend, number) for number in numbers]
    streams = [stream for turn in zip(*by_gpu, strict=True) for stream in turn]
    return CupyEngine(streams) if backend == "cupy" else CudaEngine(streams, workers)
