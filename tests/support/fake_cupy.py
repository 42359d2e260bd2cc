"""As much of CuPy 14 as gpuseed calls, over emulated GPUs.

As in CUDA, each thread begins on GPU 0, and opens a context on its current GPU by almost any call.
test_cuda_toolchain.py holds these names and signatures to the real ones.
"""

import threading
from types import SimpleNamespace

import numpy as np

DEFAULT_SHARED_BYTES = 48 * 1024
ARRAY_FUNCTIONS = ("arange", "bincount", "concatenate", "stack")


class CUDARuntimeError(RuntimeError):
    def __init__(self, status, text):
        super().__init__(text)
        self.status = status


class DeviceArray(np.ndarray):
    def __array_finalize__(self, base):
        self.gpu = getattr(base, "gpu", None)

    def get(self):
        self.gpu.wait()
        return np.array(self)


class Device:
    def __init__(self, cupy, device):
        self._cupy, self._number = cupy, device

    def use(self):
        self._cupy.thread.number = self._number
        self._cupy.current()

    def __enter__(self):
        self._previous = getattr(self._cupy.thread, "number", 0)
        self.use()

    def __exit__(self, *_):
        Device(self._cupy, self._previous).use()

    @property
    def mem_info(self):
        with self:
            return self._cupy.current().free, self._cupy.current().free


class Stream:
    def __init__(self, cupy, non_blocking=False):
        self._cupy = cupy
        self.gpu = cupy.current()

    def __enter__(self):
        assert self._cupy.current() is self.gpu, "the stream is another GPU's"
        self._cupy.thread.stream = self

    def __exit__(self, *_):
        self._cupy.thread.stream = None


class RawKernel:
    max_dynamic_shared_size_bytes = DEFAULT_SHARED_BYTES

    def __init__(self, cupy, name):
        self._cupy, self._name = cupy, name

    def __call__(self, grid, block, args, *, shared_mem=0):
        gpu = self._cupy.current()
        assert self._cupy.thread.stream.gpu is gpu
        assert shared_mem <= self.max_dynamic_shared_size_bytes <= gpu.shared_bytes
        assert all(isinstance(one, np.generic) or one.gpu is gpu for one in args)
        gpu.launch(self._name, *grid, *block, shared_mem, args)


class RawModule:
    def __init__(self, cupy, *, code, options):
        self._cupy = cupy

    def get_function(self, name):
        if self._cupy.compiler_error:
            raise Exception(self._cupy.compiler_error)
        return RawKernel(self._cupy, name)


class FakeCupy:
    __version__ = "14.0.0"
    compiler_error = None

    def __init__(self, gpus):
        self.gpus = gpus
        self.thread = threading.local()
        runtime = SimpleNamespace(
            getDeviceCount=lambda: len(gpus),
            driverGetVersion=lambda: 13000,
            getDeviceProperties=lambda number: gpus[number].properties,
        )
        self.cuda = SimpleNamespace(
            Device=lambda number: Device(self, number),
            Stream=lambda **options: Stream(self, **options),
            runtime=runtime,
            nvrtc=SimpleNamespace(getVersion=lambda: (13, 0)),
        )

    def current(self):
        gpu = self.gpus[getattr(self.thread, "number", 0)]
        if gpu.is_busy:
            raise CUDARuntimeError(46, "cudaErrorDevicesUnavailable: busy or unavailable")
        gpu.has_context = True
        return gpu

    def _on_device(self, array):
        gpu = self.current()
        gpu.allocate(array.nbytes)
        array = array.view(DeviceArray)
        array.gpu = gpu
        return array

    def RawModule(self, **arguments):
        return RawModule(self, **arguments)

    def get_default_memory_pool(self):
        return SimpleNamespace(free_bytes=lambda: 0)

    def empty(self, shape, dtype):
        """New memory holds garbage."""
        return self._on_device(np.full(shape * np.dtype(dtype).itemsize, 0x7B, "u1").view(dtype))

    def zeros(self, shape, dtype=float):
        return self._on_device(np.zeros(shape, dtype))

    def asarray(self, a):
        return self._on_device(np.array(a))

    def __getattr__(self, name):
        if name not in ARRAY_FUNCTIONS:
            raise AttributeError(name)

        def function(first, *rest, **options):
            arrays = first if isinstance(first, list) else [first, *rest]
            assert all(type(one) is not np.ndarray for one in arrays), "an array is on the host"
            return self._on_device(getattr(np, name)(first, *rest, **options))

        return function
