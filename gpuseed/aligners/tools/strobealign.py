"""strobealign. Its presets are named by read length, as its -r is."""

from __future__ import annotations

from typing import Any

from gpuseed.aligners.aligner import Aligner, Conversion, Preset, Request, contiguous
from gpuseed.rules.hit_rule import HitRule

_SMALLEST_K, _LARGEST_K = 8, 32


def _middle(k: int, s: int) -> tuple[int, int]:
    return s, (k - s) // 2 + 1


def _convert(request: Request) -> Conversion:
    k = request.k(_SMALLEST_K, _LARGEST_K)
    request.check_rule(options=["syncmer"])
    syncmer = request.rule.syncmer
    s = syncmer[0] if isinstance(syncmer, tuple) else syncmer or k
    request.refuse(
        s > k or (k - s) % 2 == 1 or (s < k and syncmer != _middle(k, s)),
        "it needs --syncmer S:T with the least S-mer in the middle, so T = (k - S) / 2 + 1",
    )
    return Conversion([("strobealign", ["-k", str(k), "-s", str(s)])])


def _preset(read_length: int, k: int, s: int) -> Preset:
    return Preset(
        name=f"strobealign:{read_length}",
        seed="#" * k,
        rule=HitRule(syncmer=_middle(k, s)),
        leaves_out=(
            "that in pairs a read is also found through its mate; the second strobe, which it "
            "needs before 0.16; repetitive seeds"
        ),
        is_upper_bound=False,
        source="strobealign 0.17, indexparameters.cpp",
    )


def _from_seed(preset: Preset, weight: int, span: int) -> dict[str, Any]:
    """Given -k alone, strobealign keeps the preset's difference between k and s."""
    assert isinstance(preset.rule.syncmer, tuple)
    difference = len(preset.seed) - preset.rule.syncmer[0]
    return {"syncmer": _middle(span, max(1, span - difference))}


STROBEALIGN = Aligner(
    from_seed=_from_seed,
    converters={"strobealign": _convert},
    patterns=lambda: contiguous(_LARGEST_K),
    presets=[
        _preset(150, k=20, s=16),
        _preset(50, k=18, s=14),
        _preset(75, k=20, s=16),
        _preset(100, k=20, s=16),
        _preset(125, k=20, s=16),
        _preset(250, k=22, s=18),
        _preset(400, k=23, s=17),
    ],
)
