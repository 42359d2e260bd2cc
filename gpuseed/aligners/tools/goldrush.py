"""GoldRush."""

from __future__ import annotations

from gpuseed.aligners.aligner import Aligner, NamedSeed

GOLDRUSH = Aligner(
    seeds=[
        NamedSeed(
            name="goldrush",
            seed="#_##_####_##_####_##_#",
            hit_rule="one hit",
            options="",
            source="GoldRush, bin/goldrush: the default",
        ),
    ]
)
