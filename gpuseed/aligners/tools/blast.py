"""NCBI BLAST. It takes no pattern of the user's."""

from __future__ import annotations

from gpuseed.aligners.aligner import Aligner, NamedSeed

BLAST = Aligner(
    seeds=[
        NamedSeed(
            name="blastn",
            seed="###########",
            hit_rule="one hit",
            options="",
            source="the 11-letter word of BLASTN",
        ),
        NamedSeed(
            name="dc-megablast",
            seed="#_##_##__#_##_##_#",
            hit_rule="two hits within a window",
            options="--hits 2",
            source="NCBI BLAST, blast_nalookup.h: coding 11 of 18, the default",
        ),
        NamedSeed(
            name="dc-megablast-optimal",
            seed="###_#__#_##__#_###",
            hit_rule="two hits within a window",
            options="--hits 2",
            source="NCBI BLAST, blast_nalookup.h: optimal 11 of 18",
        ),
    ]
)
