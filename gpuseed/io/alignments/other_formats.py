"""Formats that are recognised but not read, each with a way to a format that is."""

from __future__ import annotations

import re

from gpuseed.io.alignments.records import BLAST_REMEDY

_NO_MISMATCHES = "which does not say where the mismatches are"
_TO_FASTA = "convert it with `seqret -osformat2 fasta` from EMBOSS"
_FIELDS = r"([^\t,]*[\t,])"
_LAST_TABLE = r"\d+(\t\S+\t\d+\t\d+\t[-+]\t\d+){2}\t\d+[,:\s]"
_LASTZ_DIFFERENCES = r"(\S+\t\d+\t\d+\t[-+]\t\d+\t){2}[-A-Za-z]+\t[-A-Za-z]+\t"
LOOKALIKES = re.compile(f"{_LAST_TABLE}|{_LASTZ_DIFFERENCES}")  # Of PAF, and of BLAST's table.

# A pattern for the start of a file, its name, and the way out.
_FORMATS = [
    (
        r"psLayout |(\d+\t){8}[-+]{1,2}\t",
        f"PSL, {_NO_MISMATCHES}",
        "run BLAT with -out=maf, or use UCSC's pslToChain and then chainToAxt",
    ),
    (
        r"chain\s+[-\d.e+]+\s+\S+\s+\d+\s+[-+]\s",
        f"a UCSC chain file, {_NO_MISMATCHES}",
        "convert it with UCSC's chainToAxt, which takes the two genomes too",
    ),
    (
        r".*\n(NUCMER|PROMER)\s",
        f"a MUMmer delta or coords file, {_NO_MISMATCHES}",
        "run nucmer 4 with --sam-long, or convert the delta file with delta2maf",
    ),
    (_LAST_TABLE, f"LAST's table, {_NO_MISMATCHES}", "run lastal with -f MAF"),
    (
        _LASTZ_DIFFERENCES,
        "LASTZ's list of differences, which repeats each alignment",
        "run LASTZ with --format=maf",
    ),
    (
        r"cigar: |\d+(\t\S+\t[-+]\t\d+\t\d+\t\d+){2}",
        f"one of LASTZ's tables, {_NO_MISMATCHES}",
        "run LASTZ with --format=maf",
    ),
    (r"d \{", f"LAV, {_NO_MISMATCHES}", "run LASTZ with --format=maf"),
    (r"T?BLAST[NPX] \d|<\?xml", "a BLAST report", BLAST_REMEDY),
    (
        r"(?s).*?(?<![^\t,])(\d+([-A-Z*]{2})+)+\d+(?![^\t,\n])",
        "a BLAST table with BTOP, which spells only the differences",
        BLAST_REMEDY,
    ),
    (
        rf"{_FIELDS}{{2}}[\d.]+[\t,](\d+[\t,]){{7}}",
        f"a BLAST table without the aligned sequences, {_NO_MISMATCHES}",
        BLAST_REMEDY,
    ),
    (r"\d+\s+\d+[ \t]*\n", "PHYLIP", _TO_FASTA),
    (r"(?i)begin \w+;", "NEXUS", _TO_FASTA),
    (r"PileUp|!![AN]A_MULTIPLE|.*MSF:", "MSF", _TO_FASTA),
    (r"\S+ +\d+ [-A-Za-z.]+ +\d+\s", "EMBOSS's pair format", "run it with -aformat fasta"),
    (r"@.*\n[A-Za-z]+\n\+", "FASTQ, which holds reads", "align them, as with minimap2 -c --cs"),
]


def explanation(head: str) -> str | None:
    """The format's name and a remedy, if a file that starts with `head` is in one of these."""
    for pattern, name, remedy in _FORMATS:
        if re.match(pattern, head):
            return f"this is {name}; {remedy}"
    return None
