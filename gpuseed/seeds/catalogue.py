"""The seeds that aligners ship, by name."""

from __future__ import annotations

from functools import cache
from pathlib import Path
from typing import NamedTuple


class NamedSeed(NamedTuple):
    """`options` are those of our command line that come closest to the tool's hit rule."""

    name: str
    seed: str
    hit_rule: str
    options: str
    source: str


@cache
def _catalogue() -> tuple[NamedSeed, ...]:
    lines = Path(__file__).with_suffix(".tsv").read_text().splitlines()[1:]
    return tuple(NamedSeed(*line.split("\t")) for line in lines)


def named_seeds() -> dict[str, NamedSeed]:
    """The names that can stand for a seed. A name gives the pattern alone, not the hit rule."""
    return {entry.name: entry for entry in _catalogue()}
