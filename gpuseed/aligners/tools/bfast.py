"""BFAST."""

from __future__ import annotations

from gpuseed.aligners.aligner import ONES_AND_ZEROS, Aligner, Conversion, NamedSeed, Request


def _convert(request: Request) -> Conversion:
    request.check_rule()
    request.check_ends()
    commands = []
    for number, mask in enumerate(request.patterns(ONES_AND_ZEROS), 1):
        width = min(mask.count("1"), 14)  # BFAST requires -w, at most the mask's weight.
        commands.append(("bfast", ["index", "-m", mask, "-w", str(width), "-i", str(number)]))
    return Conversion(commands, ["-w sets only the index's size; 14 suits a human genome"])


BFAST = Aligner(
    notations={"bfast": ONES_AND_ZEROS},
    converters={"bfast": _convert},
    seeds=[
        NamedSeed(
            name="bfast",
            seed=(
                "######################,"
                "#####_###_###_#_#__#_#_##_#####,"
                "#_####_#_##_#__#_##____##_#___#######,"
                "#_###__##_#__##__#__####_#_#___#_#####,"
                "#####_##_###_####_########,"
                "#######__#_#__#___#_#####_###_###,"
                "####_#_###__#_#___#_#_##_#_#_######,"
                "####_##_#_##_##__##_____#_##_#__#_###_#,"
                "####_##_#___#___##_#_##__#_##__##_#__###,"
                "####_#__#_##_##_#_###__#_##_###_##"
            ),
            hit_rule="one hit",
            options="",
            source="the BFAST manual: Illumina reads of 40 bases or more",
        ),
    ],
)
