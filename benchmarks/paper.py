"""Reproduces the tables of Kucherov, Noé and Roytberg (2006). Takes about an hour."""

import argparse
import csv
from pathlib import Path
from statistics import mean

import numpy as np
from common import describe_machine, gpuseed, header, row

from gpuseed import Problem
from gpuseed.automata.sizes import CONSTRUCTIONS, count_states
from gpuseed.planning.plan import Plan
from gpuseed.seeds.packed import unpack_seeds
from gpuseed.seeds.space import Space

BEST_SEEDS = Path(__file__).parents[1] / "tests" / "data" / "paper_best_seeds.tsv"
MODELS = ["B", "DT1", "DT2", "NT"]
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


def best_seeds(models):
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
        if paper["model"] not in models:
            continue
        weight, options = int(paper["weight"]), paper["options"]
        (computed,) = gpuseed(f"eval '{paper['seed']}' {options}").rows
        transitions = paper["seed"].count("@")
        span = weight + 10
        if transitions and paper["model"] != "B":
            span = max(weight + 8, len(paper["seed"]))
        search = (
            f"search -w {weight} --transitions {transitions} -s {weight}-{span} --top 1 {options}"
        )
        (best,) = gpuseed(search).rows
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
    parser.add_argument("--models", nargs="+", choices=MODELS, default=MODELS)
    parser.add_argument("--only", choices=["sizes", "seeds"])
    options = parser.parse_args()
    describe_machine()
    if options.only != "seeds":
        sizes()
    if options.only != "sizes":
        best_seeds(options.models)


if __name__ == "__main__":
    main()
