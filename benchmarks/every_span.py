"""The cascade beside a gpuseed that has none, and its hottest loop. Takes about five minutes."""

import argparse
import shlex
import timeit
from statistics import median

import numpy as np
from common import GPUSEED, describe_machine, gpuseed, header, row, run

from gpuseed import Problem, exhaustive_search
from gpuseed.automata.batch import seed_source
from gpuseed.kernels.extension import native
from gpuseed.planning.plan import Plan
from gpuseed.seeds.space import Space

GIVEN_SPANS = [
    "-w 20 -s 20-30",
    "-w 14 -s 14-24 -p 0.9 -l 100",
    "-w 14 -s 14-24 -p 0.9",
    "-w 14 -s 14-24 -p 0.9 -l 150",
]
ANY_SPAN = ["-w 11", "-w 16", "-w 20", "-w 32", "-w 12 --transitions 2 -l 30"]


def given_spans(release, repeats):
    header("search", "without the cascade", "with it", "ratio", "memory", "same seeds")
    for search in GIVEN_SPANS:
        words = ["search", *shlex.split(search)]
        pairs = [[run([one, *words]) for one in (release, GPUSEED)] for _ in range(repeats)]
        theirs, ours = (median(pair[side].seconds for pair in pairs) for side in (0, 1))
        before, after = ([result["seed"] for result in one.rows] for one in pairs[0])
        row(
            f"`{search}`",
            f"{theirs:.2f} s",
            f"{ours:.2f} s",
            f"{theirs / ours:.1f}x",
            f"{pairs[0][1].megabytes:.0f} MB",
            "yes" if before == after else "NO",
        )


def any_span(repeats):
    header("search", "spans searched", "candidates", "time", "forecast", "memory")
    for search in ANY_SPAN:
        (forecast,) = gpuseed(f"search {search} -s any --dry-run").rows
        done = gpuseed(f"search {search} -s any", repeats)
        row(
            f"`{search} -s any`",
            forecast["spans"],
            f"{int(forecast['candidates']):,}",
            f"{done.seconds:.1f} s",
            f"{float(forecast['seconds']):.1f} s",
            f"{done.megabytes:.0f} MB",
        )


def stages():
    """On seeds of weight 20 and span 29, against the tenth best of all."""
    plan = Plan([Problem()])
    space, task = Space.of(plan.alphabet, 20, 29), plan.task(())
    seeds = space.seeds(np.random.default_rng(0).integers(space.size, size=4096))
    source = seed_source(seeds, task.table)
    tenth = np.log(exhaustive_search(weight=20, span=(20, 30)).miss[-1])

    def passing(shifts, log_miss, variant):
        return native.pass_overlap_bound(source, task.levels, 64, shifts, log_miss, variant)

    header("shifts", "seeds left")
    for shifts in (4, 6, 8, 10, 12):
        row(shifts, f"{len(passing(shifts, tenth, 'portable')) / len(seeds):.1%}")
    header("variant", "ns a seed and term")
    for variant in native.variants():
        times = timeit.repeat(lambda variant=variant: passing(12, 0, variant), number=1, repeat=15)
        row(variant, f"{1e9 * min(times) / len(seeds) / 2**12:.3f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--release", required=True, help="the program of gpuseed's first release")
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    describe_machine()
    given_spans(options.release, options.repeats)
    any_span(options.repeats)
    stages()


if __name__ == "__main__":
    main()
