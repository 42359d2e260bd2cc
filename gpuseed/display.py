"""Values as text: cells, tables for people to read, and short descriptions of objects."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

# Each unit of time, its length in seconds, and the count at which the next unit takes over.
_UNITS = (("s", 1, 120), ("min", 60, 120), ("h", 3600, 48), ("days", 86400, 730))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def cell_text(value: Any) -> str:
    """A value as TSV and CSV hold it, in full precision."""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float):
        return "" if math.isnan(value) else repr(value).removesuffix(".0")
    if isinstance(value, tuple):
        return "-".join(f"{end:.6f}" for end in value)
    if isinstance(value, list):
        return ",".join(map(cell_text, value))
    return "" if value is None else str(value)


def readable_cell(column: str, value: Any) -> str:
    """A value as tables show it: numbers rounded, and control characters escaped."""
    if not isinstance(value, float) or math.isnan(value):
        return "".join(c if c.isprintable() else repr(c)[1:-1] for c in cell_text(value))
    if column in ("weight", "identity", "p_transition", "p_indel", "density", "seconds"):
        return f"{value:g}"
    if column == "selectivity":
        return f"{value:.3e}"
    return f"{value:.6f}" if abs(value) >= 1e-3 or value == 0 else f"{value:.5e}"


def is_numeric(values: Sequence[Any]) -> bool:
    return all(type(value) in (int, float) for value in values)


def _cells(column: str, values: Sequence[Any], widest: int | None) -> list[str]:
    cells = [readable_cell(column, value) for value in values]
    if widest is None:
        return cells
    return [cell if len(cell) <= widest else cell[: widest - 3] + "..." for cell in cells]


def text_table(columns: Mapping[str, Sequence[Any]], widest: int | None = None) -> str:
    """Numbers to the right, text to the left. Cells are cut to `widest` characters."""
    padded = []
    for name, values in columns.items():
        cells = [name, *_cells(name, values, widest)]
        width = max(map(len, cells))
        pad = str.rjust if is_numeric(values) else str.ljust
        padded.append([pad(cell, width) for cell in cells])
    return "".join("  ".join(row).rstrip() + "\n" for row in zip(*padded, strict=True))


def html_table(columns: Mapping[str, Sequence[Any]], widest: int | None = None) -> str:
    """`text_table` for a notebook. A monospaced font keeps the letters of seeds aligned."""
    from html import escape

    tagged = []
    for name, values in columns.items():
        style = f'style="text-align: {"right" if is_numeric(values) else "left"}"'
        # Notebooks leave <code> alone, and would otherwise read $...$ as mathematics.
        cells = [
            f"<td {style}><code>{escape(cell)}</code></td>" for cell in _cells(name, values, widest)
        ]
        tagged.append([f"<th {style}>{escape(name)}</th>", *cells])
    head, *body = [f"<tr>{''.join(row)}</tr>" for row in zip(*tagged, strict=True)]
    return f"<table><thead>{head}</thead><tbody>{''.join(body)}</tbody></table>"


def changed_fields(value: Any) -> dict[str, Any]:
    """The fields of a dataclass that are not at their default."""
    changed = {}
    for one in fields(value):
        if getattr(value, one.name) != one.default:
            changed[one.name] = getattr(value, one.name)
    return changed


def short_repr(value: Any) -> str:
    """A dataclass's repr, without the fields that are at their default."""
    arguments = [f"{name}={given!r}" for name, given in changed_fields(value).items()]
    return f"{type(value).__name__}({', '.join(arguments)})"


def duration(seconds: float) -> str:
    for unit, size, limit in _UNITS:
        if seconds < size * limit:
            return f"{seconds / size:.1f} {unit}"
    return f"{seconds / 31_557_600:,.0f} years"
