"""What the benchmarks share: running a whole process, and printing a table."""

import csv
import os
import platform
import shlex
import subprocess
import sys
import tempfile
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


# A child's peak memory starts from its parent's, so a small process starts and measures it.
MEASURE = """
import os, sys, time
began = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ), 0)
print("\\n", time.perf_counter() - began, usage.ru_maxrss / 1024, file=sys.stderr)
sys.exit(status != 0)
"""


def run(command, env=None):
    """Wall time and peak memory of one process, which must succeed."""
    with tempfile.TemporaryFile("w+") as out:
        measured = [sys.executable, "-S", "-c", MEASURE, *command]
        done = subprocess.run(
            measured,
            stdout=out,
            stderr=subprocess.PIPE,
            text=True,
            env={**os.environ, **(env or {})},
        )
        if done.returncode:
            sys.exit(f"{shlex.join(map(str, command))} failed:\n{done.stderr[-2000:]}")
        out.seek(0)
        return Run(*map(float, done.stderr.split()[-2:]), out.read())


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
