"""The cuda engine beside the cpu engine. With --model, what can be said without a GPU."""

import argparse
import sys
from pathlib import Path

import numpy as np
from common import describe_machine, gpuseed, header, row

from gpuseed import Problem, check_engines
from gpuseed.automata.batch import compile_batches
from gpuseed.engines.cuda import cascade, launcher
from gpuseed.engines.plan import Plan
from gpuseed.seeds.packed import smaller_of_pair
from gpuseed.seeds.space import Space

SEARCHES = [
    "-w 11 -s 11-22",
    "-w 16 -s 16-27",
    "-w 12 -s 12-22 --model nt",
    "-w 11 --transitions 2 -s 12-19",
]
# The A100: multiprocessors, clock, and for each one its warps, registers and shared bytes.
PROCESSORS, HERTZ, WARPS, REGISTERS, SHARED = 108, 1.41e9, 64, 65536, 164 * 1024
# Assumptions. A step is a warp's work on 32 states of one column, or of one depth and letter.
SWEEP_INSTRUCTIONS, COLUMN_INSTRUCTIONS, BUILD_INSTRUCTIONS, DECODE_INSTRUCTIONS = 16, 40, 45, 1500
BUILD_LATENCY = 3 * 250  # Cycles for a step's three dependent reads from the L2 cache.


def measure():
    status = next(status for status in check_engines() if status.engine == "cuda")
    if status.status != "ok":
        print(f"Skipped: {status.detail}")
        return status.status == "failed"
    describe_machine()
    header("search", "cpu", status.detail, "ratio", "same output")
    same = []
    for search in SEARCHES:
        cpu, cuda = (gpuseed(f"search {search} --backend {name}", 3) for name in ("cpu", "cuda"))
        same.append(cpu.output == cuda.output)
        row(
            f"`{search}`",
            f"{cpu.seconds:.2f} s",
            f"{cuda.seconds:.2f} s",
            f"{cpu.seconds / cuda.seconds:.1f}x",
            same[-1],
        )
    return not all(same)


def resident_warps(registers, threads, shared):
    warps, per_warp = threads // 32, -(-registers // 8) * 8 * 32
    return warps * min(
        32, WARPS // warps, REGISTERS // per_warp // warps, SHARED // (shared + 1024)
    )


def resources():
    sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
    from support import nvrtc

    usage = {architecture: nvrtc.compiled(architecture)[1] for architecture in nvrtc.SHARED_KIB}
    header("kernel", *(f"sm_{a}" for a in usage), "spills", "threads", "shared bytes", "occupancy")
    launches = {
        "decode": (launcher.DECODE_THREADS, 0),
        "cascade": (cascade.THREADS, 0),
        "build": (launcher.BUILD_THREADS, 0),
        "keep_contenders": (launcher.SELECT_THREADS, 128),
    }
    for name in reversed(usage[80]):
        shared = launcher.sweep_bytes(
            1024, 1, 3 if "three" in name else 2, 8 if "score" in name else 4
        )
        threads, shared = launches.get(
            name,
            (
                launcher.sweep_threads(1024, 1),
                launcher.ANSWER_BYTES if "global" in name else shared,
            ),
        )
        share = resident_warps(usage[80][name]["registers"], threads, shared) / WARPS
        spills = sum(kernels[name]["spilled"] for kernels in usage.values())
        row(
            f"`{name}`",
            *(kernels[name]["registers"] for kernels in usage.values()),
            spills,
            threads,
            shared,
            f"{share:.0%}",
        )
    return resident_warps(usage[80]["build"]["registers"], launcher.BUILD_THREADS, 0)


def conflicts(targets):
    """For each warp, the most distinct words that it reads from one of the 32 banks."""
    warps = np.pad(targets, (0, -len(targets) % 32), "edge").reshape(-1, 32)
    return np.array([np.bincount(np.unique(warp) % 32).max() for warp in warps])


def seed_costs(table):
    """Shared-memory passes and instructions of the sweep, and steps of the build."""
    reach = [2]
    while len(reach) < 64:
        reach.append(max(reach[-1], int(table[: reach[-1]].max()) + 1))
    tiles = -(-np.array(reach) // 32)
    passes = np.cumsum(3 + conflicts(table[:, 0]) + conflicts(table[:, 1]))
    capacity, steps = launcher.FIRST_CAPACITY, 0
    while True:  # Each capacity that proves too small costs a build up to it.
        widths = np.diff([1, *(count for count in reach if count <= capacity)])
        steps += 2 * (-(-widths // 32)).sum()
        if len(table) <= capacity:
            break
        capacity *= 2
    warps = launcher.sweep_threads(capacity, 1) // 32
    instructions = SWEEP_INSTRUCTIONS * tiles.sum() + COLUMN_INSTRUCTIONS * 64 * warps
    return passes[tiles - 1].sum() + 64 * warps, instructions, steps


def model():
    build_warps, plan = resources(), Plan([Problem()])
    space = Space.of(plan.alphabet, 11, (11, 22))
    seeds = smaller_of_pair(space.seeds(np.random.default_rng(0).integers(space.size, size=1000)))
    batches = (batch for _, batch in compile_batches(seeds, plan.table(())))
    tables = [
        table[:size]
        for batch in batches
        for table, size in zip(batch.next_state, batch.sizes, strict=True)
    ]
    passes, instructions, steps = np.mean([seed_costs(table) for table in tables], axis=0)
    # A multiprocessor issues four instructions, and makes one pass over shared memory, a cycle.
    cycles = {
        "decode": 2 * DECODE_INSTRUCTIONS / 32 / 4,
        "build": steps * max(BUILD_INSTRUCTIONS / 4, BUILD_LATENCY / build_warps),
        "sweep": max(passes, instructions / 4),
    }
    print(f"\nA model. Per mirror pair: {np.mean(list(map(len, tables))):.0f} states,")
    print(f"{passes:.0f} passes, {instructions:.0f} instructions, {steps:.0f} build steps; cycles:")
    print(", ".join(f"{name} {count:,.0f}" for name, count in cycles.items()))
    print(f"{2 * PROCESSORS * HERTZ / sum(cycles.values()) / 1e6:.0f} million candidates a second")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--model", action="store_true", help="the compiler's report and a throughput model"
    )
    sys.exit(model() if parser.parse_args().model else measure())
