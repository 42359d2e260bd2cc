"""The seeds that aligners ship, by name."""

from __future__ import annotations

import re
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

# What the tools themselves call seeds of the catalogue.
_ALIASES = {
    "12of19": "lastz",
    "14of22": "lastz-14of22",
    "near": "last-near",
    "mam4": "last-mam4",
    "mam8": "last-mam8",
}
# k15 for a k-mer, and LASTZ's match12 and half19.
_RUN = re.compile(r"(k|match|half)([1-9][0-9]{0,8})")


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


def catalogued(name: str) -> NamedSeed | None:
    return named_seeds().get(_ALIASES.get(name.lower(), name.lower()))


def run_named(name: str) -> tuple[str, int] | None:
    """The DNA seed letter and the span, if the name is that of a run of one letter."""
    found = _RUN.fullmatch(name.lower())
    return ("@" if found[1] == "half" else "#", int(found[2])) if found else None


@cache
def _ry_families() -> dict[str, str]:
    """LAST's data/RY*.seed (Frith, Shaw and Spouge), under their long and their short names."""
    lines = Path(__file__).with_name("last_ry.tsv").read_text().splitlines()[1:]
    return {name.lower(): seed for *names, seed in map(str.split, lines) for name in names}


def iupac_named(name: str) -> str | None:
    """The family of that name, if it needs the IUPAC alphabet."""
    return _ry_families().get(name.lower()) if name[:2].lower() == "ry" else None


def is_name(text: str) -> bool:
    return bool(catalogued(text) or run_named(text) or iupac_named(text))


@lru_cache(maxsize=1024)
def resembles_name(text: str) -> bool:
    """Whether it is a name, or one with a slip in it."""
    from difflib import get_close_matches

    return is_name(text) or bool(get_close_matches(text.lower(), named_seeds(), 1, 0.9))
