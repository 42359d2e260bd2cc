"""SHRiMP2."""

from __future__ import annotations

from gpuseed.aligners.aligner import ONES_AND_ZEROS, Aligner, Conversion, NamedSeed, Request


def _convert(request: Request) -> Conversion:
    request.check_rule(hits=(1, 2))
    request.refuse(max(request.spans) > 64, "the span may be at most 64")
    options = ["-s", ",".join(request.patterns(ONES_AND_ZEROS)), "-n", str(request.rule.hits)]
    if any(member.count("#") > 14 for member in request.members):
        options.append("-H")  # Heavier seeds must be hashed.
    return Conversion([("gmapper", options)], ["-n is given for unpaired reads"])


SHRIMP2 = Aligner(
    notations={"shrimp2": ONES_AND_ZEROS},
    converters={"shrimp2": _convert},
    seeds=[
        NamedSeed(
            name="shrimp2",
            seed="####_####_####,####_###__#____####,####____##__##_####",
            hit_rule="two hits",
            options="--hits 2",
            source="SHRiMP2, gmapper-defaults.h: the default",
        ),
    ],
)
