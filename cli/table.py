"""Tables that fit a terminal. Widths count its character cells, of which a CJK letter takes two."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from itertools import zip_longest

from gpuseed.display import is_numeric, readable_cell

from .columns import Columns, in_reading_order, optional_columns

_CONTINUED = "\\"  # Ends a line that breaks inside a seed or a word.
_PROSE_WIDTH = 30  # Longer text is folded, rather than another column hidden.
_NARROWEST_BREAK = 16  # Shorter seeds and words are never broken in a column.
# The pieces between which a line may break: in text, in a family, and in a heading.
_WORD = re.compile(r"[^ ,:]+[,:]? *|[ ,:]")
_MEMBER = re.compile(r"[^,]+,?|,")
_HEADING_WORD = re.compile(r"[^_]+_?|_")


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def _folded(text: str, width: int, pieces: re.Pattern[str]) -> list[str]:
    """The lines of one cell. A family that needs several has one member on each."""
    if _width(text) <= width:
        return [text]
    lines = [""]
    for piece in pieces.findall(text):
        if lines[-1] and (pieces is _MEMBER or _width(lines[-1] + piece.rstrip()) > width):
            lines.append("")
        if _width(piece.rstrip()) <= width:
            lines[-1] += piece
            continue
        for letter in piece.rstrip():
            if _width(lines[-1] + letter + _CONTINUED) > width:
                lines[-1] += _CONTINUED
                lines.append("")
            lines[-1] += letter
        lines[-1] += piece[len(piece.rstrip()) :]
    return [line.rstrip() for line in lines]


class _Column:
    """A heading and its cells as text, and the widths that they can take.

    Attributes:
        full: Every cell has one line.
        snug: Only families, long prose and the headings of intervals are folded.
        unbroken: Anything is folded, but no seed, word or number is broken.
        width: The one chosen so far, which starts at the least that is readable.
    """

    def __init__(self, name: str, values: Sequence[object]) -> None:
        self.cells = [name, *(readable_cell(name, value) for value in values)]
        self.pieces = _MEMBER if name in ("seed", "mirror") else _WORD
        self.is_numeric = is_numeric(values)
        pieces = _HEADING_WORD.findall(name)
        pieces += [piece for cell in self.cells[1:] for piece in self.pieces.findall(cell)]
        self.unbroken = max(_width(piece.rstrip()) for piece in pieces)
        self.full = max(map(_width, self.cells))
        folds_readily = self.pieces is _MEMBER or name.endswith(("_low", "_high"))
        self.snug = max(self.unbroken, 0 if folds_readily else min(self.full, _PROSE_WIDTH))
        self.width = self.unbroken if self.is_numeric else min(self.unbroken, _NARROWEST_BREAK)

    def lines(self, row: int) -> list[str]:
        lines = _folded(self.cells[row], self.width, self.pieces if row else _HEADING_WORD)
        if self.is_numeric:
            return [line.rjust(self.width) for line in lines]
        return [line + " " * (self.width - _width(line)) for line in lines]


def _total(widths: list[int], gap: int = 2) -> int:
    return sum(widths) + gap * (len(widths) - 1)


def _rows(columns: list[_Column], width: int) -> list[str]:
    """The lines of the table, after the spare room is shared among its columns."""
    gap = 2 if _total([column.unbroken for column in columns]) <= width else 1
    spare = width - _total([column.width for column in columns], gap)
    for goal in ("unbroken", "snug", "full"):
        for column in sorted(columns, key=lambda column: column.full):
            extra = getattr(column, goal) - column.width
            if extra > spare and goal == "full" and column.pieces is _MEMBER:
                continue  # Its members need a line each anyway.
            column.width += min(extra, spare)
            spare -= min(extra, spare)
    lines = []
    for row in range(len(columns[0].cells)):
        for parts in zip_longest(*(column.lines(row) for column in columns), fillvalue=""):
            padded = [part or " " * one.width for part, one in zip(parts, columns, strict=True)]
            lines.append((" " * gap).join(padded).rstrip())
    return lines


def _records(columns: list[_Column], width: int) -> list[str]:
    """Each row as a paragraph, with a line for each column's name and value."""
    indent = min(max(len(column.cells[0]) for column in columns) + 2, width // 2)
    lines = []
    for row in range(1, len(columns[0].cells)):
        for column in columns:
            names = _folded(column.cells[0], indent - 1, _HEADING_WORD)
            values = _folded(column.cells[row], width - indent, column.pieces)
            pairs = zip_longest(names, values, fillvalue="")
            lines += [(name.ljust(indent) + value).rstrip() for name, value in pairs]
        lines.append("")
    return lines[:-1]


def _hidden_line(names: list[str], width: int) -> str:
    choices = []
    for count in range(len(names), 0, -1):
        more = f" +{len(names) - count}" if count < len(names) else ""
        start = f"Hidden: {', '.join(names[:count])}{more}"
        choices += [f"{start}. Add --format tsv to see all.", f"{start} (--format tsv)"]
    choices.append(f"{len(names)} hidden (--format tsv)")
    return next((line for line in choices if len(line) <= width), "--format tsv"[:width])


def fitted_table(values: Columns, width: int, keep: Collection[str] = ()) -> str:
    """A table with no line wider than `width`, and a last line that names any hidden columns.

    If even the columns that cannot be hidden are too wide, each row is printed as a paragraph.
    """
    columns = {name: _Column(name, values[name]) for name in in_reading_order(values)}
    optional = optional_columns(values, keep)
    names = set(columns).difference(*optional)
    if _total([columns[name].width for name in names], gap=1) > width:
        return "".join(f"{line}\n" for line in _records(list(columns.values()), width))
    for group in optional:
        if _total([columns[name].snug for name in (*names, *group)]) <= width:
            names.update(group)
    lines = _rows([column for name, column in columns.items() if name in names], width)
    if hidden := [name for name in columns if name not in names]:
        lines.append(_hidden_line(hidden, width))
    return "".join(f"{line}\n" for line in lines)
