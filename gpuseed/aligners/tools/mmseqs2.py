"""MMseqs2."""

from __future__ import annotations

from gpuseed.aligners.aligner import ONES_AND_ZEROS, Aligner, Conversion, NamedSeed, Preset, Request
from gpuseed.rules.hit_rule import HitRule

_NUCLEOTIDE_SEED = "###_#_####_##___#_##_##"


def _convert(request: Request) -> Conversion:
    pattern = request.only_pattern(ONES_AND_ZEROS)
    request.check_rule(hits=(1, 2))
    weight = pattern.count("1")
    if "0" in pattern:
        options = ["--spaced-kmer-mode", "1", "--spaced-kmer-pattern", pattern]
    else:  # It stops if a pattern has no joker.
        options = ["--spaced-kmer-mode", "0"]
    notes = []
    if request.rule.hits < 2:
        notes.append("MMseqs2 always needs two hits on a diagonal; evaluate with --hits 2")
    if weight < 5:
        notes.append("for proteins, MMseqs2 needs a weight of 5 or more")
    return Conversion([("mmseqs", [*options, "-k", str(weight)])], notes)


MMSEQS2 = Aligner(
    notations={"mmseqs2": ONES_AND_ZEROS},
    converters={"mmseqs2": _convert},
    presets=[
        Preset(
            name="mmseqs2:nucleotide",
            seed=_NUCLEOTIDE_SEED,
            rule=HitRule(hits=2),
            leaves_out=(
                "that both hits must lie on one diagonal; that one is enough on 1 diagonal in "
                "256; masking; the ungapped score; the E-value"
            ),
            is_upper_bound=False,
            source="MMseqs2 18, Search.cpp, Sequence.h and CacheFriendlyOperations.cpp",
        )
    ],
    seeds=[
        NamedSeed(
            name="mmseqs2",
            seed=_NUCLEOTIDE_SEED,
            hit_rule="two hits on a diagonal",
            options="--aligner mmseqs2:nucleotide",
            source="MMseqs2, Sequence.h: k = 15, the default for nucleotides",
        ),
    ],
)
