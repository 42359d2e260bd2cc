"""MMseqs2."""

from __future__ import annotations

import math
from typing import Any

from gpuseed.aligners.aligner import ONES_AND_ZEROS, Aligner, Conversion, NamedSeed, Preset, Request
from gpuseed.rules.hit_rule import HitRule

_NUCLEOTIDE_SEED = "###_#_####_##___#_##_##"
_PROTEIN_SEED = "##_#_#__##"
_MATRIX = "vtml80"
_SCALE = 4  # It scores k-mers in eighths of a bit, and the matrix is in halves.
_THRESHOLD_LINES = {5: (160.75, 12.75), 6: (163.2, 8.917), 7: (186.15, 11.22)}  # By k.
_SENSITIVITIES = {"mmseqs2:protein": 5.7} | {f"mmseqs2:s{s:g}": s for s in (1, 2, 4, 7.5)}
_LEAVES_OUT = (
    "that both hits must lie on one diagonal; that one is enough on 1 diagonal in 256; masking; "
    "the ungapped score; the E-value"
)


def _convert(request: Request) -> Conversion:
    pattern = request.only_pattern(ONES_AND_ZEROS)
    request.check_rule(hits=(1, 2), options=["neighbours", "seed_matrix"])
    weight = pattern.count("1")
    if "0" in pattern:
        options = ["--spaced-kmer-mode", "1", "--spaced-kmer-pattern", pattern]
    else:  # MMseqs2 fails on a pattern with no joker.
        options = ["--spaced-kmer-mode", "0"]
    options += ["-k", str(weight)]
    if request.rule.neighbours is not None:
        request.refuse(request.rule.seed_matrix != _MATRIX, f"it needs --seed-matrix {_MATRIX}")
        options += ["--k-score", str(_SCALE * request.rule.neighbours)]
    notes = []
    if request.rule.hits < 2:
        notes.append("MMseqs2 always needs two hits on a diagonal; evaluate with --hits 2")
    if request.rule.neighbours is None:
        notes.append("for proteins, add --exact-kmer-matching 1, or similar k-mers hit too")
    if weight < 5:
        notes.append("for proteins, MMseqs2 needs a weight of 5 or more")
    return Conversion([("mmseqs", options)], notes)


def _threshold(k: int, sensitivity: float) -> int:
    """The score that a similar k-mer must reach under MMseqs2's -k and -s."""
    base, slope = _THRESHOLD_LINES[k]
    return math.ceil(int(base - slope * sensitivity) / _SCALE)


def _from_seed(preset: Preset, weight: int, span: int) -> dict[str, Any]:
    """MMseqs2 has thresholds only for k of 5 to 7. For other k, the preset's is kept."""
    if preset.name not in _SENSITIVITIES or weight not in _THRESHOLD_LINES:
        return {}
    return {"neighbours": _threshold(weight, _SENSITIVITIES[preset.name])}


def _protein(name: str, sensitivity: float) -> Preset:
    threshold = _threshold(_PROTEIN_SEED.count("#"), sensitivity)
    return Preset(
        name=name,
        seed=_PROTEIN_SEED,
        rule=HitRule(hits=2, neighbours=threshold, seed_matrix=_MATRIX),
        leaves_out=f"the threshold's correction for composition; {_LEAVES_OUT}",
        is_upper_bound=False,
        source=f"MMseqs2 14 and 18, Prefiltering.cpp and Sequence.h: -s {sensitivity:g}",
        groups="none",
    )


MMSEQS2 = Aligner(
    notations={"mmseqs2": ONES_AND_ZEROS},
    converters={"mmseqs2": _convert},
    from_seed=_from_seed,
    presets=[
        *(_protein(name, sensitivity) for name, sensitivity in _SENSITIVITIES.items()),
        Preset(
            name="mmseqs2:nucleotide",
            seed=_NUCLEOTIDE_SEED,
            rule=HitRule(hits=2),
            leaves_out=_LEAVES_OUT,
            is_upper_bound=False,
            source="MMseqs2 18, Search.cpp, Sequence.h and CacheFriendlyOperations.cpp",
        ),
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
