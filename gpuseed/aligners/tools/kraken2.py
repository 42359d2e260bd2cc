"""Kraken 2."""

from __future__ import annotations

from gpuseed.aligners.aligner import Aligner, NamedSeed

KRAKEN2 = Aligner(
    seeds=[
        NamedSeed(
            name="kraken2",
            seed="#################_#_#_#_#_#_#_#",
            hit_rule="only minimizers are looked up",
            options="",
            source="Kraken 2, kraken2-build: the default for nucleotides",
        ),
    ]
)
