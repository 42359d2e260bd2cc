"""iedera, the seed designer."""

from __future__ import annotations

from gpuseed.aligners.aligner import BINARY, Aligner, Conversion, Request, Spelling


def _convert(request: Request) -> Conversion:
    request.check_rule(hits=None)
    if any("@" in member for member in request.members):
        options = ["-transitive", "-BSymbols", "0T1"]
    else:
        options = ["-spaced", "-BSymbols", "01"]
    options += ["-m", ",".join(request.patterns(BINARY))]
    if request.rule.hits > 1:
        options += ["-y", str(request.rule.hits)]
    return Conversion([("iedera", options)])


IEDERA = Aligner(
    notations={"iedera": Spelling(match="#1", transition="@", joker="-0", iupac={})},
    converters={"iedera": _convert},
)
