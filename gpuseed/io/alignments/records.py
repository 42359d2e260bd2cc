"""The formats with a line for each alignment: PAF, SAM and BLAST's table."""

from __future__ import annotations

import pickle
import re
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from gpuseed.errors import InputError
from gpuseed.io.alignments import pairs
from gpuseed.io.alignments.reading import Reading

_UNMAPPED, _SECONDARY = "unmapped record{s}", "secondary alignment{s}"
_UNMAPPED_FLAG, _SECONDARY_FLAG = 0x4, 0x100
_BYTES_HELD = 1 << 26  # Waiting alignments beyond this size go to a temporary file.
_PLACEHOLDER = re.compile(rb"\d+S\d+N")
_ALIGNED = re.compile(rb"[-A-Za-z*/\\]+")
# What the headers of DIAMOND, MMseqs2 and BLAST call the two rows.
_ROW_NAMES = [(b"qseq_gapped", b"sseq_gapped"), (b"qaln", b"taln"), (b"qseq", b"sseq")]
BLAST_REMEDY = (
    "for a table, give BLAST -outfmt '6 std qseq sseq', DIAMOND -f 6 qseq_gapped sseq_gapped, "
    "or MMseqs2 --format-output qaln,taln"
)


def _tag(fields: list[bytes], prefix: bytes) -> bytes | None:
    return next((field[len(prefix) :] for field in fields if field.startswith(prefix)), None)


def _records(
    lines: Iterator[bytes], name: str, width: int, comment: bytes
) -> Iterator[list[bytes]]:
    for line in map(bytes.strip, lines):
        if line[:1] not in comment:
            fields = line.split(b"\t")
            if len(fields) < width:
                raise InputError(
                    f"{name} has {width} or more fields, not {len(fields)}; is the file truncated?"
                )
            yield fields


class _Record(NamedTuple):
    is_secondary: bool
    columns: Callable[[], bytes]  # It is not called for a record that is skipped.


def _primary_or_all(records: Iterator[_Record], reading: Reading) -> Iterator[bytes]:
    """Secondary alignments are skipped, unless there is no other kind.

    minimap2 marks every overlap between reads as secondary.
    """
    has_primary = False
    waiting = 0  # Secondaries seen before any primary. The file may have no primary.
    fault: InputError | None = None
    with tempfile.SpooledTemporaryFile(_BYTES_HELD) as held:
        for record in records:
            if not record.is_secondary:
                has_primary = True
                yield record.columns()
            elif has_primary:
                reading.skipped[_SECONDARY] += 1
            else:
                waiting += 1
                try:
                    pickle.dump(record.columns(), held)
                except InputError as error:
                    fault = fault or InputError(f"in secondary alignment {waiting:,}, {error}")
        if has_primary:
            reading.skipped += Counter({_SECONDARY: waiting})
        elif fault:
            raise fault
        else:
            reading.secondaries_used += waiting
            held.seek(0)
            yield from (pickle.load(held) for _ in range(waiting))


def _paf_columns(fields: list[bytes]) -> bytes:
    cs = _tag(fields[12:], b"cs:Z:")
    if cs is None:
        raise InputError("the record has no cs tag; run minimap2 with --cs. Or is it truncated?")
    ends = [pairs.whole_number(fields[at], "a coordinate") for at in (2, 3, 7, 8)]
    return pairs.from_cs(cs, ends[1] - ends[0], ends[3] - ends[2])


def _paf_records(lines: Iterator[bytes], reading: Reading) -> Iterator[_Record]:
    for fields in _records(lines, "PAF", 12, b"#"):
        if fields[4] == b"*":
            reading.skipped[_UNMAPPED] += 1
        else:
            is_secondary = _tag(fields[12:], b"tp:A:") in (b"S", b"i")  # i is such an inversion.
            yield _Record(is_secondary, partial(_paf_columns, fields))


def read_paf(lines: Iterator[bytes], reading: Reading) -> Iterator[bytes]:
    return _primary_or_all(_paf_records(lines, reading), reading)


def _sam_columns(fields: list[bytes]) -> bytes:
    cigar = fields[5]
    sequence = fields[9]
    # BAM holds at most 65,535 operations. More go in this tag, with a placeholder for a CIGAR.
    numbers = _tag(fields[11:], b"CG:B:I,")
    if numbers is not None and _PLACEHOLDER.fullmatch(cigar):
        cigar = pairs.long_cigar(numbers)
    md = _tag(fields[11:], b"MD:Z:")
    cs = _tag(fields[11:], b"cs:Z:")
    if md is not None and sequence != b"*":
        return pairs.from_md(cigar, sequence, md)
    if cs is None:
        raise InputError("the record has no MD or cs tag; add MD with `samtools calmd`")
    return pairs.from_cs(cs, *pairs.aligned_lengths(cigar))


def _sam_records(lines: Iterator[bytes], reading: Reading) -> Iterator[_Record]:
    for fields in _records(lines, "SAM", 11, b"@"):
        flag = pairs.whole_number(fields[1], "the flag")
        is_secondary = bool(flag & _SECONDARY_FLAG)
        if flag & _UNMAPPED_FLAG or fields[5] == b"*":
            reading.skipped[_UNMAPPED] += 1
        elif fields[9] == b"*" and _tag(fields[11:], b"cs:Z:") is None:
            reading.skipped[_SECONDARY if is_secondary else "record{s} with no sequence"] += 1
        else:
            yield _Record(is_secondary, partial(_sam_columns, fields))


def read_sam(lines: Iterator[bytes], reading: Reading) -> Iterator[bytes]:
    return _primary_or_all(_sam_records(lines, reading), reading)


def _blast_fields(line: bytes) -> list[bytes]:
    return [field.strip(b' "') for field in line.strip().split(b"\t" if b"\t" in line else b",")]


def _named_columns(fields: list[bytes]) -> list[int]:
    names = next((names for names in _ROW_NAMES if set(names) <= set(fields)), ())
    return [fields.index(name) for name in names]


def _sequence_columns(fields: list[bytes]) -> list[int]:
    """The columns may come in any order. The aligned rows are the longest two of equal length."""
    by_length: dict[int, list[int]] = {}
    for at, field in enumerate(fields):
        if _ALIGNED.fullmatch(field):
            by_length.setdefault(len(field), []).append(at)
    longest = max((length for length, found in by_length.items() if len(found) > 1), default=0)
    return by_length.get(longest, [])


def is_blast(line: bytes) -> bool:
    fields = _blast_fields(line)
    columns = _sequence_columns(fields)
    # Two short words are more likely the names of the query and of the subject.
    is_long = bool(columns) and len(fields[columns[0]]) == max(map(len, fields))
    is_header = b"qseq" in fields or bool(_named_columns(fields))
    return is_header or is_long or any(len(fields[at]) >= 12 for at in columns)


def read_blast(lines: Iterator[bytes], reading: Reading) -> Iterator[bytes]:
    columns: list[int] = []
    width = 0
    for line in lines:
        if line.strip()[:1] in b"#":
            continue
        fields = _blast_fields(line)
        if not columns:
            columns = _named_columns(fields) or _sequence_columns(fields)
            width = len(fields)
        if len(columns) != 2:
            raise InputError(f"expected just two columns of sequences, or a header; {BLAST_REMEDY}")
        if len(fields) != width:
            raise InputError(f"the row has {len(fields)} fields, not {width}; is it truncated?")
        first, second = (fields[at] for at in columns)
        if len(first) != len(second):
            raise InputError(
                f"the rows have {len(first):,} and {len(second):,} columns; is the file truncated, "
                f"or are their gaps left out? {BLAST_REMEDY[0].upper()}{BLAST_REMEDY[1:]}"
            )
        if (first, second) not in _ROW_NAMES:
            query, subject = reading.codes(first), reading.codes(second)
            # In a pair of bases the reference's comes first.
            yield reading.columns(*((query, subject) if reading.is_protein else (subject, query)))
