"""Chooses the reader for a seed list. docs/formats.md gives the layouts."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from gpuseed.aligners.seed_parser import Notation
from gpuseed.checks import check_choice, check_int
from gpuseed.errors import InputError, LimitError
from gpuseed.io.seed_lists import designers, last, plain, results
from gpuseed.io.seed_lists.grid import Grid, find_grid
from gpuseed.io.seed_lists.source import Entry, Source
from gpuseed.io.seed_lists.table import Table
from gpuseed.io.text import PathLike, as_paths, name_of
from gpuseed.results import object_column
from gpuseed.seeds.alphabet import DNA, Alphabet
from gpuseed.seeds.packed import MAX_MEMBERS, pack_seeds, unpack_seeds
from gpuseed.seeds.proteins import ProteinAlphabet
from gpuseed.seeds.rows import SeedList, SeedRows

_TABLES = ("auto", "csv", "tsv", "families")
_READERS: dict[str, Callable[[Source], Iterator[Entry]]] = {
    "json": results.read_json,
    "iedera": lambda source: designers.read_iedera(source, trusted=True),
    "last": last.read,
    "rasbhari": designers.read_rasbhari,
    "speed": designers.read_speed,
    "ales": designers.read_speed,
    "perfseeb": designers.read_perfseeb,
}
INPUT_FORMATS = (*_TABLES, "text", *_READERS)

# The layouts that are recognised by a program's own words or numbers.
_RECOGNISED: list[tuple[Callable[[Source], bool], Callable[[Source], Iterator[Entry]]]] = [
    (results.is_json, results.read_json),
    (results.is_aligned, results.read_aligned),
    (designers.is_iedera, lambda source: designers.read_iedera(source, trusted=False)),
    (designers.is_rasbhari, designers.read_rasbhari),
    (designers.is_speed, designers.read_speed),
    (designers.is_perfseeb, designers.read_perfseeb),
    (last.is_last, last.read),
]


@dataclass(frozen=True)
class _Request:
    format: str
    column: str | None
    as_family: bool


def _blocks(source: Source, request: _Request) -> Iterator[SeedRows]:
    if request.format in _READERS:
        return source.parsed(_READERS[request.format](source))
    if request.format == "text":
        return plain.read(source, trusted=True)
    if request.format in ("auto", "families") and request.column is None:
        for recognises, read in _RECOGNISED:
            if recognises(source):
                return source.parsed(read(source))
        plain.refuse_digit_columns(source)
    if grid := find_grid(source, request.format, request.column):
        return source.parsed(_table_entries(source, grid, request))
    if request.format == "families" or (request.as_family and plain.has_only_seeds(source)):
        return source.parsed(plain.read_families(source))
    return plain.read(source, trusted=False)


def _table_entries(source: Source, grid: Grid, request: _Request) -> Iterator[Entry]:
    table = Table(source, grid)
    if request.column is not None:
        columns = [table.given_column(request.column)]
    elif request.format == "families":
        columns = table.seed_columns() or [table.only_seed_column()]
    elif request.format != "auto" and not grid.header and table.candidates[:1] in ([], [0]):
        columns = [0]
    else:
        columns = [table.only_seed_column()]
    return table.families(columns) if request.format == "families" else table.entries(columns)


def _one_family(path: PathLike, blocks: Iterator[SeedRows], name: str) -> Iterator[SeedRows]:
    members: list[str] = []
    for block in blocks:
        members += ",".join(unpack_seeds(block.seeds)).split(",")
        if len(members) > MAX_MEMBERS:
            raise LimitError(f"{name_of(path)}: a family may have at most {MAX_MEMBERS} members")
    if members:
        yield SeedRows(
            pack_seeds([",".join(members)]), names=object_column([name]) if name else None
        )


def read_seeds(
    paths: PathLike | Iterable[PathLike],
    *,
    format: str = "auto",
    notation: str | None = None,
    alphabet: Alphabet = DNA,
    column: str | int | None = None,
    as_family: bool = False,
) -> SeedList:
    """The seeds in one or more files, read as they are needed. "-" is standard input.

    Args:
        paths: Plain lists, tables, LAST's seed files, or the output of a seed designer.
        format: The layout, as for `--input-format`. By default the contents decide.
        notation: The tool whose spelling the seeds are in.
        alphabet: For iteration. `rank` reads them in the alphabet of its problem.
        column: The column of a table that holds the seeds: its heading, or its number from 1.
        as_family: All the seeds of a file are one family.
    """
    check_choice(format, "format", INPUT_FORMATS)
    if column is not None and format not in _TABLES:
        raise InputError(f"--column is for tables, not for --input-format {format}")
    if column is not None and not isinstance(column, str):
        column = str(check_int(column, "column", 1))
    files = as_paths(paths)
    request = _Request(format, column, bool(as_family))

    begun: dict[int, Source] = {}  # Pipes that have been looked at, and cannot be opened again.

    def source_of(number: int, letters: Alphabet) -> Source:
        spelling = Notation(letters, notation)
        source = begun.pop(number, None) or Source(files[number], spelling)
        source.notation = spelling
        return source

    def completed(letters: Alphabet) -> Alphabet:
        if not isinstance(letters, ProteinAlphabet) or format not in ("auto", "last"):
            return letters
        for number, path in enumerate(files):
            source = source_of(number, letters)
            if path == "-" or not Path(path).is_file():
                begun[number] = source
            if format == "last" or last.is_last(source):
                letters = last.with_declared_letters(source, letters)
        return letters

    def read(letters: Alphabet) -> Iterator[SeedRows]:
        for number, path in enumerate(files):
            blocks = _blocks(source_of(number, letters), request)
            if as_family:
                blocks = _one_family(path, blocks, name_of(path) if len(files) > 1 else "")
            first = next(blocks, None)
            if first is None:
                raise InputError(f"{name_of(path)} holds no seeds")
            yield first
            yield from blocks

    return SeedList(read, completed, alphabet)
