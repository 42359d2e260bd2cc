"""NCBI BLASTN. It takes a word size, or one of its own templates."""

from __future__ import annotations

from gpuseed.aligners.aligner import Aligner, Conversion, NamedSeed, Preset, Request, contiguous
from gpuseed.rules.hit_rule import HitRule

_SMALLEST_WORD, _LARGEST_WORD = 4, 100
_TEMPLATES = {
    "##_##_##_##_##_#": "coding",
    "#####_##_##_##_#": "coding",
    "#_##_##__#_##_##_#": "coding",
    "#_##_##_##_##_##_#": "coding",
    "#__#_##__#_##__#_##_#": "coding",
    "#__#_##_##_##__#_##_#": "coding",
    "###__#_##_##_###": "optimal",
    "###_##_##_##_###": "optimal",
    "###_#__#_##__#_###": "optimal",
    "###_#_##__#_##_###": "optimal",
    "###_#__#_#___#__#_###": "optimal",
    "###_#__#_##__#__#_###": "optimal",
}


def _word_options(request: Request) -> list[str]:
    first = request.members[0]
    if set(first) == {"#"}:
        return ["-task", "blastn", "-word_size", str(request.k(_SMALLEST_WORD, _LARGEST_WORD))]
    shapes = {(member.count("#"), len(member)) for member in request.members}
    request.refuse(
        len(shapes) > 1 or not set(request.members) <= set(_TEMPLATES),
        "it takes a contiguous word, one of its twelve templates, or the two of a weight and span",
    )
    kind = "_and_".join(sorted({_TEMPLATES[member] for member in request.members}))
    word = ["-task", "dc-megablast", "-word_size", str(first.count("#"))]
    return [*word, "-template_length", str(len(first)), "-template_type", kind]


def _convert(request: Request) -> Conversion:
    options = _word_options(request)
    request.refuse(request.rule.hits > 1, "its two hits are --hit-window, not --hits")
    request.check_rule(options=["hit_window"])
    return Conversion([("blastn", [*options, "-window_size", str(request.rule.hit_window or 0)])])


def _task(name: str, seed: str, rule: HitRule) -> Preset:
    return Preset(
        name=f"blastn:{name}",
        seed=seed,
        rule=rule,
        leaves_out=(
            "DUST masking; the ungapped score; the E-value; words and pairs that survive gaps"
        ),
        is_upper_bound=True,
        source="BLAST+ 2.17, blast_nucl_options.cpp, disc_nucl_options.cpp and na_ungapped.c",
    )


BLAST = Aligner(
    converters={"blastn": _convert},
    patterns=lambda: [*contiguous(_LARGEST_WORD), *_TEMPLATES],
    presets=[
        _task("megablast", "#" * 28, HitRule()),
        _task("dc-megablast", "#_##_##__#_##_##_#", HitRule(hit_window=40)),
        _task("blastn", "#" * 11, HitRule()),
        _task("blastn-short", "#" * 7, HitRule()),
    ],
    seeds=[
        NamedSeed(
            name="blastn",
            seed="###########",
            hit_rule="one hit",
            options="--aligner blastn:blastn",
            source="the 11-letter word of BLASTN",
        ),
        NamedSeed(
            name="dc-megablast",
            seed="#_##_##__#_##_##_#",
            hit_rule="two hits within a window",
            options="--aligner blastn:dc-megablast",
            source="NCBI BLAST, blast_nalookup.h: coding 11 of 18, the default",
        ),
        NamedSeed(
            name="dc-megablast-optimal",
            seed="###_#__#_##__#_###",
            hit_rule="two hits within a window",
            options="--aligner blastn:dc-megablast",
            source="NCBI BLAST, blast_nalookup.h: optimal 11 of 18",
        ),
    ],
)
