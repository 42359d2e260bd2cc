"""The best spaced seeds and families, as earlier searches found them.

benchmarks/atlas.py writes the table of seeds, and benchmarks/families.py that of families.
"""

from __future__ import annotations

import csv
import math
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from gpuseed.checks import check_int, check_number
from gpuseed.errors import InputError
from gpuseed.problem import Problem
from gpuseed.results import Results
from gpuseed.seeds.packed import mirrors, pack_seeds, spans
from gpuseed.seeds.ranges import Weight, check_weights

TABLE = Path(__file__).with_name("atlas.tsv")
FAMILIES = Path(__file__).with_name("atlas_families.tsv")
Entry = dict[str, str]


def atlas(
    weight: Weight | None = None,
    *,
    seeds: int = 1,
    identity: float | Iterable[float] | None = 0.7,
    length: int | Iterable[int] | None = 64,
) -> Results:
    """The most sensitive spaced seed or family that is known, for one hit and independent columns.

    No seed with a span up to `searched_to` is better, and none with a span from `excluded_from`
    on. `every_span` says that no span lies between the two. Nothing is proved of a family of
    several `seeds`. For weight, identity or length, None gives all that there are.
    """
    is_family = check_int(seeds, "seeds", 1) > 1
    with (FAMILIES if is_family else TABLE).open() as stream:
        entries = list(csv.DictReader(stream, delimiter="\t"))
    if is_family:
        entries = _chosen(entries, "seeds", seeds)
    if weight is not None:
        low, high, step = check_weights(weight)
        count = math.floor((high - low) / step) + 1
        entries = _chosen(entries, "weight", [low + at * step for at in range(count)])
    entries = _chosen(entries, "identity", identity)
    return _as_results(_chosen(entries, "length", length))


def _chosen(entries: list[Entry], name: str, wanted: float | Iterable[float] | None) -> list[Entry]:
    if wanted is None:
        return entries
    listed = (
        list(wanted) if isinstance(wanted, Iterable) and not isinstance(wanted, str) else [wanted]
    )
    values = {round(check_number(value, name, 0, math.inf), 9) for value in listed}
    known = sorted({float(entry[name]) for entry in entries})
    missing = sorted(values.difference(known))
    if not values:
        raise InputError(f"give at least one {name}")
    if missing:
        lacking = f"no {name} {missing[0]:.9g}"
        has = ", ".join(f"{value:g}" for value in known)
        if "seeds" in entries[0]:
            if name == "seeds":
                lacking = f"none of {missing[0]:.9g} seeds"
            raise InputError(
                f"for such families the atlas has {lacking}, only {has}; use `gpuseed design`"
            )
        if name == "weight":
            has = f"the whole numbers from {known[0]:g} to {known[-1]:g}"
        raise InputError(f"the atlas has {lacking}, only {has}; use `gpuseed search -s any`")
    return [entry for entry in entries if float(entry[name]) in values]


def _as_results(entries: list[Entry]) -> Results:
    def column(name: str, kind: type) -> np.ndarray:
        return np.array([kind(entry[name]) for entry in entries])

    seeds = pack_seeds(entry["seed"] for entry in entries)
    columns = {
        "seed": seeds,
        "sensitivity": column("sensitivity", float),
        "miss": column("miss", float),
        "weight": column("weight", float),
        "span": spans(seeds),
        "identity": column("identity", float),
        "length": column("length", int),
        "log10_miss": column("log10_miss", float),
    }
    if "searched_to" in entries[0]:
        columns |= {
            "every_span": column("searched_to", int) + 1 >= column("excluded_from", int),
            "searched_to": column("searched_to", int),
            "excluded_from": column("excluded_from", int),
            "mirror": mirrors(seeds),
        }
    settings = list(zip(columns["identity"].tolist(), columns["length"].tolist(), strict=True))
    distinct = list(dict.fromkeys(settings))
    problems = [Problem(identity=identity, length=length) for identity, length in distinct]
    numbers = np.array([distinct.index(setting) for setting in settings])
    return Results(columns, problems, "atlas", len(entries), _problem_numbers=numbers)
