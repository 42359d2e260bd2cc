"""CLARK-S."""

from __future__ import annotations

from gpuseed.aligners.aligner import Aligner, Conversion, NamedSeed, Request, Spelling


def _convert(request: Request) -> Conversion:
    request.check_rule()
    fixed = CLARK_S.seeds[0].seed.split(",")
    request.refuse(sorted(request.members) != sorted(fixed), "its three seeds are fixed")
    return Conversion([("classify_metagenome.sh", ["--spaced"])])


CLARK_S: Aligner = Aligner(
    notations={"clark-s": Spelling(match="1", transition="", joker="*")},
    converters={"clark-s": _convert},
    seeds=[
        NamedSeed(
            name="clark-s",
            seed=(
                "####_###_###__#_###__#_##_#####,"
                "#####_#_###__#_##_###__##_#####,"
                "#####_#__###_#_##_##__###_#####"
            ),
            hit_rule="one hit",
            options="",
            source="CLARK, src/spacedKmer.hh",
        ),
    ],
)
