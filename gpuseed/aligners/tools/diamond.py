"""DIAMOND."""

from __future__ import annotations

from gpuseed.aligners.aligner import ONES_AND_ZEROS, Aligner, Conversion, NamedSeed, Request


def _convert(request: Request) -> Conversion:
    request.check_rule()
    request.check_ends()
    request.refuse(len(request.members) > 64, "it takes at most 64 shapes")
    request.refuse(max(request.spans) > 19, "the span may be at most 19")
    weights = {member.count("#") for member in request.members}
    request.refuse(len(weights) > 1, "the weights must be equal")
    note = "a match is in the reduced alphabet A KR EDNQ C G H ILVM FYW P ST"
    return Conversion([("diamond", ["--shape-mask", *request.patterns(ONES_AND_ZEROS)])], [note])


DIAMOND = Aligner(
    notations={"diamond": ONES_AND_ZEROS},
    converters={"diamond": _convert},
    seeds=[
        NamedSeed(
            name="diamond",
            seed="####_###_###,###_##_#__#_###",
            hit_rule="one hit, in a reduced protein alphabet",
            options="",
            source="DIAMOND, src/search/setup.cpp: the default",
        ),
        NamedSeed(
            name="diamond-fast",
            seed="##_###_#_##_####",
            hit_rule="one hit, in a reduced protein alphabet",
            options="",
            source="DIAMOND, src/search/setup.cpp: --fast",
        ),
        NamedSeed(
            name="diamond-sensitive",
            seed=(
                "#_####_###,"
                "##_#__#___#_###,"
                "##__#_#####,"
                "#_###___####,"
                "##_###_##____#,"
                "####_#__#_#_#,"
                "###__#__#__#_##,"
                "#_#_#__##_#_##,"
                "####_#_#__##,"
                "####____#____###,"
                "##___##_##_##,"
                "##_#_#_____##_##,"
                "###___#_#_#_#__#,"
                "##__##___##__##,"
                "##_##_#___##_#,"
                "##_#__##___#__##"
            ),
            hit_rule="one hit, in a reduced protein alphabet",
            options="",
            source="DIAMOND, src/search/setup.cpp: --sensitive",
        ),
    ],
)
