"""What the readers share: a file's lines, and the entries that they make of them."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator
from itertools import chain, islice
from typing import NamedTuple

from gpuseed.aligners.seed_parser import Notation
from gpuseed.checks import quoted
from gpuseed.errors import GpuseedWarning, InputError
from gpuseed.io.text import PathLike, located, name_of, read_blocks
from gpuseed.results import object_column
from gpuseed.seeds.packed import pack_seeds
from gpuseed.seeds.rows import SeedRows

HEAD_LINES = 300  # The layout is chosen from this many lines.
Line = tuple[int, str]  # Its number, and its text.


class Entry(NamedTuple):
    """One candidate, as the file spells it. Line 0 stands for the whole file."""

    line: int
    seed: str
    name: str = ""


def lines_of(first: int, block: bytes) -> Iterator[Line]:
    return enumerate(block.decode().replace("\ufeff", "").split("\n")[:-1], first)


class Source:
    """A seed file that is read only once. `head` holds its first lines, to choose a reader by."""

    def __init__(self, path: PathLike, notation: Notation) -> None:
        self.path = path
        self.notation = notation
        blocks = read_blocks(path)
        first = list(islice(blocks, 1))
        self.blocks = chain(first, blocks)
        self.head = list(islice(lines_of(*first[0]), HEAD_LINES)) if first else []

    def lines(self, after: int = 0) -> Iterator[Line]:
        every = chain.from_iterable(lines_of(*block) for block in self.blocks)
        return islice(every, after, None)

    def head_has(self, pattern: re.Pattern[str]) -> bool:
        """Whether one of the first lines begins with the pattern."""
        return any(pattern.match(text.strip()) for _, text in self.head)

    def error(self, line: int, message: str) -> InputError:
        return InputError(f"{name_of(self.path)}, line {line}: {message}")

    def warn(self, line: int, message: str) -> None:
        warnings.warn(f"{name_of(self.path)}, line {line}: {message}", GpuseedWarning, stacklevel=2)

    def parsed(self, entries: Iterator[Entry]) -> Iterator[SeedRows]:
        while part := list(islice(entries, 1024)):
            texts = "\n".join(entry.seed for entry in part)
            seeds = self.notation.parse_lines(texts.encode(errors="replace"))
            if seeds is None or len(seeds) != len(part):
                seeds = pack_seeds(map(self._parse, part))
            names = [entry.name for entry in part]
            yield SeedRows(seeds, names=object_column(names) if any(names) else None)

    def _parse(self, entry: Entry) -> str:
        with located(self.path, entry.line or None):
            return self.notation.parse(entry.seed)

    def check_weight(self, entry: Entry) -> Entry:
        """Refuse an all-joker member, such as a placeholder - or 0, which would rank first."""
        joker = self.notation.alphabet.joker
        for member in filter(None, map(str.strip, entry.seed.split(","))):
            if all(self.notation.meaning.get(letter, "") == joker for letter in member):
                remedy = "remove it, or read a plain list with --input-format text"
                raise self.error(entry.line, f"{quoted(member)} has only jokers; {remedy}")
        return entry
