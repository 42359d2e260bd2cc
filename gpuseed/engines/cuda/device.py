"""All that touches CuPy's runtime. The tests put an emulator in the place of `Device`."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from gpuseed.errors import DeviceError

Buffer = Any
# Exact values must not depend on fused multiply-adds. The screening kernels ask for theirs.
OPTIONS = ("--std=c++17", "--fmad=false")
_FILES = (
    *(f"shared/{name}.hpp" for name in ("common", "candidates", "seed_automaton", "lanes")),
    "shared/overlap_bound.hpp",
    *(f"cuda/{name}.cu" for name in ("compile", "cascade", "sweep", "select")),
)
_INSTALL = (
    "in gpuseed's checkout, run: pip install '.[cuda13]' (or '.[cuda12]' for a CUDA 12 driver)"
)
_OLD_DRIVER, _STUB_DRIVER, _NO_DEVICE = 35, 34, 100


def source() -> str:
    """The kernels as one text, since CuPy's cache does not notice a change in an included file."""
    text = "".join((Path(__file__).parents[2] / "kernels" / name).read_text() for name in _FILES)
    return "".join(
        line for line in text.splitlines(True) if not line.startswith(("#include", "#pragma once"))
    )


def load_cupy() -> tuple[Any, int]:
    """CuPy and the number of devices, or the reason why no GPU can be used."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            import cupy
    except ImportError:
        raise DeviceError(f"no CuPy; {_INSTALL}") from None
    try:
        count = cupy.cuda.runtime.getDeviceCount()
    except RuntimeError as error:
        status = getattr(error, "status", None)
        if status in (_OLD_DRIVER, _STUB_DRIVER):
            raise DeviceError(
                "no NVIDIA driver, or one too old for this CuPy; "
                "install a driver that `nvidia-smi` accepts"
            ) from None
        if status != _NO_DEVICE:
            raise DeviceError(
                f"CUDA cannot start ({error}); check `nvidia-smi`, or {_INSTALL}"
            ) from None
        count = 0
    if count == 0:
        raise DeviceError("no CUDA device is visible; check `nvidia-smi` and CUDA_VISIBLE_DEVICES")
    try:
        cupy.cuda.nvrtc.getVersion()
    except RuntimeError:
        raise DeviceError(f"no NVRTC, which compiles the kernels; {_INSTALL}") from None
    return cupy, count


@cache
def _module(cupy: Any) -> Any:
    return cupy.RawModule(code=source(), options=OPTIONS)


class Device:
    """One stream of one GPU. Its methods need `with device:`, and may raise MemoryError."""

    def __init__(self, cupy: Any, number: int) -> None:
        self._cupy = cupy
        self._device = cupy.cuda.Device(number)
        with self._device:
            self._stream = cupy.cuda.Stream(non_blocking=True)
        properties = cupy.cuda.runtime.getDeviceProperties(number)
        self.name: str = properties["name"].decode()
        self.processors: int = properties["multiProcessorCount"]
        self.shared_bytes: int = properties["sharedMemPerBlockOptin"]
        self._kernels: dict[str, Any] = {}

    def __enter__(self) -> None:
        self._device.__enter__()
        self._stream.__enter__()

    def __exit__(self, *error: object) -> None:
        self._stream.__exit__(*error)
        self._device.__exit__(*error)

    def free_bytes(self) -> int:
        return int(self._device.mem_info[0] + self._cupy.get_default_memory_pool().free_bytes())

    def empty(self, count: int, dtype: DTypeLike) -> Buffer:
        return self._cupy.empty(count, dtype)

    def zeros(self, count: int, dtype: DTypeLike) -> Buffer:
        return self._cupy.zeros(count, dtype)

    def upload(self, array: NDArray[Any]) -> Buffer:
        return self._cupy.asarray(np.ravel(array), blocking=True)

    def download(self, buffer: Buffer, count: int) -> NDArray[Any]:
        """The first items, once the stream's earlier work is done."""
        return np.asarray(buffer[:count].get())

    def launch(
        self, name: str, blocks: int, threads: int, shared: int, arguments: Sequence[Any]
    ) -> None:
        """CuPy does not check arguments, so each is a buffer or an exactly typed NumPy scalar."""
        if name not in self._kernels:
            self._kernels[name] = _module(self._cupy).get_function(name)
            self._kernels[name].max_dynamic_shared_size_bytes = self.shared_bytes
        self._kernels[name]((blocks,), (threads,), tuple(arguments), shared_mem=shared)
