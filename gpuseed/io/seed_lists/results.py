"""Reads gpuseed's own JSON and aligned-table output. Its TSV and CSV are ordinary tables."""

from __future__ import annotations

import re
from collections.abc import Iterator

from gpuseed.checks import check_list, quoted
from gpuseed.errors import InputError
from gpuseed.io.seed_lists.source import Entry, Source
from gpuseed.io.text import located

_ALIGNED_HEADER = re.compile(r"seed  +sensitivity  +miss  ")


def is_json(source: Source) -> bool:
    return next((text.strip() for _, text in source.head if text.strip()), "").startswith("{")


def read_json(source: Source) -> Iterator[Entry]:
    from gpuseed.io.documents import parse_document

    text = "\n".join(line for _, line in source.lines())
    with located(source.path):
        for row in check_list(parse_document(text, "results").get("results"), '"results"'):
            if not isinstance(row, dict) or not isinstance(row.get("seed"), str):
                raise InputError(f'the result {quoted(row)} has no "seed"')
            yield Entry(0, row["seed"], str(row.get("name", "")))


def is_aligned(source: Source) -> bool:
    return bool(source.head and _ALIGNED_HEADER.match(source.head[0][1]))


def read_aligned(source: Source) -> Iterator[Entry]:
    """Cells may be empty or hold spaces, so a name is found by its place under the header."""
    names = slice(0, 0)
    for number, line in source.lines():
        if _ALIGNED_HEADER.match(line):
            heading = re.search(r"(?<=  )name( +(?=\S)|$)", line)
            names = slice(0, 0)
            if heading:
                names = slice(heading.start(), heading.end() if heading[1] else None)
            continue
        if line.strip():
            yield Entry(number, line.split()[0], line[names].split("  ")[0].strip())
