"""`Results`, the table that evaluations, searches and designs return."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from gpuseed.checks import set_fields
from gpuseed.display import html_table, text_table
from gpuseed.errors import EngineError
from gpuseed.problem import Problem
from gpuseed.rules.hit_rule import OPTIONS

Column = NDArray[Any]
_ROWS_SHOWN = 10
_WIDEST_CELL = 80
_ROWS_AT_ONCE = 4096
TARGET_COLUMNS = ("max_mismatches", "min_score")
# The columns that tell apart the rows of one seed.
PROBLEM_COLUMNS = (
    *("aligner", "model", "identity", "length", "p_transition", "p_indel"),
    *OPTIONS,
    *TARGET_COLUMNS,
)
# Programs may read columns by position, so those added in later releases go last, in this order.
_LAST_COLUMNS = (
    "aligner",
    *OPTIONS,
    *TARGET_COLUMNS,
    "p_transition",
    "p_indel",
    "density",
    "conservation",
    "conservation_low",
    "conservation_high",
    "least_hits",
    "least_coverage",
    "worst_alignment",
    "log10_miss",
    "model",
)


def object_column(values: Sequence[Any]) -> Column:
    """A column of Python objects, even if they are sequences."""
    return np.fromiter(values, dtype=object, count=len(values))


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    """A table with a row for each seed.

    `results["name"]` is a column, as a NumPy array, and `results[0]` a row, as a dictionary. A
    slice, a list of row numbers or a mask gives the Results of those rows.

    Attributes:
        problems: The problems that the seeds were evaluated under.
        engine: The name of the engine that computed the values.
        candidates: How many seeds or families were considered.
    """

    _columns: Mapping[str, Column]
    problems: Sequence[Problem]
    engine: str
    candidates: int
    _settings: Mapping[str, Any] = field(default_factory=dict)  # How the candidates were chosen.
    _problem_numbers: NDArray[np.int64] | None = None  # If rows do not cycle through the problems.

    def __post_init__(self) -> None:
        columns = dict(self._columns)
        for name in _LAST_COLUMNS:
            if name in columns:
                columns[name] = columns.pop(name)
        set_fields(self, _columns=columns)

    @property
    def columns(self) -> list[str]:
        return list(self._columns)

    @property
    def seed(self) -> list[str]:
        seeds: list[str] = self["seed"].tolist()
        return seeds

    @property
    def sensitivity(self) -> NDArray[np.float64]:
        return self["sensitivity"]

    @property
    def miss(self) -> NDArray[np.float64]:
        """1 - sensitivity, with full relative precision."""
        return self["miss"]

    @property
    def log10_miss(self) -> NDArray[np.float64]:
        """Accurate even where `miss` underflows to 0; -inf where nothing is missed."""
        return self["log10_miss"]

    @property
    def weight(self) -> NDArray[np.float64]:
        return self["weight"]

    @property
    def span(self) -> NDArray[np.int64]:
        return self["span"]

    @property
    def spans_searched(self) -> tuple[int, int] | None:
        """After a search with `span="any"`: the shortest and longest span that it tried."""
        return self._settings.get("spans_searched")

    @property
    def spans_excluded(self) -> tuple[int, int] | None:
        """The range of longer spans, if they are proved to hold no seed good enough to list."""
        return self._settings.get("spans_excluded")

    @property
    def verdict(self) -> str | None:
        """After `design`, or a lossless search that found none: what was proved, in words."""
        return self._settings.get("verdict")

    def __len__(self) -> int:
        return len(self._columns["seed"])

    def __getattr__(self, name: str) -> Column:
        """A column that has no property of its own, as in `results.selectivity`."""
        if name.startswith("_") or name not in self._columns:
            raise AttributeError(f"Results has no attribute or column {name!r}")
        return self[name]

    def __contains__(self, item: object) -> bool:
        """Looks for a string among the column names, and for anything else among the rows."""
        return item in self._columns if isinstance(item, str) else item in list(self)

    @overload
    def __getitem__(self, key: str) -> Column: ...
    @overload
    def __getitem__(self, key: int) -> dict[str, Any]: ...
    @overload
    def __getitem__(self, key: slice | list[int] | NDArray[Any]) -> Results: ...
    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, str):
            if key not in self._columns:
                raise KeyError(f"{key!r} is none of the columns {self.columns}")
            column = self._columns[key]
            return column.astype(np.str_) if column.dtype.kind == "S" else column
        if isinstance(key, int | np.integer):
            if not -len(self) <= key < len(self):
                raise IndexError(f"there is no row {key} among {len(self):,} rows")
            return next(iter(self._take(np.array([int(key) % len(self)]))))
        if isinstance(key, slice):
            return self._take(np.arange(*key.indices(len(self))))
        rows = np.asarray(key)
        if rows.ndim != 1 or (len(rows) and rows.dtype.kind not in "biu"):
            raise KeyError(f"{key!r} is neither a column's name nor a choice of rows")
        return self._take(np.arange(len(self))[key])

    def _take(self, rows: NDArray[np.int64]) -> Results:
        columns = {name: column[rows] for name, column in self._columns.items()}
        return replace(self, _columns=columns, _problem_numbers=problem_numbers(self, rows))

    def __iter__(self) -> Iterator[dict[str, Any]]:
        """The rows, as dictionaries."""
        for first in range(0, len(self), _ROWS_AT_ONCE):
            part = self[first : first + _ROWS_AT_ONCE].to_dict()
            for row in zip(*part.values(), strict=True):
                yield dict(zip(part, row, strict=True))

    def __repr__(self) -> str:
        table = text_table(columns_for_reading(self[:_ROWS_SHOWN]), _WIDEST_CELL)
        return (table + self._remark()).rstrip("\n")

    def _repr_html_(self) -> str:
        return html_table(columns_for_reading(self[:_ROWS_SHOWN]), _WIDEST_CELL) + self._remark()

    def _remark(self) -> str:
        if len(self) <= _ROWS_SHOWN:
            return ""
        return f"[the first {_ROWS_SHOWN} of {len(self):,} rows]"

    def to_dict(self) -> dict[str, list[Any]]:
        """A list for each column, which any data frame library accepts."""
        return {name: self[name].tolist() for name in self._columns}

    def to_pandas(self) -> Any:
        try:
            import pandas
        except ImportError:
            raise EngineError("to_pandas needs pandas; run: pip install pandas") from None
        return pandas.DataFrame(self.to_dict())


def columns_for_reading(results: Results) -> dict[str, list[Any]]:
    """The columns that a table shows: all but `log10_miss`, unless some `miss` underflowed."""
    columns = results.to_dict()
    underflows = (results.miss == 0) & np.isfinite(results.log10_miss)
    if not underflows.any():
        del columns["log10_miss"]
    return columns


def problem_numbers(results: Results, rows: NDArray[np.int64] | None = None) -> NDArray[np.int64]:
    """For each of `rows`, by default all, the place of its problem in `results.problems`."""
    if rows is None:
        rows = np.arange(len(results))
    if results._problem_numbers is None:
        return rows % len(results.problems)
    return results._problem_numbers[rows]


def with_columns(results: Results, **columns: Column) -> Results:
    return replace(results, _columns={**results._columns, **columns})
