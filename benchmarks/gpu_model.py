"""What can be said without a GPU: the compiler's report, and a model of an A100's throughput."""

import math
import sys
import timeit
from pathlib import Path

import numpy as np
from common import header, row

from gpuseed import Problem, exhaustive_search, load_model
from gpuseed.automata.batch import compile_batches, seed_source
from gpuseed.engines.cuda import cascade, stream, tensors
from gpuseed.engines.cuda.engine import MOST_CANDIDATES
from gpuseed.engines.cuda.sweeps import groups
from gpuseed.kernels.extension import native
from gpuseed.planning.plan import Plan
from gpuseed.seeds.packed import smaller_of_pair, spans
from gpuseed.seeds.space import Space

# The A100: multiprocessors, clock, and for each one its warps, registers and shared bytes.
PROCESSORS, HERTZ, WARPS, REGISTERS, SHARED = 108, 1.41e9, 64, 65536, 164 * 1024
A100 = stream.Limits(PROCESSORS, SHARED - 1024, stream.LAUNCH_TERMS, stream.CAPACITIES)
ROOM = int(40e9 * stream.MEMORY_SHARE)
# Assumptions. A step is a warp's work on 32 states of one column, or of one depth and letter.
SWEEP_INSTRUCTIONS, COLUMN_INSTRUCTIONS, BUILD_INSTRUCTIONS, DECODE_INSTRUCTIONS = 16, 40, 45, 1500
STAGE_INSTRUCTIONS, TERM_INSTRUCTIONS = 600, 20  # A stage of n shifts has 2^n terms.
BUILD_LATENCY = 3 * 250  # Cycles for a step's three dependent reads from the L2 cache.
LAUNCH_SECONDS, WAIT_SECONDS = 100e-6, 50e-6  # With their Python, allocations and uploads.
SEARCHES = [(11, (11, 22)), (20, (20, 34))]


def tensor_of(sizes, letters=2):
    return tensors.Tensor(*[None] * 6, stream.CAPACITIES[0], letters, np.array(sizes, np.int32))


def resident_warps(registers, threads, shared):
    warps, per_warp = threads // 32, -(-registers // 8) * 8 * 32
    return warps * min(
        32, WARPS // warps, REGISTERS // per_warp // warps, SHARED // (shared + 1024)
    )


def launch_of(name, chain):
    """Threads and shared bytes, for automata of 1,024 states."""
    own = {"decode": tensors.DECODE_THREADS, "build": tensors.BUILD_THREADS}
    if name in (*own, "cascade"):
        return own.get(name, cascade.THREADS), 0
    limits = A100._replace(shared_bytes=0) if "global" in name else A100
    tensor = tensor_of([1024], 3 if "three" in name else 2)
    (group,) = groups(tensor, chain, 8 if "score" in name else 4, limits, ROOM)
    return group.shape.threads, group.shape.shared_bytes


def resources():
    sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
    from support import nvrtc

    usage = {architecture: nvrtc.compiled(architecture)[1] for architecture in nvrtc.SHARED_KIB}
    header("kernel", *(f"sm_{a}" for a in usage), "threads", "shared bytes", "occupancy")
    chain = Plan([Problem()]).task(()).chains[0]
    for name in reversed(usage[80]):
        threads, shared = launch_of(name, chain)
        share = resident_warps(usage[80][name]["registers"], threads, shared) / WARPS
        registers = [kernels[name]["registers"] for kernels in usage.values()]
        row(f"`{name}`", *registers, threads, shared, f"{share:.0%}")
    return resident_warps(usage[80]["build"]["registers"], tensors.BUILD_THREADS, 0)


def tables_of(seeds, task):
    return [
        table[:size]
        for _, batch in compile_batches(seeds, task.table)
        for table, size in zip(batch.next_state, batch.sizes, strict=True)
    ]


def conflicts(targets):
    """For each warp, the most distinct words that it reads from one of the 32 banks."""
    warps = np.pad(targets, (0, -len(targets) % 32), "edge").reshape(-1, 32)
    return np.array([np.bincount(np.unique(warp) % 32).max() for warp in warps])


def seed_cycles(table, chain, build_warps):
    """Of the build and the sweep. A cycle issues four instructions, and one pass over the banks."""
    reach = [2]
    while len(reach) < 64:
        reach.append(max(reach[-1], int(table[: reach[-1]].max()) + 1))
    tiles = -(-np.array(reach) // 32)
    steps = 0
    for capacity in stream.CAPACITIES:  # Each that proves too small costs a build up to it.
        widths = np.diff([1, *(count for count in reach if count <= capacity)])
        steps += 2 * (-(-widths // 32)).sum()
        if len(table) <= capacity:
            break
    warps = groups(tensor_of([len(table)]), chain, 4, A100, ROOM)[0].shape.threads // 32
    by_tile = np.cumsum(3 + conflicts(table[:, 0]) + conflicts(table[:, 1]))
    passes = by_tile[tiles - 1].sum() + 64 * warps
    instructions = SWEEP_INSTRUCTIONS * tiles.sum() + COLUMN_INSTRUCTIONS * 64 * warps
    build = steps * max(BUILD_INSTRUCTIONS / 4, BUILD_LATENCY / build_warps)
    return build, max(passes, instructions / 4)


def passing(seeds, task, shifts, log_miss):
    """The CPU's kernel takes one span at a time."""
    kept = []
    for span in np.unique(spans(seeds)):
        alike = seeds[spans(seeds) == span].astype(f"S{span}")
        source = seed_source(alike, task.table)
        rows = native.pass_overlap_bound(source, task.levels, 64, shifts, log_miss, "portable")
        kept.append(alike[rows])
    return np.random.default_rng(0).permutation(np.concatenate(kept))


def after_cascade(seeds, task, log_miss):
    """The seeds that are left, and the cycles spent, once stages that drop few are skipped."""
    cycles = launches = 0
    for shifts in cascade.SHIFTS:
        kept = passing(seeds, task, shifts, log_miss)
        is_skipped = len(kept) > (1 - cascade.LEAST_YIELD) * len(seeds)
        share = 1 / cascade.TRIAL_PERIOD if is_skipped else 1
        cycles += share * len(seeds) * (STAGE_INSTRUCTIONS + TERM_INSTRUCTIONS * 2**shifts) / 32 / 4
        launches += share
        if not is_skipped:
            seeds = kept
    return seeds, cycles, launches


def chunk_costs(weight, span, build_warps):
    """Milliseconds for each part of the largest chunk, from a million random candidates."""
    plan = Plan([Problem()])
    task = plan.task(())
    space = Space.of(plan.alphabet, weight, span)
    sample = smaller_of_pair(space.seeds(np.random.default_rng(0).integers(space.size, size=10**6)))
    tenth = exhaustive_search(weight=weight, span=span).miss[-1]
    left, cascade_cycles, launches = after_cascade(sample, task, math.log(tenth))
    pairs = min(MOST_CANDIDATES * PROCESSORS, space.size) / 2
    built = round(pairs * len(left) / len(sample))
    tables = tables_of(left[:1000], task)
    build, sweep = np.mean([seed_cycles(one, task.chains[0], build_warps) for one in tables], 0)
    cycles = {
        "Decode": pairs * 2 * DECODE_INSTRUCTIONS / 32 / 4,
        "Cascade": pairs * cascade_cycles / len(sample),
        "Build": built * build,
        "Sweep": built * sweep,
    }
    seconds = {name: count / PROCESSORS / HERTZ for name, count in cycles.items()}

    tensor = tensor_of(np.resize([len(table) for table in tables], built))
    planned = groups(tensor, task.chains[0], 4, A100, ROOM)
    builds = math.ceil(built * 8 * tensor.capacity / ROOM) + (tensor.host_sizes.max() > 4096)
    terms = sum(group.shape.terms for group in planned)
    waits = 2 + builds + terms // (stream.QUEUED_LAUNCHES * stream.LAUNCH_TERMS)
    launches += 1 + builds + len(planned)
    seconds["Launches and waits"] = launches * LAUNCH_SECONDS + waits * WAIT_SECONDS
    seconds["Grouping by size, timed on this host"] = min(
        timeit.repeat(lambda: groups(tensor, task.chains[0], 4, A100, ROOM), number=1, repeat=5)
    )
    return {
        "Automata built; launches; waits": f"{built:,}; {launches:.0f}; {waits}",
        **{name: f"{1e3 * time:.2f} ms" for name, time in seconds.items()},
        "Million candidates a second": f"{2 * pairs / sum(seconds.values()) / 1e6:,.0f}",
    }


def share_in_shared_memory():
    """Of the automata of random seeds of weight 11, under the codon model."""
    plan = Plan([Problem(model=load_model("nt"))])
    task = plan.task(())
    space = Space.of(plan.alphabet, 11, (11, 19))
    seeds = space.seeds(np.random.default_rng(0).integers(space.size, size=1000))
    tensor = tensor_of([len(table) for table in tables_of(seeds, task)])
    planned = groups(tensor, task.chains[0], 4, A100, ROOM)
    return sum(len(group.slots) for group in planned if group.is_shared) / len(seeds)


def main():
    build_warps = resources()
    costs = [chunk_costs(weight, span, build_warps) for weight, span in SEARCHES]
    print()
    header("A model", *(f"`-w {weight} -s {low}-{high}`" for weight, (low, high) in SEARCHES))
    for name in costs[0]:
        row(name, *(one[name] for one in costs))
    print(f"\n`-w 11 --model nt`: {share_in_shared_memory():.0%} of seeds fit shared memory")


if __name__ == "__main__":
    main()
