"""MMseqs2."""

from __future__ import annotations

from gpuseed.aligners.aligner import ONES_AND_ZEROS, Aligner, Conversion, NamedSeed, Request


def _convert(request: Request) -> Conversion:
    pattern = request.only_pattern(ONES_AND_ZEROS)
    request.check_rule(hits=(1, 2))
    weight = pattern.count("1")
    if "0" in pattern:
        options = ["--spaced-kmer-mode", "1", "--spaced-kmer-pattern", pattern]
    else:  # It stops if a pattern has no joker.
        options = ["--spaced-kmer-mode", "0"]
    notes = []
    if request.hits < 2:
        notes.append("MMseqs2 always needs two hits on a diagonal; evaluate with --hits 2")
    if weight < 5:
        notes.append("for proteins, MMseqs2 needs a weight of 5 or more")
    return Conversion([("mmseqs", [*options, "-k", str(weight)])], notes)


MMSEQS2 = Aligner(
    notations={"mmseqs2": ONES_AND_ZEROS},
    converters={"mmseqs2": _convert},
    seeds=[
        NamedSeed(
            name="mmseqs2",
            seed="###_#_####_##___#_##_##",
            hit_rule="two hits on a diagonal",
            options="--hits 2",
            source="MMseqs2, Sequence.h: k = 15, the default for nucleotides",
        ),
    ],
)
