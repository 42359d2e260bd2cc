"""Aligned FASTA and XMFA of DNA: blocks of records, of which only the rows in use are held."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import PurePosixPath

import numpy as np

from gpuseed.errors import InputError
from gpuseed.io.alignments import pairs
from gpuseed.io.alignments.reading import Reading, Row

_XMFA_HEADER = re.compile(r"(\d+):(\d+-\d+) +[-+](?: +(\S+))?")
_BINOMIAL = re.compile(r"[A-Z][a-z]*\.? [a-z]{3,}\b")
_PLACE = re.compile(r"[:/(][-+():\d]*$")
_DOT, _DASH = b".-"


@dataclass
class _Record:
    names: list[str]
    source: str  # What stays the same from block to block: a species, or a name with no place.
    after_blank: bool
    is_absent: bool = False
    length: int = 0  # It outlasts `text`, which is dropped if the row is not in use.
    text: bytearray = field(default_factory=bytearray)


def _record(header: str, after_blank: bool, reading: Reading) -> _Record:
    binomial = _BINOMIAL.match(header)
    first_word = header.split()[0] if header else ""
    names = [binomial[0] if binomial else _PLACE.sub("", first_word), first_word, header]
    if xmfa := _XMFA_HEADER.match(header):
        names = [xmfa[1], xmfa[3], PurePosixPath(xmfa[3]).name] if xmfa[3] else [xmfa[1]]
    sources = [one for one in reading.species or () if Row(names, b"").is_of(one)]
    source = sources[0] if sources else names[0]
    return _Record(names, source, after_blank, is_absent=bool(xmfa and xmfa[2] == "0-0"))


def _records(lines: Iterator[bytes], reading: Reading) -> Iterator[_Record | None]:
    """None stands for a line of =, which ends a block."""
    record = None
    after_blank = False
    for line in map(bytes.strip, lines):
        if line[:1] in (b">", b"="):
            if record and not record.is_absent:
                yield record
            record = None
            if line[:1] == b">":
                record = _record(line[1:].decode().strip(), after_blank, reading)
            else:
                yield None
        elif line[:1] not in b"#;":
            if record is None:
                raise InputError("a FASTA record begins with >")
            record.length += len(pairs.bases(line.replace(b" ", b"")))
            record.text += line.replace(b" ", b"")
        after_blank = not line
    if record and not record.is_absent:
        yield record


def _runs(records: Iterator[_Record | None], reading: Reading) -> Iterator[list[_Record] | None]:
    """Group records until a blank line, or until a source repeats. None marks a line of =."""
    run: list[_Record] = []
    sources: set[str] = set()
    for record in records:
        if run and (record is None or record.after_blank or _recurs(record, run, sources)):
            yield run
            run = []
            sources = set()
        if record is None:
            yield None
            continue
        in_use = record.source in reading.species if reading.species else len(run) < 2
        if run and not in_use:  # The first row may be what the others' dots stand for.
            record.text = bytearray()
        run.append(record)
        sources.add(record.source)
    if run:
        yield run


def _recurs(record: _Record, run: list[_Record], sources: set[str]) -> bool:
    if len(run) < 2 or record.source not in sources:
        return False
    return record.source != run[-1].source or record.names[:2] == run[0].names[:2]


def _blocks(lines: Iterator[bytes], reading: Reading) -> Iterator[list[_Record]]:
    """A blank line alone ends no block, since some programs put one after every record."""
    block: list[_Record] = []
    sources: set[str] = set()
    for run in _runs(_records(lines, reading), reading):
        continues = run and block and run[0].length == block[0].length
        if not (run and continues and sources.isdisjoint(record.source for record in run)):
            if block:
                yield block
            block = []
            sources = set()
        if run and block and reading.species and run[0].source not in reading.species:
            run[0].text = bytearray()
        block += run or []
        sources.update(record.source for record in run or [])
    if block:
        yield block


def _dots_resolved(text: bytearray, first: bytearray) -> bytes:
    """Decide whether dots are gaps or copies of the first row, and fill in the copies."""
    if _DOT not in text or _DOT in first:
        return bytes(text)
    row, top = (np.frombuffer(bytes(one.upper()), np.uint8) for one in (text, first))
    spelled = np.isin(row, list(b"ACGTU")) & (top != _DASH)
    repeated = np.count_nonzero(spelled & (row == top))
    if repeated == 0:
        return np.where(row == _DOT, top, row).tobytes()
    if 4 * repeated < np.count_nonzero(spelled):
        raise InputError("a . may be a gap or a match here; write gaps as - and matches as bases")
    return bytes(text)


def read_fasta(lines: Iterator[bytes], reading: Reading) -> Iterator[bytes]:
    for block in _blocks(lines, reading):
        rows = []
        for record in block:
            if record.text and (reading.species or len(block) == 2):
                pairs.check_lengths(block[0].text, record.text)
                rows.append(
                    Row(record.names, pairs.bases(_dots_resolved(record.text, block[0].text)))
                )
            else:
                rows.append(Row(record.names, b""))
        yield from reading.global_pair(rows)
