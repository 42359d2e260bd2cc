"""The order of a table's columns on a terminal, and which of them a narrow one may hide.

A column that is not named here is never hidden.
"""

from __future__ import annotations

import math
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
# These may be hidden. The most useful come first.
_DETAILS = (
    *("density", "weight", "selectivity", "span", "missed", "worst_alignment", "identity"),
    *("length", "searched_to", "excluded_from", "windows", "windows_hit"),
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
    varying = {name for name in _DETAILS if len(set(columns.get(name, ()))) > 1}
    needed = {*keep, *(varying & set(PROBLEM_COLUMNS))}
    pairs = zip(columns.get("sensitivity", ()), columns.get("miss", ()), strict=False)
    if any(miss and round(hit, _DECIMALS) == 1 for hit, miss in pairs):
        needed.add("miss")
    groups = [["observed_low", "observed_high"]]
    if "conservation" in columns and not any(map(math.isnan, columns["conservation"])):
        # Conservation ranks every row. An estimated sensitivity goes only with its interval.
        groups.append(["sensitivity", "low", "high", "miss"])
    details = sorted(_DETAILS, key=lambda name: name not in varying)
    needed.update(*groups)
    groups += [[name] for name in (*details, *_DERIVABLE) if name not in needed]
    return [present for group in groups if (present := [one for one in group if one in columns])]
