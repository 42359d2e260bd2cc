"""NCBI BLASTP: contiguous words and their neighbours, and two hits on a diagonal."""

from __future__ import annotations

from typing import Any

from gpuseed.aligners.aligner import Aligner, Conversion, Preset, Request, contiguous
from gpuseed.rules.hit_rule import HitRule
from gpuseed.seeds.matrices import DEFAULT_MATRIX, RESIDUES, matrix_named

_SMALLEST_WORD, _LARGEST_WORD = 2, 7
_MATRICES = ("blosum45", "blosum50", "blosum62", "blosum80", "blosum90", "pam30", "pam70")
_USUAL = (11, 40)  # The threshold and window for a matrix that is not in _BY_MATRIX.
_BY_MATRIX = {"blosum45": (14, 60), "blosum80": (12, 25), "pam30": (16, 15), "pam70": (14, 20)}
_IN_GROUPS = "that words are scored in an alphabet of 15 groups"
_OUT_OF_REACH = 999  # No word reaches this threshold, so only equal words hit.
_LEAVES_OUT = "the ungapped score; composition statistics; the E-value"


def _convert(request: Request) -> Conversion:
    rule = request.rule
    word = request.k(_SMALLEST_WORD, _LARGEST_WORD)
    request.refuse(rule.hits > 1, "its two hits are --hit-window, not --hits")
    request.check_rule(options=["hit_window", "neighbours", "seed_matrix"])
    threshold = _OUT_OF_REACH if rule.neighbours is None else rule.neighbours
    request.refuse(threshold < 1, "--neighbours must be 1 or more")
    request.refuse(word > 5 and rule.neighbours is None, "words of 6 or more need --neighbours")
    request.refuse(rule.seed_matrix not in (None, *_MATRICES), f"it lacks {rule.seed_matrix}")
    # Its two hits must be less than the window apart.
    window = 0 if rule.hit_window is None else rule.hit_window + 1
    options = ["-word_size", word, "-threshold", threshold, "-window_size", window]
    if rule.seed_matrix is not None:
        options += ["-matrix", rule.seed_matrix.upper()]
    notes = []
    if word >= 5:
        notes.append("BLASTP scores words of 6 or 7, and from version 2.14 of 5, in groups")
    if rule.neighbours is not None:
        matrix = matrix_named(rule.seed_matrix or DEFAULT_MATRIX)
        if word * min(matrix.scores[:: len(RESIDUES) + 1]) < threshold:
            notes.append("in BLASTP equal words hit too, even if they score under the threshold")
    return Conversion([("blastp", list(map(str, options)))], notes)


def _task(name: str, word: int, rule: HitRule, departure: str = "") -> Preset:
    return Preset(
        name=f"blastp:{name}",
        seed="#" * word,
        rule=rule,
        leaves_out=f"{departure}; {_LEAVES_OUT}" if departure else _LEAVES_OUT,
        is_upper_bound=not departure,
        source="BLAST+ 2.12 and 2.17, blast_options_handle.cpp, aa_ungapped.c and blast_aalookup.c",
        groups="none",
    )


def _from_options(preset: Preset, rule: HitRule, matrix: str | None) -> dict[str, Any]:
    """BLASTP's -matrix sets the window, and in the default task the threshold too."""
    if preset.name == "blastp:blastp-short":
        return {}
    threshold, window = _BY_MATRIX.get(rule.seed_matrix or matrix or "", _USUAL)
    if preset.name == "blastp:blastp":
        return {"neighbours": threshold, "hit_window": window - 1}
    return {"hit_window": window - 1}


BLASTP = Aligner(
    from_options=_from_options,
    converters={"blastp": _convert},
    patterns=lambda: contiguous(_LARGEST_WORD),
    presets=[
        _task("blastp", 3, HitRule(neighbours=11, hit_window=39)),
        # From 2.16. Versions 2.14 and 2.15 have a threshold of 19.3, which whole scores cannot tell
        # from this one.
        _task("blastp-fast", 5, HitRule(neighbours=20, hit_window=39), _IN_GROUPS),
        _task("blastp-fast-2.13", 6, HitRule(neighbours=21, hit_window=39), _IN_GROUPS),
        # Under its matrix, PAM30, no two unequal words of 2 reach its threshold of 16.
        _task("blastp-short", 2, HitRule(hit_window=14)),
    ],
)
