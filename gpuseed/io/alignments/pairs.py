"""One aligned pair of DNA, however a format spells it, as bytes of pair codes."""

from __future__ import annotations

import re
from collections.abc import Sized
from itertools import accumulate, pairwise

import numpy as np

from gpuseed.checks import quoted
from gpuseed.errors import InputError, LimitError
from gpuseed.io.alignments.columns import (
    AMBIGUOUS_BASE,
    NO_BASE,
    UNSPELLED_BASE,
    Columns,
    pair_code,
)

MAX_COLUMNS = 1 << 28
GAPS = b"-."
_BAD = 7
_END = bytes([pair_code(AMBIGUOUS_BASE, AMBIGUOUS_BASE)])
_UNSPELLED_MATCH = bytes([pair_code(UNSPELLED_BASE, UNSPELLED_BASE)])


def _base(code: int) -> int:
    letter = bytes([code]).upper().replace(b"U", b"T")
    if letter in b"ACGT":
        return b"ACGT".index(letter)
    if letter in GAPS:
        return NO_BASE
    return AMBIGUOUS_BASE if letter in b"RYSWKMBDHVNX*?" else _BAD


_BASES = bytes(map(_base, range(256)))
_CS = re.compile(
    rb":(\d{1,10})|=([A-Za-z]+)|\*([a-zA-Z]{2})|([-+])([a-zA-Z]+)|~[a-z]{2}(\d{1,10})[a-z]{2}|(.)"
)
_OPERATIONS = b"MIDNSHP=X"
_CIGAR = re.compile(rb"(\d{1,10})([MIDNSHP=X])")
_MD = re.compile(rb"(\d{1,10})|\^([A-Za-z]+)|([A-Za-z])|(.)")


def check_codes(row: bytes, codes: bytes, bad: int, expected: str, hint: str = "") -> bytes:
    at = codes.find(bad)
    if at >= 0:
        letter = row[at : at + 4].decode(errors="replace")[0]
        raise InputError(f"{letter!r} at column {at + 1} is not {expected} or a gap{hint}")
    return codes


def bases(row: bytes) -> bytes:
    """Encode a row of DNA: A, C, G and T, in either case, become 0 to 3."""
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


def _paired(first: bytes, second: bytes) -> bytes:
    pairs: Columns = np.frombuffer(first, np.uint8) << 3 | np.frombuffer(second, np.uint8)
    return pairs.tobytes()


def _deleted(row: bytes) -> bytes:
    return _paired(row, bytes([NO_BASE]) * len(row))


def _inserted(row: bytes) -> bytes:
    return _paired(bytes([NO_BASE]) * len(row), row)


def from_rows(first: bytes, second: bytes) -> bytes:
    """Pair codes from two encoded rows. Columns where both have a gap are dropped."""
    check_lengths(first, second)
    return _paired(first, second).replace(bytes([pair_code(NO_BASE, NO_BASE)]), b"") + _END


def from_cs(cs: bytes, query_length: int, target_length: int) -> bytes:
    """Pair codes from minimap2's cs tag, in its short or long form."""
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
            if intron:
                columns += _END
            else:
                columns += (_inserted if gap == b"+" else _deleted)(bases(gapped))
            continue
        if same:
            # Capped by the coordinates, since a damaged tag may hold a huge count.
            aligned = _UNSPELLED_MATCH * min(int(same), max(query_length, 0) + 1)
        elif spelled:
            aligned = _paired(bases(spelled), bases(spelled))
        else:
            aligned = bytes([pair_code(*bases(changed))])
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
    """The numbers of query and reference bases that the CIGAR aligns."""
    operations = _operations(cigar)
    query = sum(int(digits) for digits, operation in operations if operation in b"M=XI")
    return query, sum(int(digits) for digits, operation in operations if operation in b"M=XDN")


def long_cigar(numbers: bytes) -> bytes:
    """The CIGAR in SAM's CG tag, where each number is 16 * length + operation."""
    operations = []
    for field in numbers.split(b","):
        length, kind = divmod(whole_number(field, "each number of the CG tag"), 16)
        if kind >= len(_OPERATIONS):
            raise InputError(f"the CG tag has the unknown operation {kind}")
        operations.append(b"%d%c" % (length, _OPERATIONS[kind]))
    return b"".join(operations)


def _read_bases(sequence: bytes) -> bytes:
    """Encode a SAM record's SEQ, in which = stands for the reference's base."""
    read = np.frombuffer(bases(sequence.replace(b"=", b"A")), np.uint8).copy()
    read[read == NO_BASE] = AMBIGUOUS_BASE
    read[np.frombuffer(sequence, np.uint8) == ord("=")] = UNSPELLED_BASE
    return read.tobytes()


def _reference_bases(query: bytes, md: bytes) -> tuple[bytes, list[bytes]]:
    """From the MD tag: the reference's base for each query base, and each deletion's bases."""
    reference = bytearray(query)
    deletions = []
    at = 0
    for same, deleted, base, other in _MD.findall(md):
        if other:
            raise InputError(f"the MD tag has a stray {other.decode('latin-1')!r}")
        if deleted:
            deletions.append(bases(deleted))
        if base and at < len(query):
            reference[at] = bases(base)[0]
        at += int(same) if same else len(base)
    if at != len(query):
        raise InputError(f"the MD tag covers {at:,} bases, but the CIGAR aligns {len(query):,}")
    return bytes(reference), deletions


def from_md(cigar: bytes, sequence: bytes, md: bytes) -> bytes:
    """Pair codes from a SAM record. MD gives the reference's base at mismatches and deletions."""
    read = _read_bases(sequence)
    stretches = [bytearray()]
    between: list[bytes | None] = []  # What follows each stretch. None is a deletion.
    at = 0
    for digits, operation in _operations(cigar):
        own = read[at : at + int(digits)] if operation in b"M=XI" else b""
        if operation in b"M=X":
            stretches[-1] += own
        elif operation in b"IDN":
            stretches.append(bytearray())
            between.append({b"I": _inserted(own), b"D": None, b"N": _END}[operation])
        if operation in b"M=XIS":
            at += int(digits)
    if at != len(read):
        raise InputError(f"the CIGAR needs {at:,} bases, but SEQ has {len(read):,}")
    query = b"".join(stretches)
    reference, deletions = _reference_bases(query, md)
    if len(deletions) != between.count(None):
        deletions = [bytes([UNSPELLED_BASE])] * between.count(None)
    deleted = map(_deleted, deletions)
    marks = [next(deleted) if mark is None else mark for mark in [*between, _END]]
    columns = _paired(reference, query)
    ends = pairwise(accumulate(map(len, stretches), initial=0))
    return b"".join(
        columns[start:end] + mark for (start, end), mark in zip(ends, marks, strict=True)
    )
