"""YASS."""

from __future__ import annotations

from gpuseed.aligners.aligner import Aligner, Conversion, NamedSeed, Request, Spelling

SPELLING = Spelling(match="#1", transition="@X", joker="-_0*", iupac={"1": "N", "0": "n", "X": "@"})
_FOR_A_SHELL = Spelling(match="1", transition="X", joker="0")


def _convert(request: Request) -> Conversion:
    request.check_rule(hits=(1, 2))
    request.refuse(len(request.members) > 32, "it takes at most 32 seeds")
    bits = max(2 * member.count("#") + member.count("@") for member in request.members)
    request.refuse(bits > 30, "its index takes a weight of at most 15")
    patterns = ",".join(request.patterns(_FOR_A_SHELL))
    return Conversion([("yass", ["-p", patterns, "-c", str(request.hits)])])


YASS = Aligner(
    notations={"yass": SPELLING},
    converters={"yass": _convert},
    seeds=[
        NamedSeed(
            name="yass",
            seed="###_#@_##@##,###__#_#__#_###",
            hit_rule="two hits",
            options="--hits 2",
            source="YASS, src/main.c: the default",
        ),
    ],
)
