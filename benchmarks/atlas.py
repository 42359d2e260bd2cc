"""Writes gpuseed/search/atlas.tsv. Run it again with the same folder, and it proves more."""

import argparse
import contextlib
import csv
import json
import math
import time
import warnings
from collections import defaultdict
from functools import cache
from itertools import product
from pathlib import Path

from common import describe_machine, header, row

import gpuseed
from gpuseed.engines.choice import choose_engine
from gpuseed.planning.plan import Plan
from gpuseed.search.atlas import TABLE
from gpuseed.search.best import Best
from gpuseed.search.pilot import EFFORT, climb
from gpuseed.seeds.packed import pack_seeds, unpack_seeds
from gpuseed.threads import usable_cores

LENGTHS, IDENTITIES, WEIGHTS = (64, 100, 150), (0.7, 0.8, 0.9), range(8, 33)
MOST_PER_SECOND = 1e8 * usable_cores()  # A larger proof would take too much of the time.


class Cell:
    def __init__(self, folder, length, identity, weight):
        self.problem = gpuseed.Problem(identity=identity, length=length)
        self.labels = {"length": length, "identity": identity, "weight": weight}
        self.shape = {"weight": weight, "span": "any", "top": 1}
        self.folder = Path(folder) / f"l{length}-p{identity}-w{weight}"
        self.file = self.folder / "checkpoint.json"
        # However long it takes, a search goes to ten jokers, if that is not too many candidates.
        self.fewest = math.comb(weight + 9, weight - 1)
        if length > 64 or weight > 20:
            self.fewest = min(self.fewest, 200_000)
        self.climbed = climb(self.whole(200), EFFORT)
        if self.file.exists():
            self.shape["span"] = json.loads(self.file.read_text())["job"]["span"]

    def begin(self, seconds, scheduler):
        self.search(seconds, scheduler)
        if not self.file.exists():  # It was refused: too many seeds, or too large ones.
            self.shape["span"] = (self.shape["weight"], self.shape["weight"] + 20)
            self.search(seconds, scheduler)

    def search(self, seconds, scheduler):
        """Returns the seconds that it took."""
        began = time.monotonic()
        first_report = cache(time.monotonic)

        def progress(done, _):
            if time.monotonic() > first_report() + seconds and done > self.fewest:
                raise TimeoutError

        with contextlib.suppress(TimeoutError, gpuseed.LimitError):
            gpuseed.exhaustive_search(
                self.problem,
                **self.shape,
                checkpoint=self.folder,
                progress=progress,
                client=scheduler,
            )
        return time.monotonic() - began

    @property
    def state(self):
        return json.loads(self.file.read_text())["state"]

    def whole(self, top):
        plan = Plan([self.problem])
        return Best(plan, Best.space_of(plan, self.shape["weight"], "any", 0, None, False), top)

    def good_seeds(self):
        """Where the proof is not finished, a wide climb may find a better seed than it has."""
        return self.state["seeds"] + unpack_seeds(self.climbed.seeds[:1])

    def entry(self, seeds):
        (best,) = gpuseed.rank(seeds, self.problem, top=1)
        search = self.whole(1)
        search = search.narrowed(search.score(choose_engine(), pack_seeds([best["seed"]])))
        done = [one.span for one in search.space.iter_segments() if one.end <= self.state["done"]]
        values = {name: best[name] for name in ("seed", "sensitivity", "miss", "log10_miss")}
        spans = {"searched_to": max(done), "excluded_from": search.space.span.high + 1}
        return {**self.labels, **values, **spans}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", help="for the checkpoints")
    parser.add_argument("--each", type=float, default=2, help="seconds for each new entry")
    parser.add_argument("--seconds", type=float, default=3600, help="in all")
    parser.add_argument("--scheduler", help="the address of a Dask scheduler")
    options = parser.parse_args()
    warnings.simplefilter("ignore", gpuseed.GpuseedWarning)
    describe_machine()
    deadline = time.monotonic() + options.seconds
    cells = [Cell(options.folder, *labels) for labels in product(LENGTHS, IDENTITIES, WEIGHTS)]
    forecasts = {}
    by_weight = defaultdict(list)
    for cell in cells:
        if not cell.file.exists() or cell.state["done"] < cell.fewest:
            cell.begin(options.each, options.scheduler)
        by_weight[cell.shape["weight"]] += cell.good_seeds()
        is_whole = cell.shape["span"] == "any"
        if (
            is_whole
            and cell.state["done"] < cell.state["total"] < MOST_PER_SECOND * options.seconds
        ):
            with contextlib.suppress(gpuseed.LimitError):
                forecasts[cell] = gpuseed.forecast_search(cell.problem, **cell.shape).seconds
    write(cells, by_weight)
    # The rest of the time goes to the proofs that are nearest to their end.
    header("length", "identity", "weight", "forecast", "seconds")
    for cell in sorted(forecasts, key=forecasts.get):
        left = deadline - time.monotonic()
        if forecasts[cell] < left:
            seconds = cell.search(left, options.scheduler)
            by_weight[cell.shape["weight"]] += cell.state["seeds"]
            row(*cell.labels.values(), f"{forecasts[cell]:.0f}", f"{seconds + options.each:.0f}")
    write(cells, by_weight)


def write(cells, by_weight):
    entries = [cell.entry(by_weight[cell.shape["weight"]]) for cell in cells]
    with TABLE.open("w") as stream:
        writer = csv.DictWriter(stream, entries[0], delimiter="\t", lineterminator="\n")
        writer.writeheader()
        writer.writerows(entries)


if __name__ == "__main__":
    main()
