"""Results as an aligned table, TSV, CSV or JSON."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from gpuseed.checks import check_type, quoted
from gpuseed.errors import InputError
from gpuseed.io.text import PathLike, name_of, whole_file
from gpuseed.results import Column, Results, object_column
from gpuseed.seeds.packed import unpack_seeds
from gpuseed.version import __version__

FORMATS = ("table", "tsv", "csv", "json")
_ROWS_AT_ONCE = 1 << 14
# What a spreadsheet would take for a formula or a number. Reading drops one apostrophe again.
FORMULA = re.compile(r"'*([=+\-@\t\r]|\d+$)")


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float):
        return "" if math.isnan(value) else repr(value).removesuffix(".0")
    if isinstance(value, tuple):
        return "-".join(f"{end:.6f}" for end in value)
    if isinstance(value, list):
        return ",".join(map(_text, value))
    return "" if value is None else str(value)


def _quoted(cell: str, delimiter: str) -> str:
    plain = not any(mark in cell for mark in (delimiter, '"', "\n", "\r"))
    return cell if plain else '"' + cell.replace('"', '""') + '"'


def _cells(column: Column, delimiter: str) -> list[str]:
    values, kind = column.tolist(), column.dtype.kind
    if kind == "f":
        return (
            (repr(values)[1:-1] + ", ")
            .replace(".0,", ",")
            .replace("nan", "")
            .split(", ")[: len(values)]
        )
    if kind == "S":
        values = b"\n".join(values).decode().split("\n")[: len(values)]
    if kind == "i" or (kind == "S" and delimiter == "\t"):
        return list(map(str, values))
    if delimiter == ",":
        values = ["'" + v if isinstance(v, str) and FORMULA.match(v) else v for v in values]
    return [_quoted(_text(value), delimiter) for value in values]


def tsv_rows(columns: Sequence[Column], delimiter: str = "\t") -> bytes:
    rows = zip(*(_cells(column, delimiter) for column in columns), strict=True)
    # A name from JSON, or a file's name that is not UTF-8, can hold half of a surrogate pair.
    return "\n".join([*map(delimiter.join, rows), ""]).encode(errors="backslashreplace")


def _for_reading(name: str, value: Any) -> str:
    if not isinstance(value, float) or math.isnan(value):
        return "".join(c if c.isprintable() else repr(c)[1:-1] for c in _text(value))
    if name in ("weight", "identity", "seconds"):
        return f"{value:g}"
    if name == "selectivity":
        return f"{value:.3e}"
    return f"{value:.6f}" if abs(value) >= 1e-3 or value == 0 else f"{value:.5e}"


def _aligned(columns: Mapping[str, Column]) -> str:
    """Numbers to the right, text to the left."""
    padded = []
    for name, column in columns.items():
        values = unpack_seeds(column) if column.dtype.kind == "S" else column.tolist()
        cells = [name, *(_for_reading(name, value) for value in values)]
        numeric = all(type(value) in (int, float) for value in values)
        width = max(map(len, cells))
        padded.append([cell.rjust(width) if numeric else cell.ljust(width) for cell in cells])
    return "".join("  ".join(row).rstrip() + "\n" for row in zip(*padded, strict=True))


def _is_not_finite(value: Any) -> bool:
    return isinstance(value, float) and not math.isfinite(value)


def _json(kind: str, head: Mapping[str, Any], rows: Iterable[Mapping[str, Any]]) -> Iterator[bytes]:
    import json

    head = {"schema": f"gpuseed.{kind}/1", "version": __version__, **head}
    lines = [f"  {json.dumps(key)}: {json.dumps(value)},\n" for key, value in head.items()]
    yield ("{\n" + "".join(lines) + '  "results": [').encode()
    for at, row in enumerate(rows):
        finite = {name: None if _is_not_finite(value) else value for name, value in row.items()}
        yield f"{',' if at else ''}\n    {json.dumps(finite)}".encode()
    yield b"\n  ]\n}\n"


def _render(columns: Mapping[str, Column], format: str) -> Iterator[bytes]:
    if format == "table":
        yield _aligned(columns).encode()
        return
    delimiter = "\t" if format == "tsv" else ","
    yield delimiter.join(columns).encode() + b"\n"
    for first in range(0, len(next(iter(columns.values()))), _ROWS_AT_ONCE):
        yield tsv_rows(
            [column[first : first + _ROWS_AT_ONCE] for column in columns.values()], delimiter
        )


def _render_results(results: Results, format: str) -> Iterator[bytes]:
    if format != "json":
        columns = dict(results._columns)
        underflows = (results.miss == 0) & np.isfinite(results.log10_miss)
        if format == "table" and not underflows.any():  # To a reader it would only repeat `miss`.
            del columns["log10_miss"]
        return _render(columns, format)
    from gpuseed.io.documents import problem_document

    problems = [problem_document(problem) for problem in results.problems]
    head = {"problem": problems[0], **({"problems": problems} if len(problems) > 1 else {})}
    run = {
        "engine": results.engine,
        "candidates": results.candidates,
        "settings": results._settings,
    }
    return _json("results", {**head, **run}, results)


def render_listing(rows: Sequence[Mapping[str, Any]], kind: str, format: str) -> bytes:
    """A few rows that are not sensitivities."""
    columns = {name: object_column([row[name] for row in rows]) for name in rows[0]}
    return b"".join(_json(kind, {}, rows) if format == "json" else _render(columns, format))


def format_for(path: PathLike) -> str:
    suffix = name_of(path).lower().rpartition(".")[2]
    return suffix if suffix in ("csv", "json") else "tsv"


def save_results(results: Results, path: PathLike, format: str | None = None) -> None:
    """Write "table", "tsv", "csv" or "json". By default the suffix decides, and otherwise TSV."""
    check_type(results, Results, "results")
    if format is not None and format not in FORMATS:
        raise InputError(f"unknown format {quoted(format)}; choose from {', '.join(FORMATS)}")
    with whole_file(path) as stream:
        stream.writelines(_render_results(results, format or format_for(path)))
