"""A table with a column of seeds, and perhaps one of names."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator

from gpuseed.checks import quoted
from gpuseed.errors import InputError
from gpuseed.io.seed_lists.cells import Kind, bare, is_comment, is_ruler, kind_of
from gpuseed.io.seed_lists.grid import SPACES, Grid, names_seeds, rows
from gpuseed.io.seed_lists.plain import warn_if_seed
from gpuseed.io.seed_lists.source import Entry, Line, Source
from gpuseed.io.tables import FORMULA

_NAME_HEADERS = ("name", "names", "label", "id")
# A spreadsheet keeps 15 digits of a number, and writes zeros for the rest.
_ROUNDED = re.compile("1[01]{14}0+")
Row = tuple[int, list[str]]


def _cell(cells: list[str], at: int | None) -> str:
    return cells[at].strip() if at is not None and at < len(cells) else ""


class Table:
    def __init__(self, source: Source, grid: Grid) -> None:
        self.source = source
        self.grid = grid
        self.header = grid.header
        # The head may end inside a quoted cell, but that spoils only its last row.
        self.sample = [cells for _, cells in self._rows(iter(source.head[grid.after :]))]
        width = max(map(len, self.sample), default=0)
        self.kinds = [
            [kind_of(_cell(cells, at), source.notation) for cells in self.sample]
            for at in range(max(width, len(self.header) + 1))
        ]
        self.candidates = self._columns_of(Kind.SEED) or self._columns_of(Kind.NAME)
        has_row_names = all(len(cells) == len(self.header) + 1 for cells in self.sample)
        if self.header and has_row_names and self._follows_row_names():
            self.header = ["", *self.header]

    def _follows_row_names(self) -> bool:
        """R and pandas give the column of row names no heading."""
        if self.grid.delimiter == ",":  # There, an extra cell may be part of an unquoted family.
            return (
                len(self.candidates) == 1
                and 0 not in self.candidates
                and (
                    self.candidates[0] >= len(self.header)
                    or not names_seeds(self.header[self.candidates[0]])
                )
            )
        return bool(self.sample) and 0 not in self.candidates

    def _columns_of(self, kind: Kind) -> list[int]:
        """The columns that have a cell of this kind, and in which most cells could be seeds."""
        found = []
        for at, kinds in enumerate(self.kinds):
            others = kinds.count(Kind.TEXT) + kinds.count(Kind.NUMBER)
            if kind in kinds and others <= len(kinds) - kinds.count(Kind.EMPTY) - others:
                found.append(at)
        return found

    def _rows(self, lines: Iterator[Line]) -> Iterator[Row]:
        number = self.grid.after
        markdown = self.grid.delimiter == "|"
        try:
            for number, cells in rows(lines, self.grid.delimiter):
                text = self.grid.delimiter.join(cells)
                if not text.strip(self.grid.delimiter + " ") or is_ruler(text):
                    continue
                is_remark = is_comment(text) or (markdown and len(cells) == 1 < len(self.header))
                if is_remark and not self._has_seed(cells):
                    warn_if_seed(self.source, number, text)
                elif not self._repeats_header(cells):
                    yield number, cells
        except csv.Error as error:
            raise self.source.error(number + 1, str(error)) from None

    def _has_seed(self, cells: list[str]) -> bool:
        """In a row such as `# 1,11011` the # begins a name, not a comment."""
        if self.grid.delimiter == SPACES:
            return False
        later = cells if self.grid.delimiter == "|" else cells[1:]
        return any(kind_of(cell, self.source.notation) is Kind.SEED for cell in later)

    def _repeats_header(self, cells: list[str]) -> bool:
        """Whether the row repeats the header, as happens when files are concatenated."""
        header = self.grid.header
        return len(cells) == len(header) and (
            bare(cells[-1]).lower() == header[-1]
            and [bare(cell).lower() for cell in cells] == header
        )

    def _error(self, message: str) -> InputError:
        return self.source.error(max(self.grid.after, 1), message)

    def _label(self, at: int) -> str:
        return quoted(self.header[at]) if _cell(self.header, at) else str(at + 1)

    def given_column(self, column: str) -> int:
        width = max([len(self.header), *map(len, self.sample)])
        if re.fullmatch(r"[1-9][0-9]{0,8}", column) and int(column) <= width:
            return int(column) - 1
        if self.header.count(column.lower()) == 1:
            return self.header.index(column.lower())
        labels = ", ".join(map(self._label, range(min(width, 20))))
        raise self._error(f"--column {quoted(column)} is not one of the columns {labels}")

    def seed_columns(self) -> list[int]:
        """The columns that may hold the seeds. A heading like `seed` decides, if cells agree."""
        if self.grid.is_prose and self.candidates:
            return self.candidates
        named = [at for at, heading in enumerate(self.header) if names_seeds(heading)]
        if agreed := [at for at in named if at in self.candidates]:
            return agreed
        named = [at for at in named if self.header[at] != "family" or not self.candidates]
        return sorted({*named, *self.candidates}) or self._columns_of(Kind.SHORT)

    def family_labels(self, seeds: list[int]) -> int | None:
        """The column `family`, if it holds labels."""
        if "family" in self.header and self.header.index("family") not in seeds:
            return self.header.index("family")
        return None

    def only_seed_column(self) -> int:
        columns = self.seed_columns()
        if not columns:
            raise self._error("found no column of seeds; name it with --column")
        if len(columns) > 1:
            raise self._error(
                f"columns {' and '.join(map(self._label, columns[:8]))} may each hold the seeds; "
                "choose one with --column, or give --input-format families if a row is a family"
            )
        only_seeds = not any({Kind.TEXT, Kind.NUMBER} & set(kinds) for kinds in self.kinds)
        if not self.header and self.grid.delimiter == "," and only_seeds:
            raise self._error(
                "a seed's name may be a label or a member of a family; give "
                f"--column {columns[0] + 1} for labels, or --input-format text for families"
            )
        labels = [_cell(cells, self.family_labels(columns)) for cells in self.sample]
        if any(labels) and len(set(labels)) < len(labels):
            raise self._error(
                "rows share a label in the column 'family'; give --input-format families to join "
                f"them, or --column {columns[0] + 1} to rank each row alone"
            )
        return columns[0]

    def _name_column(self, seeds: list[int]) -> int | None:
        if self.header:
            named = [self.header.index(name) for name in _NAME_HEADERS if name in self.header]
            return next((at for at in named if at not in seeds), self.family_labels(seeds))
        others = [at for at, kinds in enumerate(self.kinds) if set(kinds) - {Kind.EMPTY}]
        others = [at for at in others if at not in seeds]
        worded = [at for at in others if {Kind.TEXT, Kind.NAME} & set(self.kinds[at])]
        return next(iter(others if len(others) == 1 else worded), None)

    def _body(self) -> Iterator[Row]:
        width = len(self.header)
        for number, cells in self._rows(self.source.lines(self.grid.after)):
            if width and self.grid.delimiter == SPACES and len(cells) > width > 1:
                cells[width - 1 :] = [" ".join(cells[width - 1 :])]
            if width and any(map(str.strip, cells[width:])) and not self._is_plain_row(cells):
                raise self.source.error(
                    number, "the row has more columns than the header; put a family in quotes"
                )
            yield number, cells

    def _is_plain_row(self, cells: list[str]) -> bool:
        """Whether the row is a seed and its name, under a header with only one heading."""
        return len(self.header) == 1 and kind_of(cells[1], self.source.notation) is not Kind.SEED

    def entries(self, seeds: list[int]) -> Iterator[Entry]:
        """A candidate for each row. Several columns make a family."""
        name_column = self._name_column(seeds)
        warned = False
        for number, cells in self._body():
            seed = ",".join(filter(None, [bare(_cell(cells, at)) for at in seeds]))
            if not seed:
                raise self.source.error(number, "the row has no seed")
            if not warned and _ROUNDED.fullmatch(seed):
                self.source.warn(number, f"a spreadsheet may have rounded {seed} to 15 digits")
                warned = True
            name = _cell(cells, name_column)
            if self.grid.delimiter != "\t" and name[:1] == "'" and FORMULA.match(name):
                name = name[1:]
            yield self.source.check_weight(Entry(number, seed, name))

    def families(self, seeds: list[int]) -> Iterator[Entry]:
        """Like `entries`, but rows with the same label in the column `family` are joined."""
        labels = self.family_labels(seeds)
        if labels is None:
            yield from self.entries(seeds)
            return
        joined: dict[str, Entry] = {}
        label = ""
        for number, cells in self._body():
            label = _cell(cells, labels) or label  # A merged cell is saved in its first row.
            earlier = [joined[label].seed] if label in joined else []
            members = [*earlier, *(bare(_cell(cells, at)) for at in seeds)]
            joined[label] = Entry(number, ",".join(members), label)
        yield from joined.values()
