"""PatternHunter."""

from __future__ import annotations

from gpuseed.aligners.aligner import Aligner, NamedSeed

PATTERNHUNTER = Aligner(
    seeds=[
        NamedSeed(
            name="patternhunter",
            seed="###_#__#_#__##_###",
            hit_rule="one hit",
            options="",
            source="Ma, Tromp and Li (2002), as quoted in the UCSC source tree",
        ),
    ]
)
