"""Reads plain lists: a seed on each line, perhaps followed by its name."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from gpuseed.checks import quoted
from gpuseed.io.seed_lists.cells import Kind, bare, is_comment, is_content, kind_of
from gpuseed.io.seed_lists.source import Entry, Source, lines_of
from gpuseed.seeds.packed import as_matrix
from gpuseed.seeds.rows import SeedRows

_REMARK = re.compile(r"\s+# [A-Za-z].*")
_AFTER_SEED = re.compile(r"\s*[\t;][\s;]*|(?<![,\s])\s+(?![,\s])")
_NUMBER = re.compile("[01]|1[01]0*")  # What a count, a weight, a length or an index may spell.
_DOUBTFUL_MEMBER = re.compile(rb",([01]{1,3}|1[01]0+)[,\n]|\n([01]{1,3}|1[01]0+),")
_DIGIT_COLUMNS = re.compile(r"\d+([\s,;]+[01]){4,}")


def seed_and_rest(line: str) -> tuple[str, str]:
    text = _REMARK.sub("", line).strip().strip("; \t")
    seed, *rest = _AFTER_SEED.split(text, maxsplit=1)
    return bare(seed.rstrip(", ")), "".join(rest)


def _shortest_seed(families: Iterable[str]) -> int:
    """The least span among the members that cannot be numbers, or 0 if there are none."""
    members = (member.strip() for family in families for member in family.split(","))
    return min((len(m) for m in members if len(m) > 3 and not _NUMBER.fullmatch(m)), default=0)


def _checked(source: Source, entry: Entry, shortest: int) -> Entry:
    """Refuse a member that is likely a number: 11 beside much longer seeds, 1000 beside any."""
    for member in map(str.strip, entry.seed.split(",")):
        is_round = member.startswith("1000") and shortest > 0
        if _NUMBER.fullmatch(member) and (is_round or len(member) + 3 <= shortest):
            raise source.error(
                entry.line,
                f"{member} may be a number or a seed; give --column N for the column of "
                "seeds, or --input-format text if it is a seed",
            )
    return source.check_weight(entry)


def refuse_digit_columns(source: Source) -> None:
    """Refuse a matrix with a column per position, which would read as seeds of span 1."""
    lines = [(number, text.strip()) for number, text in source.head if is_content(text)]
    rows = [number for number, text in lines if _DIGIT_COLUMNS.fullmatch(text)]
    if rows and 2 * len(rows) >= len(lines):
        raise source.error(rows[0], "each digit has a column of its own; write a seed as one word")


class _PlainList:
    """If `trusted`, the user has named the layout, so anything that spells a seed is one."""

    def __init__(self, source: Source, trusted: bool) -> None:
        self.source = source
        self.trusted = trusted
        self.banners = set() if trusted else self._banners()
        self.shortest = _shortest_seed(
            seed_and_rest(text)[0]
            for number, text in source.head
            if is_content(text) and number not in self.banners
        )

    def _banners(self) -> set[int]:
        """The numbers of the lines of #s that frame a comment, and so are not seeds."""
        head = self.source.head
        banners = set()
        for commented, lines in groupby(head, lambda line: is_comment(line[1])):
            numbers = [number for number, _ in lines]
            if commented and numbers[0] > 1 and numbers[-1] < len(head):
                above, below = head[numbers[0] - 2], head[numbers[-1]]
                if above[1].strip() == below[1].strip() and set(above[1].strip()) == {"#"}:
                    banners |= {above[0], below[0]}
        return banners

    def blocks(self) -> Iterator[SeedRows]:
        for first, block in self.source.blocks:
            seeds = self.source.notation.parse_lines(block[:-1])
            if seeds is not None and self._is_ordinary(as_matrix(seeds), block):
                yield SeedRows(seeds)
            else:
                lines = lines_of(first, block)
                entries = (entry for line in lines for entry in self._entries(*line))
                yield from self.source.parsed(entries)

    def _is_ordinary(self, matrix: NDArray[np.uint8], block: bytes) -> bool:
        """Whether a block of only seed letters can skip the line-by-line checks."""
        if matrix.shape[1] < 4 or not matrix[:, 3].all():
            return False
        joker = ord(self.source.notation.alphabet.joker or " ")
        doubtful = matrix[matrix[:, 0] == joker]
        if ((doubtful == joker) | (doubtful == 0)).all(axis=1).any():
            return False
        return b"," not in block or not _DOUBTFUL_MEMBER.search(b"\n" + block)

    def _entries(self, number: int, line: str) -> Iterator[Entry]:
        if number in self.banners or not is_content(line):
            warn_if_seed(self.source, number, line)
            return
        seed, rest = seed_and_rest(line)
        if not rest or self._is_name(seed, rest, "\t" in line):
            yield self._checked(Entry(number, seed, rest))
        elif ";" in line and "\t" not in line:
            cells = [seed, *map(bare, rest.split(";"))]
            yield from (self._checked(Entry(number, cell)) for cell in cells if cell)
        else:
            raise self.source.error(
                number,
                f"{quoted(line.strip())} has a space between seed letters; if each line is a "
                "family, give --input-format families, and if one column holds the seeds, --column",
            )

    def _is_name(self, seed: str, rest: str, after_tab: bool) -> bool:
        word = re.split(r"[\s;]+", rest)[0]
        kind = kind_of(word, self.source.notation)
        if kind is Kind.SHORT:  # It may be the end of a seed that was typed in groups.
            weight = seed.count("1") + seed.count("#")
            return after_tab or word in (str(weight), str(len(seed)))
        return kind is not Kind.SEED and (kind is not Kind.EMPTY or after_tab or word != rest)

    def _checked(self, entry: Entry) -> Entry:
        return entry if self.trusted else _checked(self.source, entry, self.shortest)


def warn_if_seed(source: Source, number: int, comment: str) -> None:
    text = comment.strip()
    rest = text[1:].replace(" ", "")
    spells_seed = all(map(source.notation.is_letter, rest.replace(",", "")))
    if text[:2] == "# " and spells_seed and rest.strip("-_*,"):
        source.warn(number, f"{quoted(text)} is read as a comment")


def read(source: Source, trusted: bool) -> Iterator[SeedRows]:
    return _PlainList(source, trusted).blocks()


def _joined(line: str) -> str:
    members = re.split(r"[\s,;]+", _REMARK.sub("", line))
    return ",".join(bare(member) for member in members if member)


def read_families(source: Source) -> Iterator[Entry]:
    """Read each line as one family, with members split by spaces, commas or semicolons."""
    shortest = _shortest_seed(_joined(text) for _, text in source.head if is_content(text))
    for number, line in source.lines():
        if is_content(line):
            yield _checked(source, Entry(number, _joined(line)), shortest)


def has_only_seeds(source: Source) -> bool:
    """Whether the first lines hold no names or numbers."""
    texts = (_REMARK.sub("", text) for _, text in source.head if is_content(text))
    words = (word for text in texts for word in re.split(r"[\s,;]+", text) if word)
    return all(kind_of(word, source.notation) is Kind.SEED for word in words)
