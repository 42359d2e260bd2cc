"""A stand-in for `Device` that runs the kernels' source on the host, through emulator.cpp."""

import os
import platform
import re
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from gpuseed.engines.cuda.device import source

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
    return re.findall(r'(?m)^(?:extern "C" __global__ void |GPUSEED_SWEEP\()(\w+)', source())


def build_emulator(folder, sanitizer=None, text=None):
    """The command that starts an emulator of the kernels, or of `text` in their place."""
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


class EmulatedDevice:
    """New memory holds garbage. An allocation over `largest` bytes raises MemoryError."""

    name = "the emulator"
    processors = 1

    def __init__(self, command, shared_bytes=99 * 1024, free=1 << 26, largest=1 << 30):
        self.shared_bytes, self.free, self.largest = shared_bytes, free, largest
        self.launches, self.downloaded, self.refused = [], 0, 0
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115
        environment = {**os.environ, "TSAN_OPTIONS": "halt_on_error=1", "LD_PRELOAD": ""}
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": self._errors}
        self._process = subprocess.Popen(command, env=environment, **pipes)
        self._active = False

    def __enter__(self):
        assert not self._active, "two threads share a stream"
        self._active = True

    def __exit__(self, *_):
        self._active = False

    def close(self):
        self._process.kill()
        self._process.communicate()
        self._errors.close()

    def free_bytes(self):
        return self.free

    def empty(self, count, dtype):
        assert self._active
        if (size := count * np.dtype(dtype).itemsize) > self.largest:
            self.refused += 1
            raise MemoryError
        return np.full(size, 0x7B, np.uint8).view(dtype)

    def zeros(self, count, dtype):
        return np.zeros_like(self.empty(count, dtype))

    def upload(self, array):
        buffer = self.empty(array.size, array.dtype)
        buffer[:] = array.ravel()
        return buffer

    def download(self, buffer, count):
        self.downloaded += count * buffer.itemsize
        return buffer[:count].copy()

    def launch(self, name, blocks, threads, shared, arguments):
        assert self._active
        assert shared <= self.shared_bytes
        assert all(isinstance(argument, np.ndarray | np.generic) for argument in arguments)
        types = [(isinstance(argument, np.ndarray), argument.dtype) for argument in arguments]
        self.launches.append((name, threads, types))
        request = [f"{name} {blocks} {threads} {shared} {len(arguments)}".encode()]
        for argument, (is_buffer, _) in zip(arguments, types, strict=True):
            request += [
                f" {argument.nbytes} {'b' if is_buffer else 's'}".encode(),
                argument.tobytes(),
            ]
        self._process.stdin.write(b"".join(request))
        self._process.stdin.flush()
        for buffer in (argument for argument in arguments if isinstance(argument, np.ndarray)):
            if self._process.stdout.readinto(buffer.view(np.uint8)) != buffer.nbytes:
                self._errors.seek(0)
                raise RuntimeError(self._errors.read().decode()[:3000])
