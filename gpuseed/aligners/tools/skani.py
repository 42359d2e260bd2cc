"""skani. Its least chain score needs four anchors."""

from __future__ import annotations

from gpuseed.aligners.aligner import Aligner, Conversion, Preset, Request, contiguous
from gpuseed.rules.hit_rule import HitRule

_LARGEST_K, _ANCHORS, _MARKER_SCALE = 16, 4, 1000


def _convert(request: Request) -> Conversion:
    k = request.k(1, _LARGEST_K)
    request.check_rule(hits=(1, _ANCHORS), options=["scaled"])
    scaled = request.rule.scaled or 1
    options = ["-k", str(k), "-c", str(scaled)]
    if scaled > _MARKER_SCALE:  # Its markers may not be denser than its seeds.
        options += ["-m", str(scaled)]
    notes = []
    if request.rule.hits != _ANCHORS:
        notes.append(f"skani always needs {_ANCHORS} anchors; evaluate with --hits {_ANCHORS}")
    return Conversion([("skani", options)], notes)


def _preset(name: str, scaled: int) -> Preset:
    return Preset(
        name=name,
        seed="#" * 15,
        rule=HitRule(scaled=scaled, hits=_ANCHORS),
        leaves_out=(
            "the marker screen; a chain's reach and its least extent of 500 bases; the aligned "
            "fraction; the six bases beside a k-mer that choose its strand"
        ),
        is_upper_bound=True,
        source="skani 0.3, params.rs, seeding.rs and chain.rs",
    )


SKANI = Aligner(
    converters={"skani": _convert},
    patterns=lambda: contiguous(_LARGEST_K),
    presets=[
        _preset("skani", 125),
        _preset("skani:slow", 30),
        _preset("skani:medium", 70),
        _preset("skani:fast", 200),
    ],
)
