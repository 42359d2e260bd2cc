"""The formats of protein families: Stockholm, A3M, and aligned FASTA with any number of rows."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from gpuseed.errors import InputError, LimitError
from gpuseed.io.alignments import pairs
from gpuseed.io.alignments.reading import Reading, Row

_INSERTED = bytes(range(ord("a"), ord("z") + 1)) + b"."
_INSERTION = re.compile(rb"[a-z]+")
_ANNOTATIONS = ("ss_", "sa_", "aa_")  # HH-suite's records of structure, which hold no residues.


@dataclass
class _Block:
    headers: list[str] = field(default_factory=list)
    texts: list[bytearray] = field(default_factory=list)
    size: int = 0

    def add_row(self, header: str) -> None:
        self.headers.append(header)
        self.texts.append(bytearray())

    def extend(self, row: int, text: bytes) -> None:
        self.size += len(text)
        if self.size > pairs.MAX_COLUMNS:
            raise LimitError(f"a multiple alignment may have at most {pairs.MAX_COLUMNS:,} letters")
        self.texts[row] += text

    def rows(self, reading: Reading) -> list[Row]:
        rows = []
        for header, text in zip(self.headers, self.texts, strict=True):
            name = _name(header)
            rows.append(Row([name.partition("/")[0], name, header], reading.codes(bytes(text))))
        return rows

    def check_lengths(self, lengths: list[int]) -> None:
        for header, length in zip(self.headers, lengths, strict=True):
            if length != lengths[0]:
                raise InputError(
                    f"{_name(header)!r} has {length:,} columns, and {_name(self.headers[0])!r} "
                    f"{lengths[0]:,}; is the file truncated, or are the sequences not aligned?"
                )


def _name(header: str) -> str:
    return header.split()[0] if header else ""


def read_stockholm(lines: Iterator[bytes], reading: Reading) -> Iterator[bytes]:
    """A row may come in pieces, and // ends an alignment."""
    block = _Block()
    numbers: dict[bytes, int] = {}
    for fields in map(bytes.split, lines):
        if fields == [b"//"]:
            block.check_lengths(list(map(len, block.texts)))
            yield from reading.pair(block.rows(reading))
            block = _Block()
            numbers = {}
        elif fields and not fields[0].startswith(b"#"):
            if len(fields) != 2:
                raise InputError("a line of Stockholm holds a name and an aligned sequence")
            if fields[0] not in numbers:
                numbers[fields[0]] = len(numbers)
                block.add_row(fields[0].decode())
            text = fields[1].replace(b"~", b"-").replace(b"_", b"-")
            reading.codes(text)  # So that an error names this line.
            block.extend(numbers[fields[0]], text)
    if numbers:
        raise InputError("the alignment does not end with //; is the file truncated?")


def _lacks_a_partner(block: _Block) -> bool:
    """Whether it is a list of pairs, and the first row of another."""
    lengths = list(map(len, block.texts))
    return len(lengths) % 2 == 1 and lengths[0:-1:2] == lengths[1::2] and not _all_fit(block)


def _fasta_blocks(lines: Iterator[bytes], reading: Reading) -> Iterator[_Block]:
    """A block ends where its first name comes again, or at a line of =.

    A blank line ends it too, unless there is one after every record.
    """
    block = _Block()
    after_blank = blanks_part_records = is_annotation = False
    for line in map(bytes.strip, lines):
        header = line.removeprefix(b">").decode(errors="replace").strip()
        if line[:1] == b"=":
            yield block
            block = _Block()
        elif line[:1] == b">" and header.startswith(_ANNOTATIONS):
            is_annotation = True
        elif line[:1] == b">":
            is_annotation = False
            if len(block.headers) == 1:
                blanks_part_records = after_blank
            elif block.headers:
                is_parted = after_blank and not blanks_part_records
                is_again = _name(header) == _name(block.headers[0]) and not _lacks_a_partner(block)
                if is_parted or is_again:
                    yield block
                    block = _Block()
            block.add_row(header)
        elif line[:1] not in b"#;" and not is_annotation:
            if not block.headers:
                raise InputError("a FASTA record begins with >")
            text = line.replace(b" ", b"")
            reading.codes(text)  # So that an error names this line.
            block.extend(-1, text)
        after_blank = not line
    yield block


def _column_counts(block: _Block) -> list[int]:
    return [len(text.translate(None, _INSERTED)) for text in block.texts]


def _without_insertions(block: _Block, reading: Reading) -> Iterator[bytes]:
    """In A3M, lower case is inserted between the columns. Each such run is a gap in its pair."""
    block.check_lengths(_column_counts(block))
    for places in reading.places(block.rows(reading)):
        texts = [bytes(block.texts[place]).replace(b".", b"") for place in places]
        cuts = set()
        for text in texts:
            column = 0
            for matched in _INSERTION.split(text)[:-1]:
                column += len(matched)
                cuts.add(column)
        first, second = (bytearray(text.translate(None, _INSERTED)) for text in texts)
        for column in sorted(cuts, reverse=True):
            first.insert(column, ord("-"))
            second.insert(column, ord("X"))
        yield reading.columns(reading.codes(bytes(first)), reading.codes(bytes(second)))


def _is_a3m(block: _Block) -> bool:
    """Rows of one length are plain FASTA, whose lower case only marks a mask."""
    has_insertions = any(_INSERTION.search(text) for text in block.texts[1:])
    has_columns = bool(block.texts[0].translate(None, _INSERTED + b"-"))
    return has_insertions and has_columns and len(set(map(len, block.texts))) > 1


def _all_fit(block: _Block) -> bool:
    lengths = _column_counts(block) if _is_a3m(block) else map(len, block.texts)
    return len(set(lengths)) == 1


def _is_pairs(block: _Block) -> bool:
    """Whether the rows fit two by two, and not all together."""
    lengths = list(map(len, block.texts))
    return lengths[0::2] == lengths[1::2] and not _all_fit(block)


def read_a3m(lines: Iterator[bytes], reading: Reading) -> Iterator[bytes]:
    for block in _fasta_blocks(lines, reading):
        if block.headers:
            yield from _without_insertions(block, reading)


def read_protein_fasta(lines: Iterator[bytes], reading: Reading) -> Iterator[bytes]:
    for block in _fasta_blocks(lines, reading):
        lengths = list(map(len, block.texts))
        if not lengths:
            continue
        if _is_pairs(block):
            rows = block.rows(reading)
            for at in range(0, len(rows), 2):
                yield from reading.pair(rows[at : at + 2])
        elif _is_a3m(block):
            yield from _without_insertions(block, reading)
        else:
            block.check_lengths(lengths)
            reading.multiple_alignments += len(lengths) > 2 and not reading.species
            yield from reading.pair(block.rows(reading))
