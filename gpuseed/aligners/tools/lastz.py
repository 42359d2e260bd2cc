"""LASTZ."""

from __future__ import annotations

from gpuseed.aligners.aligner import Aligner, Conversion, NamedSeed, Request, Spelling

SPELLING = Spelling(match="1", transition="T", joker="0Xx")
_TOLERANCES = ("--notransition", "--transition", "--transition=2")


def _convert(request: Request) -> Conversion:
    pattern = request.only_pattern(SPELLING)
    request.refuse(
        request.hits > 1,
        "it does not count hits. Its --twins=MIN..MAX asks for two at a bounded distance; "
        "convert without --hits, and add that",
    )
    request.check_rule(tolerated=2, steps=True)
    request.refuse(not 2 <= len(pattern) <= 31, "the span must be from 2 to 31")
    # The index has 28 bits, two for a 1 and one for a T. Each further bit is taken from one of
    # the last 1s, and those must lie in the last 16 positions.
    excess = 2 * pattern.count("1") + pattern.count("T") - 28
    request.refuse(excess > pattern[-16:].count("1"), "the seed is too heavy for its index")
    options = [f"--seed={pattern}", _TOLERANCES[request.tolerated]]
    if request.step > 1:
        options.append(f"--step={request.step}")
    return Conversion([("lastz", options)])


LASTZ = Aligner(
    notations={"lastz": SPELLING},
    converters={"lastz": _convert},
    seeds=[
        NamedSeed(
            name="lastz",
            seed="###_#__##__#_#_####",
            hit_rule="one hit, which may have one transition",
            options="--tolerate-transitions 1",
            source="LASTZ, src/seeds.h: 12of19, the default",
        ),
        NamedSeed(
            name="lastz-14of22",
            seed="###_#_##__##__#_#_####",
            hit_rule="one hit, which may have one transition",
            options="--tolerate-transitions 1",
            source="LASTZ, src/seeds.h",
        ),
    ],
    aliases={"12of19": "lastz", "14of22": "lastz-14of22"},
    runs={"match": "#", "half": "@"},
)
