"""How time and memory scale: start-up, lists, lengths, threads, checkpoints and Dask."""

import argparse
import random
import sys
import tempfile
import time
import timeit
from dataclasses import replace
from pathlib import Path

from common import describe_machine, gpuseed, header, row, run

from gpuseed import Problem, exhaustive_search
from gpuseed.automata.batch import compile_batches
from gpuseed.engines.host.cpu import CpuEngine
from gpuseed.engines.screening import Cutoff
from gpuseed.io.seed_lists.choice import read_seeds
from gpuseed.jobs.checkpoint import Checkpoint
from gpuseed.planning.plan import Plan
from gpuseed.rules.condition import Symmetry
from gpuseed.seeds.space import Chunk, Space

LONG_JOB = "search -w 22 -s any -l 72"


def write_seeds(path, count):
    """Random seeds of weight 11 and span 14 to 22."""
    source = random.Random(0)
    inner = ([*"#" * 9, *"_" * source.randint(3, 11)] for _ in range(min(count, 10**6)))
    text = "".join(f"#{''.join(source.sample(letters, len(letters)))}#\n" for letters in inner)
    with path.open("w") as stream:
        for _ in range(max(1, count // 10**6)):
            stream.write(text)


def start_up(_):
    pairs = [
        (run([sys.executable, "-c", "import numpy"]).seconds, gpuseed("eval patternhunter").seconds)
        for _ in range(21)
    ]
    numpy, ours = (sorted(times)[10] for times in zip(*pairs, strict=True))
    row("`eval` of one seed, beside `import numpy`", f"{ours:.3f} s, {numpy:.3f} s")


def lists(folder):
    for name, count in (("large", 10**7), ("million", 10**6), ("small", 10**4)):
        write_seeds(folder / name, count)
    for label, line in {
        "`rank`, a million seeds": f"rank {folder}/million",
        "`rank --top 10`, a million": f"rank {folder}/million --top 10",
        "`rank --top 10`, ten million": f"rank {folder}/large --top 10",
    }.items():
        done = gpuseed(f"{line} -o {folder}/out")
        row(label, f"{done.seconds:.1f} s, {done.megabytes:.0f} MB")
    began = time.perf_counter()
    count = sum(
        len(block.seeds) for block in read_seeds(folder / "large").blocks(Problem().alphabet)
    )
    row(f"parsing those {count:,} lines", f"{time.perf_counter() - began:.1f} s")
    seeds = " ".join(f"'{seed}'" for seed in (folder / "small").read_text().split())
    times = [gpuseed(f"eval -l {length} -p 0.6 {seeds}").seconds for length in (200, 800, 3200)]
    row("10,000 seeds at length 200, 800, 3200", ", ".join(f"{seconds:.1f} s" for seconds in times))
    apart = sum(gpuseed(f"eval -p {percent / 100} {seeds}").seconds for percent in range(60, 92, 2))
    row(
        "at 16 identities, together and apart",
        f"{gpuseed(f'eval -p 0.6:0.9:0.02 {seeds}').seconds:.1f} s, {apart:.1f} s",
    )


def kernels(_):
    """Nanoseconds for each state of a seed's automaton and each column, on one thread."""
    plan, engine = Plan([Problem()]), CpuEngine(1)
    space, task = Space.of(plan.alphabet, 11, (11, 22)), plan.task(())
    chunk = Chunk(0, space.size // 16 - 64, 0, 16)
    seeds = engine.shortlist_chunk(space, chunk, task, Cutoff(len(chunk)))
    tenth = Cutoff(10, False, exhaustive_search(weight=11, span=(11, 22)).sensitivity[-1])
    plain = replace(task, symmetry=Symmetry.NONE)
    cells = 64 * sum(int(batch.sizes.sum()) for _, batch in compile_batches(seeds, task.table))
    for label, work in {
        "build and score in float64": lambda: engine.score(seeds, plain),
        "screen in lanes": lambda: engine.shortlist(seeds, plain, Cutoff(len(seeds))),
        "screen with the bounds": lambda: engine.shortlist(seeds, plain, tenth),
    }.items():
        seconds = min(timeit.repeat(work, number=1, repeat=7))
        row(label, f"{1e9 * seconds / cells:.2f} ns a state and column")


def memory(_):
    for search in ("-w 21 -s 21-30 -l 32", "-w 29 -s 29-38 -l 40"):
        line = f"search {search} -p 0.9"
        count, done = int(gpuseed(f"{line} --dry-run").rows[0]["candidates"]), gpuseed(line)
        row(f"`{line}`, {count:,} candidates", f"{done.seconds:.0f} s, {done.megabytes:.1f} MB")


def threads(_):
    one, two = (gpuseed(f"{LONG_JOB} --threads {count}").seconds for count in (1, 2))
    row(f"`{LONG_JOB}`, one thread and two", f"{one:.1f} s, {two:.1f} s, {one / two:.2f}x")


def checkpoints(folder):
    """Whole runs differ by more than the cost sought, so the saves are timed too."""
    spent, save = [], Checkpoint.save

    def timed(self, state):
        began = time.perf_counter()
        save(self, state)
        spent.append(time.perf_counter() - began)

    Checkpoint.save, began = timed, time.perf_counter()
    exhaustive_search(Problem(length=72), weight=22, span="any", checkpoint=folder / "saved")
    total = time.perf_counter() - began
    row(
        "saving checkpoints",
        f"{len(spent)} saves, {sum(spent):.3f} s of {total:.1f} s, {sum(spent) / total:.2%}",
    )


def dask(_):
    from distributed import LocalCluster

    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as local,
    ):
        ours, theirs = (
            gpuseed(f"{LONG_JOB} {extra}")
            for extra in ("--threads 2", f"--scheduler {local.scheduler_address}")
        )
        assert ours.output == theirs.output
        row(
            f"`{LONG_JOB}`, speed on two Dask workers, against two threads",
            f"{ours.seconds / theirs.seconds:.0%}",
        )


PARTS = {
    part.__name__: part for part in (start_up, kernels, lists, memory, threads, checkpoints, dask)
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    options = parser.parse_args()
    describe_machine()
    header("measurement", "result")
    with tempfile.TemporaryDirectory() as folder:
        for name in options.only:
            PARTS[name](Path(folder))


if __name__ == "__main__":
    main()
