"""YASS."""

from __future__ import annotations

from functools import cache

from gpuseed.aligners.aligner import Aligner, Conversion, NamedSeed, Preset, Request, Spelling
from gpuseed.rules.hit_rule import HitRule
from gpuseed.seeds.family import weight_and_span

SPELLING = Spelling(match="#1", transition="@X", joker="-_0*", iupac={"1": "N", "0": "n", "X": "@"})
_FOR_A_SHELL = Spelling(match="1", transition="X", joker="0")
_SEEDS = "###_#@_##@##,###__#_#__#_###"
_IDENTITY, _CONFIDENCE = 0.75, 0.95  # Its defaults, -m 25 and -a 5.
_HEAVIEST = 15


@cache
def _window(weight: int) -> tuple[int, int]:
    """The range of distances allowed between two hits, given the shortest seed's weight.

    The upper end is one more than the least length likely to hold a run of `weight` matches.
    """
    run = min(max(weight, 1), _HEAVIEST)
    has_run = [0.0] * run + [_IDENTITY**run]  # The chance of that, for each length.
    while has_run[-1] < _CONFIDENCE:
        # The first run ends here if a mismatch leads it, and there is no run before that.
        first_ends_here = _IDENTITY**run * (1 - _IDENTITY) * (1 - has_run[-1 - run])
        has_run.append(has_run[-1] + first_ends_here)
    return 0, len(has_run)


def _convert(request: Request) -> Conversion:
    weight, _ = weight_and_span(",".join(request.members))
    nearest, farthest = _window(weight)
    request.refuse(
        request.rule.hit_distance not in (None, (nearest, farthest)),
        f"for this seed, its two hits are --hit-distance {nearest}-{farthest}",
    )
    request.check_rule(hits=(1, 2), options=["hit_distance"])
    hits = 2 if request.rule.hit_distance else request.rule.hits
    request.refuse(len(request.members) > 32, "it takes at most 32 seeds")
    bits = max(2 * member.count("#") + member.count("@") for member in request.members)
    request.refuse(bits > 2 * _HEAVIEST, f"its index takes a weight of at most {_HEAVIEST}")
    patterns = ",".join(request.patterns(_FOR_A_SHELL))
    notes = []
    if request.rule.hits == 2 and not request.rule.hit_distance:
        notes.append(
            f"its two hits must be near; evaluate with --hit-distance {nearest}-{farthest}"
        )
    return Conversion([("yass", ["-p", patterns, "-c", str(hits)])], notes)


YASS = Aligner(
    notations={"yass": SPELLING},
    converters={"yass": _convert},
    from_seed=lambda preset, weight, span: {"hit_distance": _window(weight)},
    presets=[
        Preset(
            name="yass",
            seed=_SEEDS,
            rule=HitRule(hit_distance=_window(weight_and_span(_SEEDS)[0])),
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
