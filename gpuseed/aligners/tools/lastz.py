"""LASTZ."""

from __future__ import annotations

from gpuseed.aligners.aligner import Aligner, Conversion, NamedSeed, Preset, Request, Spelling
from gpuseed.rules.hit_rule import HitRule

SPELLING = Spelling(match="1", transition="T", joker="0Xx")
_12OF19, _14OF22 = "###_#__##__#_#_####", "###_#_##__##__#_#_####"
_TOLERANCES = ("--notransition", "--transition", "--transition=2")


def _convert(request: Request) -> Conversion:
    pattern = request.only_pattern(SPELLING)
    request.refuse(
        request.rule.hits > 1,
        "it does not count hits. Its twins are two at a bounded distance: give --hit-distance",
    )
    request.check_rule(tolerated=2, options=["step", "hit_distance"])
    request.refuse(not 2 <= len(pattern) <= 31, "the span must be from 2 to 31")
    # The index has 28 bits, two for a 1 and one for a T. Each further bit is taken from one of
    # the last 1s, and those must lie in the last 16 positions.
    excess = 2 * pattern.count("1") + pattern.count("T") - 28
    request.refuse(excess > pattern[-16:].count("1"), "the seed is too heavy for its index")
    options = [f"--seed={pattern}", _TOLERANCES[request.rule.tolerate_transitions]]
    if request.rule.step > 1:
        options.append(f"--step={request.rule.step}")
    if request.rule.hit_distance is not None:
        nearest, farthest = request.rule.hit_distance
        request.refuse(farthest == 0, "twins cannot start at the same place")
        # LASTZ measures from the end of the first hit.
        options.append(f"--twins={max(nearest, 1) - len(pattern)}..{farthest - len(pattern)}")
    return Conversion([("lastz", options)])


def _preset(name: str, seed: str, rule: HitRule) -> Preset:
    return Preset(
        name=name,
        seed=seed,
        rule=rule,
        leaves_out="masking; the scores that ungapped and gapped extension must reach",
        is_upper_bound=True,
        source="LASTZ 1.04, lastz.c, seeds.h and pos_table.c",
    )


LASTZ = Aligner(
    notations={"lastz": SPELLING},
    converters={"lastz": _convert},
    presets=[
        _preset("lastz", _12OF19, HitRule(tolerate_transitions=1)),
        _preset("lastz:14of22", _14OF22, HitRule(tolerate_transitions=1)),
        _preset("lastz:notransition", _12OF19, HitRule()),
        _preset("lastz:yasra90", _12OF19, HitRule(step=20, phase="any")),
    ],
    seeds=[
        NamedSeed(
            name="lastz",
            seed=_12OF19,
            hit_rule="one hit, which may have one transition",
            options="--aligner lastz",
            source="LASTZ, src/seeds.h: 12of19, the default",
        ),
        NamedSeed(
            name="lastz-14of22",
            seed=_14OF22,
            hit_rule="one hit, which may have one transition",
            options="--aligner lastz",
            source="LASTZ, src/seeds.h",
        ),
    ],
    aliases={"12of19": "lastz", "14of22": "lastz-14of22"},
    runs={"match": "#", "half": "@"},
)
