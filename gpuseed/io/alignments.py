"""Streaming readers of MAF, AXT, aligned FASTA, PAF, SAM and BAM."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from pathlib import Path

import numpy as np

from gpuseed.checks import listed, optional_module, shown
from gpuseed.errors import InputError, LimitError
from gpuseed.io import pairs
from gpuseed.io.text import PathLike, as_paths, located, name_of, open_binary, read_lines
from gpuseed.training.columns import AlignmentSet, Columns
from gpuseed.workers import Progress

_BATCH = 1 << 20
_SKIPPED_FLAGS = 0x4 | 0x100  # Unmapped, secondary.
Species = Sequence[str] | None
Row = tuple[str, bytes]


def _number(field: bytes, what: str) -> int:
    if not re.fullmatch(rb"\d{1,15}", field):
        raise InputError(f"{what} must be a whole number, not {shown(field.decode('latin-1'))}")
    return int(field)


def _row(text: bytes, size: int) -> bytes:
    row = pairs.bases(text)
    if (found := pairs.residues(row)) != size:
        raise InputError(f"the row has {found:,} bases, not {size:,}; is the file truncated?")
    return row


def _is_of(name: str, species: str) -> bool:
    return name == species or name.startswith(species + ".")


def _pair(rows: list[Row], species: Species) -> Iterator[bytes]:
    if species is None:
        if len(rows) > 2:
            names = ", ".join(list(dict.fromkeys(name.split(".")[0] for name, _ in rows))[:8])
            raise InputError(
                f"this aligns {len(rows)} sequences; choose two of {names} with --species A,B"
            )
        if len(rows) < 2:
            raise InputError(
                "an alignment needs two sequences; is the file truncated? "
                "For a multiple alignment, give --species A,B"
            )
        yield pairs.from_rows(rows[0][1], rows[1][1])
        return
    first = next((row for row in rows if _is_of(row[0], species[0])), None)
    second = next((row for row in rows if row is not first and _is_of(row[0], species[1])), None)
    if first and second:
        yield pairs.from_rows(first[1], second[1])


def _maf(lines: Iterator[bytes], species: Species) -> Iterator[bytes]:
    rows: list[Row] | None = None
    for fields in map(bytes.split, lines):
        if not fields or fields[0] == b"a":
            yield from () if rows is None else _pair(rows, species)
            rows = [] if fields else None
        elif fields[0] == b"s":
            if rows is None or len(fields) != 7:
                raise InputError(
                    "an s line follows an a line and has 7 fields; is the file truncated?"
                )
            row = _row(fields[6], _number(fields[3], "the size"))
            if rows and len(row) != len(rows[0][1]):
                pairs.from_rows(rows[0][1], row)
            rows.append((fields[1].decode(), row))
        elif fields[0] not in (b"i", b"e", b"q", b"p", b"c", b"track") and fields[0][:1] != b"#":
            raise InputError(f"MAF has no line that begins with {shown(fields[0].decode())}")
    yield from () if rows is None else _pair(rows, species)


def _axt(lines: Iterator[bytes], _: Species) -> Iterator[bytes]:
    content = (line.strip() for line in lines if line.strip()[:1] not in b"#")
    for summary in map(bytes.split, content):
        if len(summary) not in (8, 9):
            raise InputError(f"an AXT summary has 9 fields, not {len(summary)}")
        ends = [_number(summary[at], "a coordinate") for at in (2, 3, 5, 6)]
        rows = [_row(next(content, b""), ends[at + 1] - ends[at] + 1) for at in (0, 2)]
        yield pairs.from_rows(*rows)


def _fasta(lines: Iterator[bytes], species: Species) -> Iterator[bytes]:
    """Only the two chosen rows are held."""
    records: list[tuple[str, bytearray]] = []
    row: bytearray | None = None
    for line in map(bytes.strip, lines):
        if line.startswith(b">"):
            name = b"".join(line[1:].split()[:1]).decode()
            wanted = species is None or any(_is_of(name, one) for one in species)
            row = bytearray() if wanted and (species or len(records) < 2) else None
            records += [(name, bytearray() if row is None else row)] * wanted
        elif line[:1] not in b"#;":
            codes = pairs.bases(line.replace(b" ", b""))
            if not records and species is None:
                raise InputError("a FASTA record begins with >")
            if row is not None:
                row += codes
    if species is None and (
        len(records) == 1 or (len(records) == 2 and len(records[0][1]) != len(records[1][1]))
    ):
        sizes = " and ".join(f"{len(codes):,}" for _, codes in records)
        raise InputError(
            f"expected two rows of one length, found {sizes} columns; "
            "are the sequences not aligned, or the file truncated?"
        )
    yield from _pair([(name, bytes(codes)) for name, codes in records], species)


def _tag(fields: list[bytes], prefix: bytes) -> bytes | None:
    return next((field[len(prefix) :] for field in fields if field.startswith(prefix)), None)


def _records(
    lines: Iterator[bytes], name: str, width: int, comment: bytes
) -> Iterator[list[bytes]]:
    for line in map(bytes.strip, lines):
        if line[:1] not in comment:
            if len(fields := line.split(b"\t")) < width:
                raise InputError(
                    f"{name} has {width} or more fields, not {len(fields)}; is the file truncated?"
                )
            yield fields


def _paf(lines: Iterator[bytes], _: Species) -> Iterator[bytes]:
    for fields in _records(lines, "PAF", 12, b"#"):
        if fields[4] != b"*" and _tag(fields[12:], b"tp:A:") != b"S":
            if (cs := _tag(fields[12:], b"cs:Z:")) is None:
                raise InputError(
                    "the record has no cs tag; run minimap2 with --cs. Or is it truncated?"
                )
            ends = [_number(fields[at], "a coordinate") for at in (2, 3, 7, 8)]
            yield pairs.from_cs(cs, ends[1] - ends[0], ends[3] - ends[2])


def _sam(lines: Iterator[bytes], _: Species) -> Iterator[bytes]:
    for fields in _records(lines, "SAM", 11, b"@"):
        if not _number(fields[1], "the flag") & _SKIPPED_FLAGS and b"*" not in (
            fields[5],
            fields[9],
        ):
            if (md := _tag(fields[11:], b"MD:Z:")) is None:
                raise InputError("the record has no MD tag; add them with `samtools calmd`")
            yield pairs.from_md(fields[5], fields[9], md)


READERS: dict[str, Callable[[Iterator[bytes], Species], Iterator[bytes]]] = {
    "maf": _maf,
    "axt": _axt,
    "fasta": _fasta,
    "paf": _paf,
    "sam": _sam,
}


def _guess(line: bytes) -> str:
    fields = line.split(b"\t")
    if line.startswith(b">"):
        return "fasta"
    if len(fields) >= 12 and fields[4] in (b"+", b"-", b"*"):
        return "paf"
    if len(fields) >= 11 or re.match(rb"@[A-Z]{2}\t", line):
        return "sam"
    if line.split()[0] in (b"a", b"track"):
        return "maf"
    if len(line.split()) in (8, 9) and line[:1].isdigit():
        return "axt"
    raise InputError("this is not MAF, AXT, aligned FASTA, PAF or SAM")


def _bam_lines(path: PathLike) -> Iterator[tuple[int, bytes]]:
    pysam = optional_module("pysam", "bam", "reading BAM")
    number, verbosity = 0, pysam.set_verbosity(0)
    try:
        with pysam.AlignmentFile(name_of(path), check_sq=False) as records:
            for number, record in enumerate(records, 1):
                yield number, record.to_string().encode()
    except (OSError, ValueError) as error:
        raise InputError(
            f"{name_of(path)}: truncated or damaged after record {number} ({error})"
        ) from None
    finally:
        pysam.set_verbosity(verbosity)


def _is_bam(path: PathLike) -> bool:
    if path == "-" or not Path(path).is_file():
        return False
    with open_binary(path) as stream:
        return bool(stream.read(4) == b"BAM\1")


def _alignments(path: PathLike, format: str, species: Species) -> Iterator[bytes]:
    bam, found, reading = format == "bam" or _is_bam(path), False, False
    numbered, number = _bam_lines(path) if bam else read_lines(path, pairs.MAX_COLUMNS), 0

    def tracked() -> Iterator[bytes]:
        nonlocal number, reading
        reading = True
        for number, line in numbered:  # noqa: B007
            reading = False
            yield line
            reading = True
        reading = False

    lines = tracked()
    try:
        if first := next((line for line in lines if line.strip()[:1] not in b"#;"), None):
            format = "sam" if bam else _guess(first.strip()) if format == "auto" else format
            if species and format not in ("maf", "fasta"):
                raise InputError(f"--species is for MAF and FASTA, and this is {format.upper()}")
            for columns in READERS[format](chain([first], lines), species):
                found = True
                yield columns
    except (InputError, LimitError):
        if reading:  # The error has its place already.
            raise
        with located(path, number):
            raise
    if not found:
        between = f" between {shown(species[0])} and {shown(species[1])}" if species else ""
        raise InputError(f"{name_of(path)} holds no alignments{between}")


def read_alignments(
    paths: PathLike | Iterable[PathLike],
    *,
    species: Sequence[str] | None = None,
    format: str = "auto",
    progress: Progress | None = None,
) -> AlignmentSet:
    """DNA alignments for `train` and `observe`, read as they are needed.

    Args:
        paths: One or more files, which may be gzipped. "-" is standard input.
        species: Two rows of a multiple alignment: whole names, or the parts before a dot.
        format: "maf", "axt", "fasta", "paf", "sam" or "bam". By default the contents decide.
        progress: Called with the number of columns read.
    """
    if format not in ("auto", "bam", *READERS):
        raise InputError(f"unknown format {shown(format)}; choose from bam, {', '.join(READERS)}")
    if species is not None and (isinstance(species, str) or len(listed(species, "species")) != 2):
        raise InputError(f"species must be two names, not {shown(species)}")
    files = as_paths(paths)

    def read() -> Iterator[Columns]:
        waiting, done = bytearray(), 0
        for columns in chain.from_iterable(_alignments(path, format, species) for path in files):
            waiting += columns
            if len(waiting) >= _BATCH:
                yield np.frombuffer(waiting, dtype=np.uint8)
                waiting, done = bytearray(), done + len(waiting)
                if progress:
                    progress(done, None)
        if waiting:
            yield np.frombuffer(waiting, dtype=np.uint8)

    return AlignmentSet(read, name_of(files[0]) if len(files) == 1 else "the input")
