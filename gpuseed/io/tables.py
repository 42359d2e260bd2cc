"""Results as an aligned table, TSV, CSV or JSON."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from gpuseed.checks import check_choice, check_type
from gpuseed.display import cell_text, text_table
from gpuseed.io.text import PathLike, name_of, whole_file
from gpuseed.results import Column, Results, columns_for_reading, object_column
from gpuseed.version import __version__

FORMATS = ("table", "tsv", "csv", "json")
_ROWS_AT_ONCE = 1 << 14
_MONTH = (
    "(jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?"
    "|oct(ober)?|(nov|dec)(ember)?)"
)
_CHANGED_BY_A_SPREADSHEET = (
    r"[=+\-@\t\r].*",  # Formulas.
    r" *\(?[-+$€£]? ?[.,]?\d[\d., ]*(e[-+]?\d+)?[%$€£]?\)? *",  # Numbers.
    r" *\d+([-/:. T]+\d+)+ ?([ap]m)? *|\d+ ?[ap]m",  # Dates, times and fractions.
    rf"(\d+[-/. ]*)?{_MONTH}[-/., ]*\d[-/., \d]*|\d+[-/. ]*{_MONTH}",  # Such as the gene SEPT2.
    r"true|false|#(n/a|name\?|null!|num!|ref!|value!|div/0!)",
)
# Such text gets a leading apostrophe in CSV, and reading drops one again.
FORMULA = re.compile(f"'*({'|'.join(_CHANGED_BY_A_SPREADSHEET)})$", re.IGNORECASE | re.DOTALL)


def _quoted(cell: str, delimiter: str) -> str:
    plain = not any(mark in cell for mark in (delimiter, '"', "\n", "\r"))
    return cell if plain else '"' + cell.replace('"', '""') + '"'


def _float_cells(column: Column) -> list[str]:
    """As `cell_text` writes them, but all at once, which is several times as fast."""
    text = repr(column.tolist())[1:-1] + ", "
    return text.replace(".0,", ",").replace("nan", "").split(", ")[:-1]


def _cells(column: Column, delimiter: str) -> list[str]:
    kind = column.dtype.kind
    if kind == "O" and all(type(value) is int for value in column.tolist()):
        return list(map(str, column.tolist()))
    if kind == "O" and len(column) > 1 and all(value is column[0] for value in column.tolist()):
        return _cells(column[:1], delimiter) * len(column)
    if kind in "fi" and len(column) > 1 and (column == column[0]).all():
        return _cells(column[:1], delimiter) * len(column)  # As weights and spans often are.
    if kind == "f":
        return _float_cells(column)
    values = column.tolist()
    if kind == "i":
        return list(map(str, values))
    if kind == "S":
        values = b"\n".join(values).decode().split("\n")
        if delimiter == "\t":
            return list(values)
    if delimiter == ",":
        values = ["'" + v if isinstance(v, str) and FORMULA.match(v) else v for v in values]
    return [_quoted(cell_text(value), delimiter) for value in values]


def tsv_rows(columns: Sequence[Column], delimiter: str = "\t") -> bytes:
    if len(columns[0]) == 0:
        return b""
    rows = zip(*(_cells(column, delimiter) for column in columns), strict=True)
    # A name from JSON, or a file's name that is not UTF-8, can hold half of a surrogate pair.
    return "\n".join([*map(delimiter.join, rows), ""]).encode(errors="backslashreplace")


def _is_not_finite(value: Any) -> bool:
    return isinstance(value, float) and not math.isfinite(value)


def _json(kind: str, head: Mapping[str, Any], rows: Iterable[Mapping[str, Any]]) -> Iterator[bytes]:
    import json

    head = {"schema": f"gpuseed.{kind}/1", "version": __version__, **head}
    lines = [f"  {json.dumps(key)}: {json.dumps(value)},\n" for key, value in head.items()]
    yield ("{\n" + "".join(lines) + '  "results": [').encode()
    for at, row in enumerate(rows):
        finite = {name: None if _is_not_finite(value) else value for name, value in row.items()}
        separator = "," if at else ""
        yield f"{separator}\n    {json.dumps(finite)}".encode()
    yield b"\n  ]\n}\n"


def _delimited(columns: Mapping[str, Column], format: str) -> Iterator[bytes]:
    delimiter = "\t" if format == "tsv" else ","
    yield delimiter.join(columns).encode() + b"\n"
    rows = len(next(iter(columns.values())))
    for first in range(0, rows, _ROWS_AT_ONCE):
        part = [column[first : first + _ROWS_AT_ONCE] for column in columns.values()]
        yield tsv_rows(part, delimiter)


def _render_results(results: Results, format: str) -> Iterable[bytes]:
    if format == "table":
        return [text_table(columns_for_reading(results)).encode()]
    if format != "json":
        return _delimited(results._columns, format)
    from gpuseed.io.documents import problem_document

    problems = [problem_document(problem) for problem in results.problems]
    head: dict[str, Any] = {"problem": problems[0]}
    if len(problems) > 1:
        head["problems"] = problems
    head |= {
        "engine": results.engine,
        "candidates": results.candidates,
        "settings": results._settings,
    }
    return _json("results", head, results)


def render_listing(rows: Sequence[Mapping[str, Any]], kind: str, format: str) -> bytes:
    """A short table that is not a `Results`, such as the presets. `kind` names its JSON schema."""
    if format == "json":
        return b"".join(_json(kind, {}, rows))
    columns = {name: [row[name] for row in rows] for name in rows[0]}
    if format == "table":
        return text_table(columns).encode()
    arrays = {name: object_column(values) for name, values in columns.items()}
    return b"".join(_delimited(arrays, format))


def format_for(path: PathLike) -> str:
    suffix = name_of(path).lower().rpartition(".")[2]
    return suffix if suffix in ("csv", "json") else "tsv"


def save_results(results: Results, path: PathLike, format: str | None = None) -> None:
    """Write "table", "tsv", "csv" or "json". By default the suffix decides, and otherwise TSV."""
    check_type(results, Results, "results")
    if format is not None:
        check_choice(format, "format", FORMATS)
    with whole_file(path) as stream:
        stream.writelines(_render_results(results, format or format_for(path)))
