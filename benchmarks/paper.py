"""Reproduces the tables of Kucherov, Noé and Roytberg (2006). Takes about 20 minutes."""

import argparse
import csv
import math
import time
from pathlib import Path
from statistics import mean

import numpy as np
from common import describe_machine, gpuseed, header, row

from gpuseed import Problem
from gpuseed.automata.sizes import CONSTRUCTIONS, count_states
from gpuseed.engines.plan import Plan
from gpuseed.seeds.packed import unpack_seeds
from gpuseed.seeds.space import Space

BEST_SEEDS = Path(__file__).parents[1] / "tests" / "data" / "paper_best_seeds.tsv"
# By (number of @, weight): Aho-Corasick, the subset seed automaton, and the minimal one.
PRINTED_SIZES = {
    (0, 9): (345.94, 146.28, 113.21),
    (0, 10): (380.90, 155.11, 120.61),
    (0, 11): (415.37, 163.81, 127.62),
    (0, 12): (449.47, 172.38, 134.91),
    (0, 13): (483.27, 180.89, 141.84),
    (2, 9): (1900.65, 167.63, 119.00),
    (2, 10): (2103.99, 177.92, 127.49),
    (2, 11): (2306.32, 188.05, 135.95),
    (2, 12): (2507.85, 198.12, 144.00),
    (2, 13): (2709.01, 208.10, 152.29),
}


def sizes():
    header("seeds", "weight", "spans to", "count", "Aho-Corasick", "subset seed", "minimal")
    plan = Plan([Problem()])
    for (transitions, weight), printed in PRINTED_SIZES.items():
        longest = weight + (6 if transitions else 7)
        space = Space.of(plan.alphabet, weight, (weight, longest), transitions)
        seeds, table = unpack_seeds(space.seeds(np.arange(space.size))), plan.table(space.letters)
        averages = [
            mean(count_states(seed, table, name) for seed in seeds) for name in CONSTRUCTIONS
        ]
        cells = (
            f"{ours:.2f} ({theirs:.2f})" for ours, theirs in zip(averages, printed, strict=True)
        )
        row("subset" if transitions else "spaced", weight, longest, f"{len(seeds):,}", *cells)


def best_subset_seed(weight, options, seconds):
    """One span after another, while the next is likely to fit the time."""
    began, found, span, last = time.monotonic(), [], weight + 3, 0
    while (
        span < weight + 10 and time.monotonic() - began + last * growth(weight, span + 1) < seconds
    ):
        spans = f"{span + 1 if found else weight}-{(span := span + 1)}"
        run = gpuseed(f"search -w {weight} --transitions 2 -s {spans} --top 1 {options}")
        found, last = found + run.rows, run.seconds
    return max(found, key=lambda result: float(result["sensitivity"])), span


def growth(weight, span):
    """The ratio of candidates, times the cost of one more joker."""
    return 1.5 * math.comb(span - 2, weight - 1) / math.comb(span - 3, weight - 1)


def best_seeds(seconds):
    header(
        "model",
        "weight",
        "the paper's seed",
        "printed",
        "computed",
        "best found",
        "its value",
        "spans to",
    )
    for paper in csv.DictReader(BEST_SEEDS.read_text().splitlines(), delimiter="\t"):
        weight, options = int(paper["weight"]), paper["options"]
        (computed,) = gpuseed(f"eval '{paper['seed']}' {options}").rows
        if "@" in paper["seed"]:
            best, span = best_subset_seed(weight, options, seconds)
        else:
            span = weight + 10
            (best,) = gpuseed(f"search -w {weight} -s {weight}-{span} --top 1 {options}").rows
        same = paper["seed"] in (best["seed"], best.get("mirror"))
        values = [f"{float(result['sensitivity']):.6f}" for result in (computed, best)]
        row(
            paper["model"],
            weight,
            f"`{paper['seed']}`",
            paper["printed"],
            values[0],
            "the same" if same else f"`{best['seed']}`",
            values[1],
            span,
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=120, help="for each row of subset seeds")
    parser.add_argument("--only", choices=["sizes", "seeds"])
    options = parser.parse_args()
    describe_machine()
    if options.only != "seeds":
        sizes()
    if options.only != "sizes":
        best_seeds(options.seconds)


if __name__ == "__main__":
    main()
