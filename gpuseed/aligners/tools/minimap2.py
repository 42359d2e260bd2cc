"""minimap2. On one diagonal, a chain's score is the number of bases that its anchors cover."""

from __future__ import annotations

import math

import numpy as np

from gpuseed.aligners.aligner import Aligner, Conversion, Preset, Request, contiguous
from gpuseed.arrays import Words
from gpuseed.rules.hit_rule import HitRule

_LARGEST_K, _LARGEST_W = 28, 255


def rank(words: Words, span: int) -> Words:
    """Its order of words: the twin of `rank` in kernels/cpu/pipeline/tools/minimap2.hpp."""
    bits = np.uint64(4**span - 1)
    words = (words * np.uint64(0x1FFFFF) - np.uint64(1)) & bits
    for shift, factor in ((24, 265), (14, 21), (28, 0x80000001)):
        words = (words ^ words >> np.uint64(shift)) * np.uint64(factor) & bits
    return words


def gap_cost(shift: int, span: int) -> int:
    """What a chain's score loses between two anchors whose diagonals are `shift` apart."""
    return int(0.008 * span * shift + 0.5 * math.log2(shift + 1))


def _convert(request: Request) -> Conversion:
    rule = request.rule
    k = request.k(1, _LARGEST_K)
    request.check_rule(hits=None, options=["minimizer", "coverage", "sequences"])
    request.refuse((rule.minimizer or 1) > _LARGEST_W, f"the window may be at most {_LARGEST_W}")
    request.refuse(rule.sequences not in (None, "hashed", "hpc"), "it orders k-mers by a hash")
    options = ["-k", str(k), "-w", str(rule.minimizer or 1)]
    if rule.sequences == "hpc":
        options.append("-H")
    if rule.hits == 1 and rule.coverage == 0:
        note = f"its preset still asks for a chain; for any one hit, add -n 1 -m {k}"
        return Conversion([("minimap2", options)], [note])
    options += ["-n", str(rule.hits), "-m", str(rule.coverage or k)]
    return Conversion([("minimap2", options)])


def _preset(name: str, k: int, w: int, n: int, m: int, sequences: str = "hashed") -> Preset:
    leaves_out = "how far a chain may reach; repetitive minimizers; base alignment (-a, -c)"
    takes_pairs = name in ("sr", "splice:sr")
    if takes_pairs:
        leaves_out = f"that in pairs the hits of both mates form one chain; {leaves_out}"
    return Preset(
        name=f"minimap2:{name}",
        seed="#" * k,
        rule=HitRule(minimizer=w, hits=n, coverage=m, sequences=sequences),
        leaves_out=leaves_out,
        is_upper_bound=not takes_pairs,
        source="minimap2 2.30, options.c and lchain.c",
    )


MINIMAP2 = Aligner(
    converters={"minimap2": _convert},
    patterns=lambda: contiguous(_LARGEST_K),
    presets=[
        _preset("map-ont", k=15, w=10, n=3, m=40),
        _preset("map-pb", k=19, w=10, n=3, m=40, sequences="hpc"),
        _preset("map-hifi", k=19, w=19, n=3, m=40),
        _preset("map-iclr", k=19, w=10, n=3, m=40),
        _preset("lr:hq", k=19, w=19, n=3, m=40),
        _preset("lr:hqae", k=25, w=51, n=3, m=40),
        _preset("asm5", k=19, w=19, n=3, m=40),
        _preset("asm10", k=19, w=19, n=3, m=40),
        _preset("asm20", k=19, w=10, n=3, m=40),
        _preset("sr", k=21, w=11, n=2, m=25),
        _preset("splice", k=15, w=5, n=3, m=40),
        _preset("splice:hq", k=15, w=5, n=3, m=40),
        _preset("splice:sr", k=15, w=5, n=3, m=25),
        _preset("ava-ont", k=15, w=5, n=3, m=100),
        _preset("ava-pb", k=19, w=5, n=3, m=100, sequences="hpc"),
    ],
)
