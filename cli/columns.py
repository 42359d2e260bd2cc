"""The order of a table's columns on a terminal, and which of them a narrow one may hide.

A column that is not named here is never hidden.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from gpuseed.results import PROBLEM_COLUMNS

Columns = Mapping[str, Sequence[Any]]

_DECIMALS = 6  # Of a sensitivity in a table.
_NAMES = ("seed", "name")
# What rows are ranked by, in the order of the sort keys, each with its interval.
_VALUES = (
    *("least_hits", "least_coverage", "lossless"),
    *("conservation", "conservation_low", "conservation_high"),
    *("sensitivity", "low", "high"),
    *("observed", "observed_low", "observed_high"),
)
# These may be hidden, each group as a whole. The most useful come first.
_DETAILS = (
    *("aligner", "missed", "worst_alignment", "density", "weight", "selectivity", "span"),
    *("identity", "length", "searched_to excluded_from", "windows_hit windows"),
    *("leaves_out", "hit_rule", "source"),
)
_DERIVABLE = ("miss", "mirror", "estimate")


def in_reading_order(columns: Columns) -> list[str]:
    """Seed and name, then what tells a seed's rows apart, then the values, then the rest."""
    first = [name for name in columns if name in _NAMES]
    if "sensitivity" in columns:
        first += [name for name in (*PROBLEM_COLUMNS, *_VALUES) if name in columns]
    return list(dict.fromkeys([*first, *columns]))


def optional_columns(columns: Columns, keep: Collection[str] = ()) -> list[list[str]]:
    """Groups that are shown or hidden together, the most useful first. None is among `keep`."""
    distinct = {name: set(map(str, values)) for name, values in columns.items()}
    needed = {*keep, *(name for name in PROBLEM_COLUMNS if len(distinct.get(name, ())) > 1)}
    pairs = zip(columns.get("sensitivity", ()), columns.get("miss", ()), strict=False)
    if any(miss and round(hit, _DECIMALS) == 1 for hit, miss in pairs):
        needed.add("miss")
    groups = [["observed_low", "observed_high"]]
    if "conservation" in columns and "nan" not in distinct["conservation"]:
        # Conservation ranks every row. An estimated sensitivity goes only with its interval.
        groups.append(["sensitivity", "low", "high", "miss"])
    needed.update(*groups)

    def dullness(group: str) -> tuple[bool, bool]:
        """Columns that vary are the most useful, then constant ones, then empty ones."""
        cells = distinct.get(group.split()[0], set())
        return cells == {""}, len(cells) < 2

    ranked = (*sorted(_DETAILS, key=dullness), *_DERIVABLE)
    groups += [group.split() for group in ranked if group not in needed]
    return [[name for name in group if name in columns] for group in groups]
