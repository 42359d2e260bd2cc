"""YASS."""

from __future__ import annotations

from gpuseed.aligners.aligner import Aligner, Conversion, NamedSeed, Preset, Request, Spelling
from gpuseed.rules.hit_rule import HitRule

SPELLING = Spelling(match="#1", transition="@X", joker="-_0*", iupac={"1": "N", "0": "n", "X": "@"})
_FOR_A_SHELL = Spelling(match="1", transition="X", joker="0")
_SEEDS = "###_#@_##@##,###__#_#__#_###"
_TWO_HITS = HitRule(hit_distance=(0, 135))  # It derives the 135 from its defaults for -m and -a.


def _convert(request: Request) -> Conversion:
    has_its_window = request.rule.hit_distance == _TWO_HITS.hit_distance
    request.check_rule(hits=(1, 2), options=["hit_distance"] if has_its_window else [])
    hits = 2 if has_its_window else request.rule.hits
    request.refuse(len(request.members) > 32, "it takes at most 32 seeds")
    bits = max(2 * member.count("#") + member.count("@") for member in request.members)
    request.refuse(bits > 30, "its index takes a weight of at most 15")
    patterns = ",".join(request.patterns(_FOR_A_SHELL))
    return Conversion([("yass", ["-p", patterns, "-c", str(hits)])])


YASS = Aligner(
    notations={"yass": SPELLING},
    converters={"yass": _convert},
    presets=[
        Preset(
            name="yass",
            seed=_SEEDS,
            rule=_TWO_HITS,
            leaves_out="pairs across gaps of up to 6 bases; word filters; entropy; the E-value",
            is_upper_bound=False,
            source="YASS 1.16, main.c, assemble.c and proba.c",
        )
    ],
    seeds=[
        NamedSeed(
            name="yass",
            seed=_SEEDS,
            hit_rule="two hits near each other",
            options="--aligner yass",
            source="YASS, src/main.c: the default",
        ),
    ],
)
