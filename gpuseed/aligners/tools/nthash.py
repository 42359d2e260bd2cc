"""ntHash, and btllib, the library that includes it."""

from __future__ import annotations

from gpuseed.aligners.aligner import ONES_AND_ZEROS, Aligner, Conversion, Request


def _convert(request: Request) -> Conversion:
    request.check_rule()
    request.refuse(len(request.spans) > 1, "the spans must be equal")
    request.refuse(
        any(member[::-1] not in request.members for member in request.members),
        "both strands hash alike only with palindromes (--symmetric), "
        "or with each member's mirror image in the family",
    )
    patterns = request.patterns(ONES_AND_ZEROS)
    return Conversion([(request.tool, patterns)], ["pass these strings as the list of seeds"])


NTHASH = Aligner(
    notations={"nthash": ONES_AND_ZEROS, "btllib": ONES_AND_ZEROS},
    converters={"nthash": _convert, "btllib": _convert},
)
