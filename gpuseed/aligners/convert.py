"""The options under which an aligner really uses a given seed."""

from __future__ import annotations

from gpuseed.aligners.aligner import Conversion, Request
from gpuseed.aligners.catalogue import CONVERTERS
from gpuseed.aligners.seed_parser import Notation
from gpuseed.checks import check_choice, check_int
from gpuseed.seeds.family import Family


def convert(
    seed: str | Family,
    to: str,
    *,
    notation: str | None = None,
    hits: int = 1,
    step: int = 1,
    tolerate_transitions: int = 0,
) -> Conversion:
    """The options for the tool `to`. What the tool cannot express is an InputError.

    `notation` is that of `seed`. The other arguments are those of `HitRule`.
    """
    check_choice(to, "tool", CONVERTERS)
    request = Request(
        tool=to,
        members=Notation(name=notation).parse(seed).split(","),
        hits=check_int(hits, "hits", 1),
        step=check_int(step, "step", 1),
        tolerated=check_int(tolerate_transitions, "tolerate_transitions"),
    )
    request.refuse(any(not member.strip("_") for member in request.members), "it has only jokers")
    return CONVERTERS[to](request)
