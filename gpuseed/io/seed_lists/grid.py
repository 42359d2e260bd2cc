"""Where a table begins, and how its lines divide into cells."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator
from typing import NamedTuple

from gpuseed.io.seed_lists.cells import Kind, bare, is_comment, is_content, is_ruler, kind_of
from gpuseed.io.seed_lists.plain import seed_and_rest
from gpuseed.io.seed_lists.source import Line, Source

SPACES = " "
_SEED_HEADER = re.compile(r"(spaced[ _.]?)?(seed|pattern|family|mask|shape)s?[ _.]?\d*")
_FORCED = {"csv": ",;", "tsv": "\t"}


class Grid(NamedTuple):
    """A table's shape. Its rows follow the line `after`."""

    after: int
    delimiter: str
    header: list[str]  # In lower case. Empty if there is none.
    is_prose: bool = False  # The headings are split by spaces alone, so they may be a title.


def names_seeds(heading: str) -> bool:
    return bool(_SEED_HEADER.fullmatch(heading))


def _delimiter(text: str, choices: str) -> str | None:
    unquoted = re.sub(r'"[^"]*"', "x", text.strip(" "))
    return next((mark for mark in choices if mark in unquoted), None)


def rows(lines: Iterator[Line], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Yield each row's last line number and its cells. A quoted cell may span lines."""
    number = 0

    def texts() -> Iterator[str]:
        nonlocal number
        for number, text in lines:  # noqa: B007
            yield (text.strip() if delimiter in " |" else text) + "\n"

    for cells in csv.reader(texts(), delimiter=delimiter, skipinitialspace=True):
        yield number, _from_markdown(cells) if delimiter == "|" else cells


def _from_markdown(cells: list[str]) -> list[str]:
    """Strip the border, backslashes, and the stars for bold, which would read as jokers."""
    cells = cells[1:] if cells and not cells[0] else cells
    plain = (re.sub(r"\\(.)", r"\1", cell.strip()) for cell in cells)
    return [re.sub(r"^\*\*(.+)\*\*$", r"\1", cell) for cell in plain]


def _cells(text: str, delimiter: str | None) -> list[str]:
    try:
        return next(rows(iter([(0, text)]), delimiter or "\t"))[1]
    except csv.Error:
        return [text]


def _headings(text: str, choices: str) -> list[str]:
    text = re.sub(r"^#+ *(?=[A-Za-z])", "", text)
    return [bare(cell).lower() for cell in _cells(text, _delimiter(text, choices))]


def _kinds(source: Source, text: str, delimiter: str | None) -> list[Kind]:
    return [kind_of(cell, source.notation) for cell in _cells(text, delimiter)]


def _is_header(source: Source, text: str, choices: str, column: str | None) -> bool:
    """Whether the line names the column of seeds, and is not a row that happens to."""
    headings = _headings(text, choices)
    if column is not None and column.lower() in headings:
        return True
    is_prose = text.startswith("# ") or (is_comment(text) and not all(map(str.isalnum, headings)))
    if is_prose and _delimiter(text, choices) in (None, SPACES):
        return False
    cells = zip(headings, _kinds(source, text, _delimiter(text, choices)), strict=False)
    has_seed = any(kind is Kind.SEED and not names_seeds(heading) for heading, kind in cells)
    return any(map(names_seeds, headings)) and not has_seed


def _is_row(source: Source, text: str, choices: str, under_header: bool) -> bool:
    delimiter = _delimiter(text, choices)
    numbered = [cell for cell in map(bare, _cells(text, delimiter)) if cell]
    if numbered == list(map(str, range(len(numbered)))):  # How pandas heads unnamed columns.
        return False
    kinds = set(_kinds(source, text, delimiter))
    if delimiter != SPACES and not is_comment(text):
        kinds.add(kind_of(seed_and_rest(text)[0], source.notation))
    if Kind.SEED in kinds or (under_header and kinds & {Kind.SHORT, Kind.NAME}):
        return True
    first = kind_of(re.split(r"[\s,;]", text.strip())[0], source.notation)
    is_title = delimiter == SPACES and Kind.TEXT in kinds and not under_header
    return (first is Kind.SHORT and text[0] != "#") or (first is Kind.NAME and not is_title)


def _header_and_first_row(
    source: Source, choices: str, column: str | None
) -> tuple[Line | None, Line | None]:
    """The header is the last line above the rows that names the seeds, or else simply the last."""
    named = last = None
    for number, text in source.head:
        if is_ruler(text):
            continue
        if _is_header(source, text, choices, column):
            named = last = (number, text)
        elif is_content(text) or (named and text[:2] == "#\t"):
            if _is_row(source, text, choices, named is not None):
                return named or last, (number, text)
            last = (number, text)
    return named, None


def _headerless(source: Source, choices: str, forced: bool) -> Grid | None:
    """With no header, the file is a table only if seeds have more than a name beside them."""
    texts = [text for _, text in source.head if is_content(text)]
    delimiter = _delimiter(texts[0], choices) if texts else None
    if forced:
        return Grid(0, delimiter or choices[0], [])
    if delimiter is None:
        return None
    first, *others = _kinds(source, texts[0], delimiter)
    is_table = delimiter == "|" or (first is not Kind.SEED and Kind.SEED in others)
    if delimiter == ",":
        members = (member for text in texts for member in seed_and_rest(text)[0].split(","))
        kinds = {kind_of(member, source.notation) for member in members}
        is_table = first in (Kind.TEXT, Kind.NUMBER, Kind.NAME) and is_table
        is_table |= Kind.SEED in kinds and bool(kinds & {Kind.TEXT, Kind.NUMBER})
    return Grid(0, delimiter, []) if is_table else None


def find_grid(source: Source, format: str, column: str | None) -> Grid | None:
    """The table's shape, or None for a plain list. `column`, csv or tsv forces a table."""
    choices = _FORCED.get(format, "\t|;," + SPACES)
    forced = format in _FORCED or column is not None
    header, first_row = _header_and_first_row(source, choices, column)
    if header is None:
        return _headerless(source, choices, forced)
    number, text = header
    delimiter = _delimiter(text, choices)
    row = first_row[1] if first_row else text
    if text.startswith("# ") and not (delimiter and delimiter in row and delimiter != ","):
        # Without a table under it, that is a comment which happens to mention seeds.
        grid = _headerless(source, choices, forced)
        if grid is None:
            return None
        delimiter = grid.delimiter
    is_prose = delimiter == SPACES
    if delimiter in (None, SPACES):
        # Under one heading, a comma joins a family. Under spaced ones, tabs may part the cells.
        delimiter = _delimiter(row, "\t" + SPACES if ", " not in row else "\t") or "\t"
    return Grid(number, delimiter, _headings(text, choices), is_prose)
