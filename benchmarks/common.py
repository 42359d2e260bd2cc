"""What the benchmarks share: running a whole process, and printing a table."""

import csv
import os
import platform
import shlex
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

GPUSEED = str(Path(sys.executable).with_name("gpuseed"))


@dataclass
class Run:
    seconds: float
    megabytes: float
    output: str

    @property
    def rows(self):
        return list(csv.DictReader(self.output.splitlines(), delimiter="\t"))


def run(command, env=None):
    """Wall time and peak memory of one process, which must succeed."""
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as err:
        began = time.perf_counter()
        child = subprocess.Popen(command, stdout=out, stderr=err, env={**os.environ, **(env or {})})
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - began
        child.returncode = os.waitstatus_to_exitcode(status)
        out.seek(0)
        err.seek(0)
        if child.returncode:
            sys.exit(f"{shlex.join(map(str, command))} failed:\n{err.read()[-2000:]}")
        return Run(seconds, usage.ru_maxrss / 1024, out.read())


def gpuseed(arguments, repeats=1, env=None):
    """The median of several runs."""
    runs = [run([GPUSEED, *shlex.split(arguments)], env) for _ in range(repeats)]
    return sorted(runs, key=lambda one: one.seconds)[repeats // 2]


def describe_machine():
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.split(": ")[1] for line in lines if line.startswith("model name")]
    print(f"{names[0] if names else platform.machine()}, {os.cpu_count()} cores\n")


def header(*names):
    row(*names)
    print("|" + "---|" * len(names))


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
