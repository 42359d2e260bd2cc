"""DIAMOND. diamond_shapes.tsv holds each mode's shapes, from its src/search/setup.cpp."""

from __future__ import annotations

from pathlib import Path

from gpuseed.aligners.aligner import ONES_AND_ZEROS, Aligner, Conversion, NamedSeed, Preset, Request
from gpuseed.rules.hit_rule import HitRule
from gpuseed.seeds.proteins import NAMED_GROUPS

_FASTER_WINDOW = 12
_LINES = Path(__file__).with_name("diamond_shapes.tsv").read_text().splitlines()
_SHAPES = {
    mode: shapes.replace("1", "#").replace("0", "_") for mode, shapes in map(str.split, _LINES)
}


def _convert(request: Request) -> Conversion:
    request.check_rule(options=["minimizer"])
    request.check_ends()
    request.refuse(len(request.members) > 64, "it takes at most 64 shapes")
    request.refuse(max(request.spans) > 19, "the span may be at most 19")
    weight, *others = {member.count("#") for member in request.members}
    request.refuse(bool(others), "the weights must be equal")
    options = ["--shape-mask", *request.patterns(ONES_AND_ZEROS)]
    if request.rule.minimizer is not None:
        is_faster = request.rule.minimizer == _FASTER_WINDOW
        request.refuse(not is_faster, f"its only minimizers have the window {_FASTER_WINDOW}")
        options.insert(0, "--faster")
    notes = [f"a match is in the reduced alphabet {NAMED_GROUPS['diamond']}"]
    if max(request.spans) > 16:
        notes.append("add --algo 0, since DIAMOND's query index cuts shapes to 16 columns")
    if not 7 <= weight <= 12:
        notes.append("from version 2.2.1, DIAMOND needs a weight of 7 to 12")
    return Conversion([("diamond", options)], notes)


def _preset(mode: str) -> Preset:
    rule = HitRule()
    leaves_out = (
        "seeds of low complexity; masking; 11 or 9 identities around a hit; the ungapped and "
        "gapped scores; the E-value"
    )
    if mode == "faster":
        rule = HitRule(minimizer=_FASTER_WINDOW)
        leaves_out += "; that from version 2.1.11 it keeps 21 seeds of a sequence instead"
    return Preset(
        name=f"diamond:{mode}",
        seed=_SHAPES[mode],
        rule=rule,
        leaves_out=leaves_out,
        is_upper_bound=mode != "faster",
        source="DIAMOND 2.1.3 and 2.2.2, src/search/setup.cpp",
        groups="diamond",
    )


def _named_seed(name: str, mode: str) -> NamedSeed:
    return NamedSeed(
        name=name,
        seed=_SHAPES[mode],
        hit_rule="one hit, in a reduced protein alphabet",
        options=f"--aligner diamond:{mode}",
        source=f"DIAMOND, src/search/setup.cpp: {'the ' if mode == 'default' else '--'}{mode}",
    )


DIAMOND = Aligner(
    notations={"diamond": ONES_AND_ZEROS},
    converters={"diamond": _convert},
    presets=[_preset(mode) for mode in _SHAPES],
    seeds=[
        _named_seed("diamond", "default"),
        _named_seed("diamond-fast", "fast"),
        _named_seed("diamond-sensitive", "sensitive"),
    ],
)
