"""LAST."""

from __future__ import annotations

from functools import cache
from pathlib import Path

from gpuseed.aligners.aligner import Aligner, Conversion, NamedSeed, Request, Spelling

SPELLING = Spelling(match="1#", transition="T@", joker="0_-", iupac={})


def _index(request: Request) -> Conversion:
    return _with_notes(request, [_lastdb(request)])


def _align(request: Request) -> Conversion:
    return _with_notes(request, [_lastal(request)])


def _both(request: Request) -> Conversion:
    return _with_notes(request, [_lastdb(request), _lastal(request)])


def _lastdb(request: Request) -> tuple[str, list[str]]:
    longest = max(request.spans)
    patterns = [pattern.ljust(longest, "0") for pattern in request.patterns(SPELLING)]
    options = ["-m", ",".join(patterns)]
    if request.rule.step > 1:
        options += ["-w", str(request.rule.step)]
    return "lastdb", options


def _lastal(request: Request) -> tuple[str, list[str]]:
    longest = str(max(request.spans))
    return "lastal", ["-l", longest, "-L", longest]


def _with_notes(request: Request, commands: list[tuple[str, list[str]]]) -> Conversion:
    request.check_rule(options=["step"])
    notes = ["lastal skips seeds that occur more than 10 times; its -m raises that"]
    if len(request.spans) > 1:
        notes.append("lastal takes one length, so shorter members are padded with jokers")
    return Conversion(commands, notes)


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


LAST = Aligner(
    notations={"last": SPELLING},
    converters={"last": _both, "lastdb": _index, "lastal": _align},
    seeds=[
        NamedSeed(
            name="last",
            seed="#@#__##__#_#",
            hit_rule="the pattern repeats, and hits have adaptive length",
            options="",
            source="LAST, data/YASS.seed: the default",
        ),
        NamedSeed(
            name="last-near",
            seed="######_",
            hit_rule="the pattern repeats, and hits have adaptive length",
            options="",
            source="LAST, data/NEAR.seed",
        ),
        NamedSeed(
            name="last-mam4",
            seed=("###__@@_#@__@#_@@@@,@@@@##_@@_@__#@_@#@#,##@@_#_@_#@@___#@,##@@#_@#@#_#@@"),
            hit_rule="the pattern repeats, and hits have adaptive length",
            options="",
            source="LAST, data/MAM4.seed",
        ),
        NamedSeed(
            name="last-mam8",
            seed=(
                "##_#@#@_@#@__@@#@@,"
                "#@@@@@_#_@@_@@_#_##@@@,"
                "#@@@@#__#_@_##@_@@@@#,"
                "###@_##@_@_#@#__,"
                "#@#_@#__@@_#___@@_#@@##,"
                "###@#_#@@___@_@#_@__@#@,"
                "####__@_##@@@__@_@@_#@,"
                "#@#@#_@##_##_#"
            ),
            hit_rule="the pattern repeats, and hits have adaptive length",
            options="",
            source="LAST, data/MAM8.seed",
        ),
    ],
    aliases={"near": "last-near", "mam4": "last-mam4", "mam8": "last-mam8"},
)
