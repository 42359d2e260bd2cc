"""Lists of seeds as people save them. docs/formats.md gives the rules."""

from __future__ import annotations

import csv
import re
import warnings
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

from gpuseed.checks import listed, shown
from gpuseed.errors import GpuseedWarning, InputError, LimitError
from gpuseed.io.last_seeds import DECLARATION, read_last_family
from gpuseed.io.tables import FORMULA
from gpuseed.io.text import PathLike, as_paths, located, name_of, read_blocks
from gpuseed.results import objects
from gpuseed.seeds.alphabet import DNA, Alphabet
from gpuseed.seeds.lists import Block, SeedList
from gpuseed.seeds.notation import Speller
from gpuseed.seeds.spellings import as_matrix, spellings_of

INPUT_FORMATS = ("auto", "text", "csv", "tsv", "json", "iedera", "last")
_SEED_HEADERS = ("seed", "seeds", "pattern", "patterns", "family", "mask", "shape")
_NAME_HEADERS = ("name", "names", "label", "id")
_COMMENT = re.compile(r"#( |\t+(?![-\d]))|##+ +[A-Z][a-z]|##+ +[A-Za-z]+ +[A-Za-z]")
_IEDERA_VALUES = re.compile(r"(\t *([01]|\d\.\d+(e[-+]\d+)?|\de-\d+) *(?=\t|$)){3}")
_COLOUR = re.compile(r"\x1b\[[\d;]*m")
Lines = Iterator[tuple[int, str]]
Entry = tuple[int, str, str]  # Line, seed, name.


class _Layout(NamedTuple):
    """A table's header: its line, and where the columns are."""

    line: int
    delimiter: str | None
    seed: int
    name: int | None
    width: int | None


def _lines(blocks: Iterable[tuple[int, bytes]]) -> Lines:
    for first, block in blocks:
        yield from enumerate(block.decode().replace("\ufeff", "").split("\n")[:-1], first)


def _unescaped(cell: str) -> str:
    return cell[1:] if cell[:1] == "'" and FORMULA.match(cell) else cell


def _is_ruler(text: str) -> bool:
    """Dashes and the like. As a seed, they would hit everything and rank first."""
    return text.strip()[:1] in "-_*=:|+`" and not text.strip("-_*=:|+` \t,;") and len(text) > 2


def _bare(cell: str) -> str:
    return cell.strip().strip("\"'").strip()


class _Reader:
    def __init__(self, path: PathLike, speller: Speller, format: str) -> None:
        self.path, self.speller, self.format = path, speller, format

    def blocks(self) -> Iterator[Block]:
        blocks = read_blocks(self.path)
        head = list(islice(blocks, 1))
        lines = list(islice(_lines(head), 100))
        blocks, format = chain(head, blocks), self._guess(lines)
        if format == "last":
            family = read_last_family(self.path, _lines(blocks), self.speller.alphabet)
            return iter([Block(spellings_of([family]), None)])
        if format == "json":
            return self._parsed(self._results(b"".join(block for _, block in blocks)))
        layout = None if format in ("text", "iedera") else self._header(lines)
        if layout is None and format in ("csv", "tsv"):
            layout = _Layout(0, "," if format == "csv" else "\t", 0, 1, None)
        if layout is not None:
            return self._parsed(self._table(_lines(blocks), layout))
        return chain.from_iterable(map(self._text, blocks))

    def _guess(self, lines: list[tuple[int, str]]) -> str:
        first = next((text for _, line in lines if (text := line.strip())[:1] not in "#"), "")
        if self.format != "auto":
            return self.format
        if first.startswith("{"):
            return "json"
        residues = "".join(first.split()[1:])
        declares = DECLARATION.fullmatch(first) and (
            residues.isupper() or set(residues) <= set("acgt")
        )
        return "last" if declares and len(set(residues)) == len(residues) > 1 else "auto"

    def _is_seed(self, text: str) -> bool:
        try:
            return bool(self.speller.parse(text))
        except (InputError, LimitError):
            return False

    def _resembles_seed(self, text: str) -> bool:
        """Most of it is seed letters, and it is no ruler."""
        known = sum(letter in self.speller.meaning or letter == "," for letter in text)
        return len(set(text) - set("-_*")) > 0 and 2 * known > len(text)

    def _header(self, lines: list[tuple[int, str]]) -> _Layout | None:
        """The last line that names a column of seeds, before any line that may hold a seed."""
        layout = None
        for number, line in lines:
            if found := self._as_header(number, line):
                layout = found
            elif not _COMMENT.match(line.strip()):
                cells = [_bare(cell) for cell in re.split(r"[\t,;|]", line)]
                words = [cell.split()[0] for cell in cells if cell]
                if any(self._resembles_seed(word) for word in words[:1]) or any(
                    self._is_seed(cell) and (layout or len(cell) > 4) for cell in cells
                ):
                    break
        return layout

    def _as_header(self, number: int, line: str) -> _Layout | None:
        delimiters = {"csv": ",;", "tsv": "\t"}.get(self.format, "\t,;|")
        delimiter = max(delimiters, key=line.count)
        spaced = line.lower().split()
        if delimiter not in line and len(spaced) > 1:
            ours = spaced[:2] == ["seed", "sensitivity"]
            if not ours and not set(spaced) <= {*_SEED_HEADERS, *_NAME_HEADERS}:
                return None
            cells, split = spaced, None
        else:
            cells, split = [_bare(cell).lower() for cell in line.split(delimiter)], delimiter
            if len(cells) == 1:
                split = "\t"
        seed = next((cells.index(name) for name in _SEED_HEADERS if name in cells), None)
        name = next((cells.index(name) for name in _NAME_HEADERS if name in cells), None)
        if split is None and name not in (0, len(cells) - 1):
            name = None
        return None if seed is None else _Layout(number, split, seed, name, len(cells))

    def _table(self, lines: Lines, layout: _Layout) -> Iterator[Entry]:
        body = (line + "\n" for _, line in islice(lines, layout.line, None))
        rows = csv.reader(
            body, delimiter=layout.delimiter or "\0", skipinitialspace=True, strict=False
        )
        width = layout.width
        try:
            for row in rows:
                number = layout.line + rows.line_num
                if layout.delimiter is None and row:
                    row = row[0].strip().split(None, (width or 1) - 1)
                if not any(map(str.strip, row)) or _is_ruler("".join(row)):
                    continue
                seed = _bare(row[layout.seed]) if layout.seed < len(row) else ""
                remark = row[0][:1] == "#" and not (layout.seed and self._is_seed(seed))
                if remark and self._is_comment(number, row[0].strip()):
                    continue
                if seed.lower() in _SEED_HEADERS:  # Files that were joined repeat their header.
                    continue
                if not seed or (width and any(map(str.strip, row[width:]))):
                    fault = (
                        "has more columns than the header; put a family in quotes"
                        if seed
                        else "has no seed"
                    )
                    raise InputError(f"{name_of(self.path)}, line {number}: the row {fault}")
                named = layout.name is not None and layout.name < len(row)
                name = row[layout.name or 0].strip() if named else ""
                yield number, seed, name if layout.delimiter == "\t" else _unescaped(name)
        except csv.Error as error:
            raise InputError(
                f"{name_of(self.path)}, line {layout.line + rows.line_num}: {error}"
            ) from None

    def _is_comment(self, number: int, text: str) -> bool:
        if not _COMMENT.match(text):
            return False
        rest = text[1:].strip()
        if text[1] == " " and self._resembles_seed(rest) and self._is_seed(rest.replace(" ", "")):
            message = f"{name_of(self.path)}, line {number}: {shown(text)} is read as a comment"
            warnings.warn(message, GpuseedWarning, stacklevel=2)
        return True

    def _text(self, numbered: tuple[int, bytes]) -> Iterator[Block]:
        seeds = self.speller.parse_lines(numbered[1][:-1])
        joker = (self.speller.alphabet.joker or " ").encode()
        if seeds is not None and all(
            seed.strip(joker) for seed in seeds[as_matrix(seeds)[:, 0] == joker[0]].tolist()
        ):
            return iter([Block(seeds, None)])
        return self._parsed(
            entry for number, line in _lines([numbered]) for entry in self._entries(number, line)
        )

    def _entries(self, number: int, line: str) -> Iterator[Entry]:
        """A line with no header holds a seed and perhaps a name, or several seeds between `;`."""
        text = _COLOUR.sub("", line).strip() if "\x1b" in line else line.strip()
        if (
            not text.strip(",; \t")
            or _is_ruler(text)
            or (text[0] == "#" and self._is_comment(number, text))
        ):
            return
        text = re.sub(r"\s+# [A-Za-z].*", "", text).strip("; \t")
        fields = re.split(r"\s*[\t;][\s;]*|(?<![,\s])\s+(?![,\s])", text, maxsplit=1)
        seed, rest = _bare(fields[0].rstrip(", ")), "".join(fields[1:])
        words = re.split(r"[\s;]+", rest)
        if not rest or _IEDERA_VALUES.match(text, len(fields[0])):
            yield number, seed, ""
        elif not self._resembles_seed(words[0]) or not self._is_seed(words[0]):
            yield number, seed, rest
        elif not self._resembles_seed(seed) and not self._is_seed(seed) and len(words) == 1:
            yield number, rest, seed
        elif ";" in text and "\t" not in text:
            yield from ((number, _bare(cell), "") for cell in text.split(";") if cell.strip())
        else:
            raise InputError(
                f"{name_of(self.path)}, line {number}: {shown(text)} has a space between "
                "seed letters; "
                "put one seed on a line, and join a family with commas"
            )

    def _results(self, text: bytes) -> Iterator[Entry]:
        from gpuseed.io.documents import parse_document

        with located(self.path):
            for row in listed(parse_document(text.decode(), "results").get("results"), '"results"'):
                if not isinstance(row, dict) or not isinstance(row.get("seed"), str):
                    raise InputError(f'the result {shown(row)} has no "seed"')
                yield 0, row["seed"], str(row.get("name", ""))

    def _parsed(self, entries: Iterator[Entry]) -> Iterator[Block]:
        for part in iter(lambda: list(islice(entries, 1024)), []):
            numbers, texts, names = zip(*part, strict=True)
            seeds = self.speller.parse_lines("\n".join(texts).encode(errors="replace"))
            if seeds is None or len(seeds) != len(texts):
                seeds = spellings_of(map(self._parse, numbers, texts))
            yield Block(seeds, objects(names) if any(names) else None)

    def _parse(self, number: int, text: str) -> str:
        with located(self.path, number or None):
            try:
                return self.speller.parse(text)
            except InputError as error:
                if number != 1 or self._resembles_seed(text.split(",")[0]):
                    raise
                raise InputError(
                    f"{error}\nA table needs a header with a column named `seed`."
                ) from None


def read_seeds(
    paths: PathLike | Iterable[PathLike],
    *,
    format: str = "auto",
    notation: str | None = None,
    alphabet: Alphabet = DNA,
) -> SeedList:
    """The seeds in one or more files, read as they are needed. "-" is standard input.

    `rank` reads them in the alphabet of its problem, and iteration in `alphabet`.
    """
    if format not in INPUT_FORMATS:
        raise InputError(f"unknown format {shown(format)}; choose from {', '.join(INPUT_FORMATS)}")
    files = as_paths(paths)

    def read(letters: Alphabet) -> Iterator[Block]:
        for path in files:
            empty = True
            for block in _Reader(path, Speller(letters, notation), format).blocks():
                empty = False
                yield block
            if empty:
                raise InputError(f"{name_of(path)} holds no seeds")

    return SeedList(read, alphabet)
