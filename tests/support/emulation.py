"""A GPU that runs the kernels' source on the host, through emulator.cpp."""

import os
import platform
import re
import shutil
import subprocess
import tempfile
import threading
from collections import namedtuple
from pathlib import Path

import numpy as np
import pytest

from gpuseed.engines.cuda.device import Device, source
from gpuseed.engines.cuda.engine import CudaEngine
from support.fake_cupy import CUDARuntimeError, FakeCupy

Launch = namedtuple("Launch", "name threads shared types")
SANITIZERS = {
    None: ["-O2"],
    "thread": ["-O1", "-DREAL_THREADS", "-fsanitize=thread", "-Wno-tsan"],
    "address": [
        "-O1",
        "-DREAL_THREADS",
        "-fsanitize=address,undefined",
        "-fno-sanitize-recover=all",
    ],
}


def kernel_names():
    return re.findall(r'(?m)^(?:extern "C" __global__ void |GPUSEED_SC\w+\()(\w+)', source())


def build_emulator(folder, sanitizer=None, text=None):
    """The command that starts an emulator of the kernels, or of `text` in their place."""
    if not shutil.which("c++"):
        pytest.skip("the emulator of a GPU needs a C++ compiler")
    (folder / "kernels.cu").write_text(text or source())
    (folder / "launch.inc").write_text("".join(f"KERNEL({name})\n" for name in kernel_names()))
    flags = [
        "-std=c++17",
        "-ffp-contract=off",
        "-fno-strict-aliasing",
        "-pthread",
        *SANITIZERS[sanitizer],
    ]
    program = Path(__file__).with_name("emulator.cpp")
    subprocess.run(["c++", *flags, f"-I{folder}", program, "-o", folder / "emulator"], check=True)
    # ThreadSanitizer cannot always map its memory under address randomisation.
    return [*["setarch", platform.machine(), "-R"] * (sanitizer == "thread"), folder / "emulator"]


class EmulatedGpu:
    """An allocation over `largest` bytes fails. `after[kernel]` sees each launch's arguments."""

    def __init__(self, command, shared_bytes=99 * 1024, free=1 << 26, largest=1 << 30):
        self.shared_bytes, self.free, self.largest = shared_bytes, free, largest
        self.properties = {
            "name": b"the emulator",
            "major": 8,
            "minor": 0,
            "multiProcessorCount": 1,
            "sharedMemPerBlockOptin": shared_bytes,
            "totalGlobalMem": free,
        }
        self.is_busy = self.has_context = False
        self.crashes_in, self.after = None, {}
        self.launches = []
        self.refused = self.waits = self.most_queued = self._queued = 0
        self._lock = threading.Lock()
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115
        environment = {**os.environ, "TSAN_OPTIONS": "halt_on_error=1", "LD_PRELOAD": ""}
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": self._errors}
        self._process = subprocess.Popen(command, env=environment, **pipes)

    def close(self):
        self._process.kill()
        self._process.communicate()
        self._errors.close()

    def device(self):
        return Device(FakeCupy([self]), 0)

    def engine(self, limits=None):
        return CudaEngine([self.device()], 1, limits)

    @property
    def kernels(self):
        return {launch.name for launch in self.launches}

    def allocate(self, size):
        if size > self.largest:
            self.refused += 1
            raise MemoryError

    def wait(self):
        """A kernel's crash shows only here."""
        self.waits += 1
        self._queued = 0
        if self.crashes_in in self.kernels:
            raise CUDARuntimeError(700, "cudaErrorIllegalAddress: an illegal memory access")

    def launch(self, name, blocks, threads, shared, arguments):
        types = [(isinstance(argument, np.ndarray), argument.dtype) for argument in arguments]
        self.launches.append(Launch(name, threads, shared, types))
        self._queued += 1
        self.most_queued = max(self.most_queued, self._queued)
        request = [f"{name} {blocks} {threads} {shared} {len(arguments)}".encode()]
        for argument, (is_buffer, _) in zip(arguments, types, strict=True):
            request += [
                f" {argument.nbytes} {'b' if is_buffer else 's'}".encode(),
                argument.tobytes(),
            ]
        with self._lock:
            self._process.stdin.write(b"".join(request))
            self._process.stdin.flush()
            for buffer in (argument for argument in arguments if isinstance(argument, np.ndarray)):
                if self._process.stdout.readinto(buffer.view(np.uint8)) != buffer.nbytes:
                    self._errors.seek(0)
                    raise RuntimeError(self._errors.read().decode()[:3000])
        if name in self.after:
            self.after[name](list(arguments))
