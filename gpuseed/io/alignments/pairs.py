"""One aligned pair of DNA, however a format spells it, as bytes of column codes."""

from __future__ import annotations

import re
from collections.abc import Sized
from itertools import accumulate, pairwise

import numpy as np

from gpuseed.checks import quoted
from gpuseed.errors import InputError, LimitError
from gpuseed.io.alignments.columns import BREAK, GAP, MATCH, TRANSITION, TRANSVERSION, Columns

MAX_COLUMNS = 1 << 28
GAPS = b"-."
_END, _ONE_GAP = bytes([BREAK]), bytes([GAP])
_AMBIGUOUS, _GAP, _BAD = 4, 5, 6


def _base(code: int) -> int:
    letter = bytes([code]).upper().replace(b"U", b"T")
    if letter in b"ACGT":
        return b"ACGT".index(letter)
    if letter in GAPS:
        return _GAP
    return _AMBIGUOUS if letter in b"RYSWKMBDHVNX*?" else _BAD


def _column(first: int, second: int) -> int:
    if _GAP in (first, second):
        return GAP
    if max(first, second) > 3:
        return BREAK
    if first == second:
        return MATCH
    return TRANSITION if first ^ second == 2 else TRANSVERSION


_BASES = bytes(map(_base, range(256)))
_COLUMNS = bytes(_column(code >> 3, code & 7) for code in range(256))
_CS = re.compile(
    rb":(\d{1,10})|=([A-Za-z]+)|\*([a-zA-Z]{2})|([-+])([a-zA-Z]+)|~[a-z]{2}(\d{1,10})[a-z]{2}|(.)"
)
_CIGAR = re.compile(rb"(\d{1,10})([MIDNSHP=X])")
_MD = re.compile(rb"(\d{1,10})|\^[A-Za-z]+|([A-Za-z])|(.)")


def check_codes(row: bytes, codes: bytes, bad: int, expected: str, hint: str = "") -> bytes:
    at = codes.find(bad)
    if at >= 0:
        letter = row[at : at + 4].decode(errors="replace")[0]
        raise InputError(f"{letter!r} at column {at + 1} is not {expected} or a gap{hint}")
    return codes


def bases(row: bytes) -> bytes:
    """A, C, G and T are 0 to 3, in either case."""
    codes = row.translate(_BASES)
    hint = ""
    if _BAD in codes and row[codes.index(_BAD)] in b"EFILPQefilpq":
        hint = "; this looks like protein, which needs --alphabet protein"
    return check_codes(row, codes, _BAD, "a nucleotide", hint)


def whole_number(field: bytes, what: str) -> int:
    if not re.fullmatch(rb"\d{1,15}", field):
        raise InputError(f"{what} must be a whole number, not {quoted(field.decode('latin-1'))}")
    return int(field)


def check_lengths(first: Sized, second: Sized) -> None:
    if len(first) != len(second):
        raise InputError(
            f"the rows have {len(first):,} and {len(second):,} columns; "
            "is the file truncated, or are the sequences not aligned?"
        )


def from_rows(first: bytes, second: bytes) -> bytes:
    """From two rows of `bases`. A column with two gaps belongs to other species, and is dropped."""
    check_lengths(first, second)
    pairs: Columns = np.frombuffer(first, np.uint8) << 3 | np.frombuffer(second, np.uint8)
    return pairs.tobytes().translate(_COLUMNS, bytes([_GAP << 3 | _GAP])) + _END


def from_cs(cs: bytes, query_length: int, target_length: int) -> bytes:
    """From minimap2's difference string, short or long."""
    if query_length > MAX_COLUMNS:
        raise LimitError(f"an alignment may have at most {MAX_COLUMNS:,} columns")
    columns = bytearray()
    for operation in _CS.finditer(cs):
        same, spelled, changed, gap, gapped, intron, other = operation.groups()
        if other:
            raise InputError(f"the cs tag has a stray {other.decode('latin-1')!r}")
        if gap or intron:
            if gap == b"+":
                query_length -= len(gapped)
            else:
                target_length -= int(intron) if intron else len(gapped)
            columns += _END if intron else _ONE_GAP
            continue
        if same:
            # Never more than the coordinates allow, since the count may be anything.
            aligned = bytes([MATCH]) * min(int(same), max(query_length, 0) + 1)
        elif spelled:
            aligned = from_rows(bases(spelled), bases(spelled))[:-1]
        else:
            aligned = bytes([_column(*bases(changed))])
        columns += aligned
        query_length -= len(aligned)
        target_length -= len(aligned)
        if query_length < 0:
            break
    if query_length or target_length:
        raise InputError("the cs tag does not fit the coordinates; is the file truncated?")
    return bytes(columns + _END)


def _operations(cigar: bytes) -> list[tuple[bytes, bytes]]:
    if _CIGAR.sub(b"", cigar):
        raise InputError(f"{quoted(cigar.decode('latin-1'))} is not a CIGAR")
    return _CIGAR.findall(cigar)


def aligned_lengths(cigar: bytes) -> tuple[int, int]:
    """Of the query and of the reference."""
    operations = _operations(cigar)
    query = sum(int(digits) for digits, operation in operations if operation in b"M=XI")
    return query, sum(int(digits) for digits, operation in operations if operation in b"M=XDN")


def from_md(cigar: bytes, sequence: bytes, md: bytes) -> bytes:
    """From a SAM record. MD gives the reference's base at each mismatch."""
    read = bases(sequence.replace(b"=", b"A"))
    stretches = [bytearray()]
    marks = []  # What ends each stretch.
    at = 0
    for digits, operation in _operations(cigar):
        if operation in b"M=X":
            stretches[-1] += read[at : at + int(digits)]
        elif operation in b"IDN":
            stretches.append(bytearray())
            marks.append(_END if operation == b"N" else _ONE_GAP)
        if operation in b"M=XIS":
            at += int(digits)
    if at != len(read):
        raise InputError(f"the CIGAR needs {at:,} bases, but SEQ has {len(read):,}")
    query = b"".join(stretches)
    reference = bytearray(query)
    at = 0
    for same, base, other in _MD.findall(md):
        if other:
            raise InputError(f"the MD tag has a stray {other.decode('latin-1')!r}")
        if base and at < len(query):
            reference[at] = bases(base)[0]
        at += int(same) if same else len(base)
    if at != len(query):
        raise InputError(f"the MD tag covers {at:,} bases, but the CIGAR aligns {len(query):,}")
    columns = from_rows(bytes(reference), query.replace(bytes([_GAP]), bytes([_AMBIGUOUS])))
    ends = accumulate(map(len, stretches), initial=0)
    parts = zip(pairwise(ends), [*marks, _END], strict=True)
    return b"".join(columns[start:end] + mark for (start, end), mark in parts)
