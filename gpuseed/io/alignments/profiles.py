"""The formats of families: Stockholm, Clustal, A3M, and protein FASTA with any number of rows."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from gpuseed.arrays import Flags
from gpuseed.errors import InputError, LimitError
from gpuseed.io.alignments import pairs
from gpuseed.io.alignments.reading import Reading, Row

_INSERTED = bytes(range(ord("a"), ord("z") + 1)) + b"."
_INSERTION = re.compile(rb"[a-z]+")
_NO_COLUMN = b".-_~"  # In Stockholm's RF line.
# HH-suite's records of structure, which are no members of the family.
_ANNOTATIONS = ("ss_pred", "ss_conf", "ss_dssp", "sa_dssp", "aa_pred", "aa_dssp")
CLUSTAL_HEADER = re.compile(
    rb"\s*(CLUSTAL|(MUSCLE|PROBCONS|MSAPROBS|Kalign|Biopython)\b.*multiple sequence alignment)"
)


@dataclass
class _Block:
    headers: list[str] = field(default_factory=list)
    texts: list[bytearray] = field(default_factory=list)
    size: int = 0
    numbers: dict[bytes, int] = field(default_factory=dict)  # Of the rows that come in pieces.

    def add_row(self, header: str) -> None:
        self.headers.append(header)
        self.texts.append(bytearray())

    def extend(self, row: int, text: bytes) -> None:
        self.size += len(text)
        if self.size > pairs.MAX_COLUMNS:
            raise LimitError(f"a multiple alignment may have at most {pairs.MAX_COLUMNS:,} letters")
        self.texts[row] += text

    def add_piece(self, name: bytes, text: bytes, reading: Reading) -> None:
        if name not in self.numbers:
            self.numbers[name] = len(self.numbers)
            self.add_row(name.decode())
        reading.codes(text)  # So that an error names this line.
        self.extend(self.numbers[name], text)

    def letters(self) -> NDArray[np.uint8]:
        """[row, column], for rows of one length."""
        return np.frombuffer(b"".join(self.texts), np.uint8).reshape(len(self.texts), -1)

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


def _insert_columns_by_case(block: _Block) -> Flags | None:
    """The insert columns, if each column is all lower case and dots, or has none of those."""
    letters = block.letters()
    is_inserted = np.isin(letters, list(_INSERTED))
    columns: Flags = is_inserted[0]
    is_consistent = (is_inserted == columns).all() and (letters >= ord("a")).any()
    return columns if is_consistent and not columns.all() else None


def _as_a3m(block: _Block, is_inserted: Flags) -> None:
    """Rewrite equal-length rows so that exactly the insert columns are lower case or dots."""
    for text in block.texts:
        upper = np.frombuffer(bytes(text).upper().replace(b".", b"-"), np.uint8)
        inserted = np.where(upper == ord("-"), ord("."), ord("x"))
        text[:] = np.where(is_inserted, inserted, upper).astype(np.uint8).tobytes()


def _stockholm_pairs(block: _Block, reference: bytearray, reading: Reading) -> Iterator[bytes]:
    block.check_lengths(list(map(len, block.texts)))
    is_inserted = None
    if reference.strip(_NO_COLUMN) and block.texts:
        if len(reference) != len(block.texts[0]):
            raise InputError(
                f"the RF line has {len(reference):,} columns, and the rows {len(block.texts[0]):,}"
            )
        is_inserted = np.isin(np.frombuffer(reference, np.uint8), list(_NO_COLUMN))
    elif block.texts:
        is_inserted = _insert_columns_by_case(block)
    if is_inserted is None:
        return reading.global_pair(block.rows(reading))
    _as_a3m(block, is_inserted)
    return _without_insertions(block, reading)


def read_stockholm(lines: Iterator[bytes], reading: Reading) -> Iterator[bytes]:
    """A row may come in pieces, and // ends an alignment."""
    block = _Block()
    reference = bytearray()
    for fields in map(bytes.split, lines):
        if fields == [b"//"]:
            yield from _stockholm_pairs(block, reference, reading)
            block = _Block()
            reference = bytearray()
        elif fields[:2] == [b"#=GC", b"RF"]:
            reference += b"".join(fields[2:])
        elif fields and not fields[0].startswith(b"#"):
            if len(fields) != 2:
                raise InputError("a line of Stockholm holds a name and an aligned sequence")
            block.add_piece(fields[0], fields[1].replace(b"~", b"-").replace(b"_", b"-"), reading)
    if block.headers:
        raise InputError("the alignment does not end with //; is the file truncated?")


def read_clustal(lines: Iterator[bytes], reading: Reading) -> Iterator[bytes]:
    """Rows come in pieces, perhaps with a count after each. A header begins an alignment."""

    def finished(block: _Block) -> Iterator[bytes]:
        block.check_lengths(list(map(len, block.texts)))
        return reading.global_pair(block.rows(reading)) if block.headers else iter(())

    block = _Block()
    in_this_part: set[bytes] = set()
    for line in lines:
        fields = line.split()
        if CLUSTAL_HEADER.match(line):
            yield from finished(block)
            block = _Block()
        elif not line.strip(b"*:. \t"):  # It is blank, or marks the conserved columns.
            in_this_part = set()
        elif not fields[0].startswith(b"#"):
            if len(fields) != 2 + fields[-1].isdigit():
                raise InputError("a line of Clustal holds a name and an aligned sequence")
            if fields[0] in in_this_part:
                raise InputError(
                    f"two rows are named {fields[0].decode()!r}; Clustal cuts long names, "
                    "so give the alignment as FASTA"
                )
            in_this_part.add(fields[0])
            block.add_piece(fields[0], fields[1], reading)
    yield from finished(block)


def _lacks_a_partner(block: _Block) -> bool:
    """Whether the rows form pairs, with one left over that awaits its partner."""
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
        elif line[:1] == b">" and _name(header) in _ANNOTATIONS:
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


def _insertions(text: bytes) -> dict[int, int]:
    """The length of each run of lower case, by the number of columns before it."""
    lengths = {}
    inserted = 0
    for run in _INSERTION.finditer(text):
        lengths[run.start() - inserted] = len(run[0])
        inserted += len(run[0])
    return lengths


def _without_insertions(block: _Block, reading: Reading) -> Iterator[bytes]:
    """In A3M, lower case is inserted between the columns, and is not aligned.

    Where the insertions of two rows differ in length, their pair has a gap. Where they do not,
    nothing is known, so they only end a run.
    """
    block.check_lengths(_column_counts(block))
    for places in reading.places(block.rows(reading)):
        texts = [bytes(block.texts[place]).replace(b".", b"") for place in places]
        ours, theirs = map(_insertions, texts)
        first, second = (bytearray(text.translate(None, _INSERTED)) for text in texts)
        for column in sorted(ours | theirs, reverse=True):
            first.insert(column, ord("X" if ours.get(column) == theirs.get(column) else "-"))
            second.insert(column, ord("X"))
        yield reading.global_columns(reading.codes(bytes(first)), reading.codes(bytes(second)))


def _could_be_a3m(block: _Block) -> bool:
    counts = set(_column_counts(block))
    return len(counts) == 1 and 0 not in counts and any(map(_INSERTION.search, block.texts))


def _is_a2m(block: _Block) -> bool:
    """It is A3M with dots that fill the inserted columns. Without one, lower case is a mask."""
    has_dots = any(b"." in text for text in block.texts)
    return has_dots and _insert_columns_by_case(block) is not None


def _is_a3m(block: _Block) -> bool:
    """Rows of one length are plain FASTA, whose lower case only marks a mask."""
    has_insertions = any(_INSERTION.search(text) for text in block.texts[1:])
    has_columns = bool(block.texts[0].translate(None, _INSERTED + b"-"))
    return has_insertions and has_columns and len(set(map(len, block.texts))) > 1


def _all_fit(block: _Block) -> bool:
    lengths = _column_counts(block) if _is_a3m(block) else map(len, block.texts)
    return len(set(lengths)) == 1


def _is_pairs(block: _Block) -> bool:
    """Whether the rows have equal lengths two by two, but not all together."""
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
                yield from reading.global_pair(rows[at : at + 2])
        elif _is_a3m(block):
            yield from _without_insertions(block, reading)
        else:
            block.check_lengths(lengths)
            if _is_a2m(block) or (reading.is_named_a3m and _could_be_a3m(block)):
                yield from _without_insertions(block, reading)
                continue
            reading.possible_a3m_blocks += _could_be_a3m(block)
            reading.multiple_alignments += len(lengths) > 2 and not reading.species
            yield from reading.global_pair(block.rows(reading))
