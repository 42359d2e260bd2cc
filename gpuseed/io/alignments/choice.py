"""Chooses the reader for a file of alignments, and reports what it skipped."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path

import numpy as np

from gpuseed.checks import check_choice, check_list, optional_module, quoted
from gpuseed.errors import GpuseedWarning, InputError, LimitError
from gpuseed.io.alignments import other_formats, pairs, profiles, records
from gpuseed.io.alignments.columns import DNA_CODING, PROTEIN_CODING, AlignmentSet, Columns
from gpuseed.io.alignments.fasta import read_fasta
from gpuseed.io.alignments.maf import read_axt, read_maf
from gpuseed.io.alignments.reading import Reading
from gpuseed.io.alignments.residues import ProteinCheck
from gpuseed.io.text import PathLike, as_paths, located, name_of, open_binary, read_lines
from gpuseed.seeds.alphabet import Alphabet
from gpuseed.seeds.proteins import ProteinAlphabet
from gpuseed.threads import Progress

_BATCH = 1 << 20
_LINES_OF_A_HEAD, _BYTES_OF_A_LINE = 5, 500  # How much is examined to name an unread format.
READERS: dict[str, Callable[[Iterator[bytes], Reading], Iterator[bytes]]] = {
    "maf": read_maf,
    "axt": read_axt,
    "fasta": read_fasta,
    "xmfa": read_fasta,
    "paf": records.read_paf,
    "sam": records.read_sam,
    "blast": records.read_blast,
    "stockholm": profiles.read_stockholm,
    "clustal": profiles.read_clustal,
    "a3m": profiles.read_a3m,
}
_OF_PAIRS = ("axt", "paf", "sam", "blast")
_OF_DNA = ("xmfa", "paf", "sam")
_STOCKHOLM = re.compile(rb"\s*#\s*STOCKHOLM\b")
_SAM = re.compile(rb"@[A-Z]{2}\t|[^\t]+\t\d+\t[^\t]+\t\d+\t\d+\t(\*|\d+[MIDNSHP=X])")


def _format_of(line: bytes) -> str | None:
    """Guess the format from Stockholm's header, or else the first line that is not a comment."""
    if profiles.CLUSTAL_HEADER.match(line):
        return "clustal"
    if _STOCKHOLM.match(line):
        return "stockholm"
    if other_formats.LOOKALIKES.match(line[:_BYTES_OF_A_LINE].decode(errors="replace")):
        return None
    fields = line.split(b"\t")
    words = line.split()
    if line.startswith(b">"):
        return "fasta"
    if len(fields) >= 12 and fields[4] in (b"+", b"-", b"*"):
        return "paf"
    if _SAM.match(line):
        return "sam"
    if words[0] == b"track" or (words[0] == b"a" and all(b"=" in word for word in words[1:])):
        return "maf"
    if len(words) in (8, 9) and words[0].isdigit() and words[7] in (b"+", b"-"):
        return "axt"
    return "blast" if records.is_blast(line) else None


def _unknown_format(lines: Iterator[bytes]) -> str:
    head = b"".join(
        line.strip()[:_BYTES_OF_A_LINE] + b"\n" for line in islice(lines, _LINES_OF_A_HEAD)
    )
    return other_formats.explanation(head.decode(errors="replace")) or (
        "this is not MAF, AXT, aligned FASTA, Clustal, A3M, Stockholm, XMFA, PAF, SAM or a table "
        f"with aligned sequences; {records.BLAST_REMEDY}"
    )


def _is_telling(line: bytes) -> bool:
    return line.strip()[:1] not in b"#;" or bool(_STOCKHOLM.match(line))


def _read(format: str, lines: Iterator[bytes], reading: Reading) -> Iterator[bytes]:
    if reading.species and format in _OF_PAIRS:
        raise InputError(f"--species is for multiple alignments, and this is {format.upper()}")
    if reading.is_protein and format in _OF_DNA:
        raise InputError(f"{format.upper()} is read only for DNA; {records.BLAST_REMEDY}")
    reader = READERS[format]
    if reading.is_protein and format == "fasta":
        reader = profiles.read_protein_fasta
    reading.protein_check = ProteinCheck()
    yield from reader(lines, reading)
    reading.protein_check.judge()


def _bam_lines(path: PathLike) -> Iterator[tuple[int, bytes]]:
    pysam = optional_module("pysam", "bam", "reading BAM")
    number = 0
    verbosity = pysam.set_verbosity(0)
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


def _alignments(path: PathLike, format: str, reading: Reading, is_alone: bool) -> Iterator[bytes]:
    skipped_before = reading.skipped.total()
    bam = format == "bam" or _is_bam(path)
    found = False
    decoding = False
    species = reading.species
    reading.is_named_a3m = name_of(path).lower().removesuffix(".gz").endswith((".a3m", ".a2m"))
    numbered = _bam_lines(path) if bam else read_lines(path, pairs.MAX_COLUMNS)
    number = 0

    def tracked() -> Iterator[bytes]:
        nonlocal number, decoding
        decoding = True
        for number, line in numbered:  # noqa: B007
            decoding = False
            yield line
            decoding = True
        decoding = False

    lines = tracked()
    try:
        first = next(filter(_is_telling, lines), None)
        if first is not None:
            if bam:
                format = "sam"
            elif format == "auto":
                format = _format_of(first.strip()) or ""
            if not format:
                first_number = number
                message = _unknown_format(chain([first], lines))
                number = first_number
                raise InputError(message)
            for columns in _read(format, chain([first], lines), reading):
                found = True
                yield columns
    except (InputError, LimitError):
        if decoding:  # Errors from reading the file name their line already.
            raise
        with located(path, number):
            raise
    # In a set of protein families, a file may hold only its query, and so no pair.
    may_be_empty = reading.is_protein and not is_alone and reading.skipped.total() > skipped_before
    if not found and not may_be_empty:
        between = f" between {quoted(species[0])} and {quoted(species[1])}" if species else ""
        passed = f" ({reading.summary()})" if reading.summary() else ""
        raise InputError(f"{name_of(path)} holds no alignments{between}{passed}")


def read_alignments(
    paths: PathLike | Iterable[PathLike],
    *,
    species: Sequence[str] | None = None,
    format: str = "auto",
    alphabet: Alphabet | str = "dna",
    progress: Progress | None = None,
) -> AlignmentSet:
    """Alignments for `train` and `observe`, read as they are needed.

    One GpuseedWarning counts whatever is skipped.

    Args:
        paths: One or more files, which may be gzipped. "-" is standard input.
        species: Two rows of a multiple alignment: whole names, or the parts before a dot.
        format: "maf", "axt", "fasta", "xmfa", "paf", "sam", "bam", "blast", "clustal",
            "a3m" or "stockholm". By default the contents decide.
        alphabet: "dna" or "protein".
        progress: Called with the number of columns read.
    """
    check_choice(format, "format", ["auto", "bam", *READERS])
    if species is not None and (
        isinstance(species, str) or len(check_list(species, "species")) != 2
    ):
        raise InputError(f"species must be two names, not {quoted(species)}")
    if not isinstance(alphabet, Alphabet):
        check_choice(alphabet, "alphabet", ["dna", "protein"])
    is_protein = alphabet == "protein" or isinstance(alphabet, ProteinAlphabet)
    coding = PROTEIN_CODING if is_protein else DNA_CODING
    files = as_paths(paths)
    name = name_of(files[0]) if len(files) == 1 else "the input"

    def read() -> Iterator[Columns]:
        waiting = bytearray()
        done = 0
        reading = Reading(species, is_protein)
        of_files = (_alignments(path, format, reading, len(files) == 1) for path in files)
        for columns in chain.from_iterable(of_files):
            waiting += columns
            if len(waiting) >= _BATCH:
                yield np.frombuffer(waiting, dtype=coding.dtype)
                done += len(waiting) // np.dtype(coding.dtype).itemsize
                waiting = bytearray()
                if progress:
                    progress(done, None)
        if waiting:
            yield np.frombuffer(waiting, dtype=coding.dtype)
        if summary := reading.summary():
            warnings.warn(f"{name}: {summary}", GpuseedWarning, stacklevel=2)

    return AlignmentSet(read, name, coding)
