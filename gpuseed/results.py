"""What the computing functions return."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuseed.errors import EngineError
from gpuseed.problem import Problem

Column = NDArray[Any]


def object_column(values: Sequence[Any]) -> Column:
    """A column of Python objects, even if they are sequences."""
    return np.fromiter(values, dtype=object, count=len(values))


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    """A table with a row for each seed. `results["name"]` is a column, as a NumPy array.

    Attributes:
        problems: What was asked of the seeds.
        engine: What computed the values.
        candidates: How many seeds or families were considered.
    """

    _columns: Mapping[str, Column]
    problems: Sequence[Problem]
    engine: str
    candidates: int
    _settings: Mapping[str, Any] = field(default_factory=dict)  # How the candidates were chosen.

    def __post_init__(self) -> None:
        # Programs may read the older columns by their place, so this one follows them all.
        columns = dict(self._columns)
        if "log10_miss" in columns:
            columns["log10_miss"] = columns.pop("log10_miss")
        object.__setattr__(self, "_columns", columns)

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
        """Right however small the miss is; -inf where nothing is missed."""
        return self["log10_miss"]

    @property
    def weight(self) -> NDArray[np.float64]:
        return self["weight"]

    @property
    def span(self) -> NDArray[np.int64]:
        return self["span"]

    def __len__(self) -> int:
        return len(self._columns["seed"])

    def __getitem__(self, name: str) -> Column:
        if not isinstance(name, str) or name not in self._columns:
            raise KeyError(f"{name!r} is none of the columns {self.columns}; list() gives the rows")
        column = self._columns[name]
        return column.astype(np.str_) if column.dtype.kind == "S" else column

    def __iter__(self) -> Iterator[dict[str, Any]]:
        """The rows, as dictionaries."""
        for first in range(0, len(self), 4096):
            part = take(self, slice(first, first + 4096)).to_dict()
            yield from (
                dict(zip(part, row, strict=True)) for row in zip(*part.values(), strict=True)
            )

    def __repr__(self) -> str:
        first = f", first {self._columns['seed'][0].decode()}" if len(self) else ""
        return f"<Results: {len(self):,} rows of {', '.join(self.columns)}{first}>"

    def to_dict(self) -> dict[str, list[Any]]:
        """A list for each column, which any data frame library accepts."""
        return {name: self[name].tolist() for name in self._columns}

    def to_pandas(self) -> Any:
        try:
            import pandas
        except ImportError:
            raise EngineError("to_pandas needs pandas; run: pip install pandas") from None
        return pandas.DataFrame(self.to_dict())


def take(results: Results, rows: Any) -> Results:
    return replace(results, _columns={name: col[rows] for name, col in results._columns.items()})


def problem_numbers(results: Results) -> NDArray[np.int64]:
    """For each row, the place of its problem in `results.problems`."""
    return np.arange(len(results)) % len(results.problems)


def with_columns(results: Results, **columns: Column) -> Results:
    return replace(results, _columns={**results._columns, **columns})
