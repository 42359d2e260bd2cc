"""Every call into CuPy's runtime.

A DeviceError says that there is no GPU to use. An EngineError says that there is one, and that
something is wrong with it or with its software.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from gpuseed.errors import DeviceError, EngineError, GpuseedError, GpuseedWarning

Buffer = Any
# Exact values must not depend on fused multiply-adds. The screening kernels ask for theirs.
OPTIONS = ("--std=c++17", "--fmad=false")
_FILES = (
    *(f"shared/{name}.hpp" for name in ("common", "candidates", "seed_automaton", "lanes")),
    "shared/overlap_bound.hpp",
    *(f"cuda/{name}.cu" for name in ("compile", "cascade", "sweep")),
)
_INSTALL = (
    "in gpuseed's checkout, run: pip install '.[cuda13]' (or '.[cuda12]' for a CUDA 12 driver)"
)
OLDEST_ARCHITECTURE = {12: 50, 13: 75}  # By the major version of CUDA.
_STUB_DRIVER, _INSUFFICIENT_DRIVER, _NO_DEVICE = 34, 35, 100  # Values of cudaError_t.


def source() -> str:
    """The kernels as one text, since CuPy's cache does not notice a change in an included file."""
    text = "".join((Path(__file__).parents[2] / "kernels" / name).read_text() for name in _FILES)
    return "".join(
        line for line in text.splitlines(True) if not line.startswith(("#include", "#pragma once"))
    )


@contextmanager
def failures_quoted(what: str, remedy: str = "use --backend cpu") -> Iterator[None]:
    """Turn any error from CuPy into an EngineError that quotes it and suggests a remedy."""
    try:
        yield
    except (GpuseedError, InterruptedError):
        raise
    except Exception as error:  # CuPy's errors have no common base.
        words = " ".join(str(error).split())[:1000]
        raise EngineError(f"{what} ({type(error).__name__}: {words}); {remedy}") from error


def _count_devices(runtime: Any) -> int:
    try:
        return int(runtime.getDeviceCount())
    except RuntimeError as error:
        status = getattr(error, "status", None)
        if status == _NO_DEVICE:
            return 0
        # An old driver and no driver give the same status.
        if status == _STUB_DRIVER or (
            status == _INSUFFICIENT_DRIVER and runtime.driverGetVersion() == 0
        ):
            raise DeviceError("no NVIDIA driver; install one that `nvidia-smi` accepts") from None
        raise


def _import_cupy() -> Any:
    """Import CuPy, hiding its warnings except the one about multiple CuPy packages."""
    caught: list[warnings.WarningMessage] = []
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            return import_module("cupy")
    except ModuleNotFoundError as error:
        if error.name == "cupy":
            raise DeviceError(f"no CuPy; {_INSTALL}") from None
        raise
    finally:
        for text in (str(one.message) for one in caught):
            if "multiple CuPy packages" in text:
                names = text.partition("environment:")[2].strip().partition("\n")[0]
                message = f"multiple CuPy packages are installed ({names}), so CuPy may fail"
                warnings.warn(f"{message}; uninstall them all, then install one", GpuseedWarning, 2)


def load_cupy() -> tuple[Any, int]:
    """CuPy and the number of devices."""
    remedy = f"use --backend cpu, or {_INSTALL}"
    with failures_quoted("CuPy does not load", remedy):
        cupy = _import_cupy()
    with failures_quoted("CUDA cannot start", f"check `nvidia-smi`, {remedy}"):
        count = _count_devices(cupy.cuda.runtime)
    if count == 0:
        raise DeviceError("no CUDA device is visible; check `nvidia-smi` and CUDA_VISIBLE_DEVICES")
    with failures_quoted("NVRTC, which compiles the kernels, does not load", remedy):
        cupy.cuda.nvrtc.getVersion()
    return cupy, count


def _versions(cupy: Any) -> str:
    major, rest = divmod(cupy.cuda.runtime.driverGetVersion(), 1000)
    compiler = ".".join(map(str, cupy.cuda.nvrtc.getVersion()))
    return f"driver for CUDA {major}.{rest // 10}, NVRTC {compiler}, CuPy {cupy.__version__}"


def _check_architecture(cupy: Any, properties: dict[str, Any]) -> None:
    architecture = 10 * properties["major"] + properties["minor"]
    card = f"{properties['name'].decode()} (sm_{architecture})"
    if architecture < OLDEST_ARCHITECTURE[12]:
        raise EngineError(
            f"{card} is too old, since the oldest cards that work are Maxwell's "
            f"(sm_{OLDEST_ARCHITECTURE[12]}); use --backend cpu"
        )
    if architecture < OLDEST_ARCHITECTURE[13] and cupy.cuda.nvrtc.getVersion()[0] >= 13:
        raise EngineError(
            f"{card} is too old for CUDA 13, which needs sm_{OLDEST_ARCHITECTURE[13]}; "
            "install the extra cuda12 in place of cuda13, or use --backend cpu"
        )


@cache
def _module(cupy: Any) -> Any:
    return cupy.RawModule(code=source(), options=OPTIONS)


class Device:
    """One stream of one GPU. Its methods need `with device:`, and may raise MemoryError.

    The GPU stays the thread's current one afterwards. Restoring the previous one, as CuPy's own
    `with` does, would open a context on GPU 0.
    """

    def __init__(self, cupy: Any, number: int) -> None:
        self.cupy = cupy
        self.number = number
        self._device = cupy.cuda.Device(number)
        self._device.use()
        self._stream = cupy.cuda.Stream(non_blocking=True)
        properties = cupy.cuda.runtime.getDeviceProperties(number)
        self.processors: int = properties["multiProcessorCount"]
        _check_architecture(cupy, properties)
        # Cards before Volta have no shared memory to opt in to, and may report 0 for it.
        self.shared_bytes: int = (
            properties["sharedMemPerBlockOptin"] or properties["sharedMemPerBlock"]
        )
        self.description = (
            f"{properties['name'].decode()} (sm_{properties['major']}{properties['minor']}, "
            f"{properties['totalGlobalMem'] / 2**30:.0f} GB, {_versions(cupy)})"
        )
        self._kernels: dict[str, Any] = {}

    def __enter__(self) -> None:
        self._device.use()
        self._stream.__enter__()

    def __exit__(self, *error: object) -> None:
        self._stream.__exit__(*error)

    def free_bytes(self) -> int:
        return int(self._device.mem_info[0] + self.cupy.get_default_memory_pool().free_bytes())

    def empty(self, count: int, dtype: DTypeLike) -> Buffer:
        return self.cupy.empty(count, dtype)

    def zeros(self, count: int, dtype: DTypeLike) -> Buffer:
        return self.cupy.zeros(count, dtype)

    def upload(self, array: NDArray[Any]) -> Buffer:
        """Copy to the device without waiting. CuPy sends a pinned copy, so `array` is reusable."""
        return self.cupy.asarray(np.ravel(array))

    def download(self, buffer: Buffer, count: int) -> NDArray[Any]:
        """Copy the first `count` items to the host. Only this method waits for queued work."""
        return np.asarray(buffer[:count].get())

    def launch(
        self, name: str, blocks: int, threads: int, shared: int, arguments: Sequence[Any]
    ) -> None:
        """CuPy does not check arguments, so each is a buffer or an exactly typed NumPy scalar."""
        if name not in self._kernels:
            kernel = _module(self.cupy).get_function(name)
            kernel.max_dynamic_shared_size_bytes = self.shared_bytes
            self._kernels[name] = kernel
        self._kernels[name]((blocks,), (threads,), tuple(arguments), shared_mem=shared)
