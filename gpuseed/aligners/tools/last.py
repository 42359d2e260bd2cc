"""LAST."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, partial
from pathlib import Path

from gpuseed.aligners.aligner import Aligner, Conversion, NamedSeed, Request, Spelling

SPELLING = Spelling(match="1#", transition="T@", joker="0_-", iupac={})
_Command = tuple[str, list[str]]


def _lastdb(request: Request) -> _Command:
    longest = max(request.spans)
    patterns = [pattern.ljust(longest, "0") for pattern in request.patterns(SPELLING)]
    options = ["-m", ",".join(patterns)]
    if request.rule.step > 1:
        options += ["-w", str(request.rule.step)]
    return "lastdb", options


def _lastal(request: Request) -> _Command:
    longest = str(max(request.spans))
    return "lastal", ["-l", longest, "-L", longest]


def _convert(programs: Sequence[Callable[[Request], _Command]], request: Request) -> Conversion:
    request.check_rule(options=["step"])
    notes = ["lastal skips seeds that occur more than 10 times; its -m raises that"]
    if len(request.spans) > 1:
        notes.append("lastal takes one length, so shorter members are padded with jokers")
    return Conversion([program(request) for program in programs], notes)


@cache
def _ry_families() -> dict[str, str]:
    """LAST's data/RY*.seed (Frith, Shaw and Spouge), under their long and their short names."""
    families = {}
    for line in Path(__file__).with_name("last_ry.tsv").read_text().splitlines()[1:]:
        long_name, short_name, family = line.split()
        families[long_name.lower()] = family
        families[short_name.lower()] = family
    return families


def ry_family(name: str) -> str | None:
    """The family of that name, in the IUPAC alphabet."""
    if not name.lower().startswith("ry"):
        return None
    return _ry_families().get(name.lower())


def _named_seed(name: str, seed: str, file: str) -> NamedSeed:
    hit_rule = "the pattern repeats, and hits have adaptive length"
    return NamedSeed(name, seed, hit_rule, options="", source=f"LAST, data/{file}")


_MAM4 = "###__@@_#@__@#_@@@@,@@@@##_@@_@__#@_@#@#,##@@_#_@_#@@___#@,##@@#_@#@#_#@@"
_MAM8 = (
    "##_#@#@_@#@__@@#@@,"
    "#@@@@@_#_@@_@@_#_##@@@,"
    "#@@@@#__#_@_##@_@@@@#,"
    "###@_##@_@_#@#__,"
    "#@#_@#__@@_#___@@_#@@##,"
    "###@#_#@@___@_@#_@__@#@,"
    "####__@_##@@@__@_@@_#@,"
    "#@#@#_@##_##_#"
)
LAST = Aligner(
    notations={"last": SPELLING},
    converters={
        "last": partial(_convert, [_lastdb, _lastal]),
        "lastdb": partial(_convert, [_lastdb]),
        "lastal": partial(_convert, [_lastal]),
    },
    seeds=[
        _named_seed("last", "#@#__##__#_#", "YASS.seed: the default"),
        _named_seed("last-near", "######_", "NEAR.seed"),
        _named_seed("last-mam4", _MAM4, "MAM4.seed"),
        _named_seed("last-mam8", _MAM8, "MAM8.seed"),
    ],
    aliases={"near": "last-near", "mam4": "last-mam4", "mam8": "last-mam8"},
)
