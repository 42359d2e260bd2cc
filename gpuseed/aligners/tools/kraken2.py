"""Kraken 2. It takes each l-mer on its canonical strand, masks it, and keeps the least."""

from __future__ import annotations

import numpy as np

from gpuseed.aligners.aligner import Aligner, Conversion, NamedSeed, Preset, Request
from gpuseed.arrays import Words
from gpuseed.rules.hit_rule import HitRule

_TOGGLE_MASK = np.uint64(0xE37E28C4271B5A2D)


def rank(words: Words, span: int) -> Words:
    """Its order of words: the twin of `rank` in kernels/cpu/pipeline/tools/kraken2.hpp."""
    return words ^ _TOGGLE_MASK


def _mask(span: int, spaces: int) -> str:
    return "#" * (span - 2 * spaces) + "_#" * spaces


def _masks() -> list[str]:
    return [_mask(span, spaces) for span in range(1, 32) for spaces in range(span // 4 + 1)]


def _convert(request: Request) -> Conversion:
    request.refuse(
        len(request.members) > 1 or request.members[0] not in _masks(),
        "its mask has a span of at most 31, and jokers at every second place of the last half",
    )
    request.check_rule(hits=None, options=["minimizer", "sequences"])
    request.refuse(request.rule.sequences == "hpc", "it does not compress homopolymers")
    request.refuse(request.rule.sequences not in (None, "hashed", "sorted"), "it lacks that order")
    (mask,) = request.members
    k = len(mask) + (request.rule.minimizer or 1) - 1
    build = ["--kmer-len", str(k), "--minimizer-len", str(len(mask))]
    build += ["--minimizer-spaces", str(mask.count("_"))]
    classify = ["--minimum-hit-groups", str(request.rule.hits)]
    commands = [("kraken2-build", build), ("kraken2", classify)]
    return Conversion(commands[:1] if request.tool == "kraken2-build" else commands)


KRAKEN2 = Aligner(
    converters={"kraken2": _convert, "kraken2-build": _convert},
    patterns=_masks,
    presets=[
        Preset(
            name="kraken2",
            seed=_mask(31, 7),
            rule=HitRule(minimizer=5, hits=2, sequences="sorted"),
            leaves_out="masking; false hits in its table; taxonomy",
            is_upper_bound=False,
            source="Kraken 2.17, kraken2-build, mmscanner.cc and classify.cc",
        )
    ],
    seeds=[
        NamedSeed(
            name="kraken2",
            seed=_mask(31, 7),
            hit_rule="two hits, and only minimizers are looked up",
            options="--aligner kraken2",
            source="Kraken 2, kraken2-build: the default for nucleotides",
        ),
    ],
)
