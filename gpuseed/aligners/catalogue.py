"""All the tools, and the names that stand for seeds and presets."""

from __future__ import annotations

import re
from functools import lru_cache

from gpuseed.aligners.aligner import BINARY, Aligner, Converter, NamedSeed, Preset, Spelling
from gpuseed.aligners.tools.bfast import BFAST
from gpuseed.aligners.tools.blast import BLAST
from gpuseed.aligners.tools.blastp import BLASTP
from gpuseed.aligners.tools.clark_s import CLARK_S
from gpuseed.aligners.tools.diamond import DIAMOND
from gpuseed.aligners.tools.goldrush import GOLDRUSH
from gpuseed.aligners.tools.iedera import IEDERA
from gpuseed.aligners.tools.kraken2 import KRAKEN2
from gpuseed.aligners.tools.last import LAST, ry_family
from gpuseed.aligners.tools.lastz import LASTZ
from gpuseed.aligners.tools.minimap2 import MINIMAP2
from gpuseed.aligners.tools.mmseqs2 import MMSEQS2
from gpuseed.aligners.tools.nthash import NTHASH
from gpuseed.aligners.tools.patternhunter import PATTERNHUNTER
from gpuseed.aligners.tools.shrimp2 import SHRIMP2
from gpuseed.aligners.tools.skani import SKANI
from gpuseed.aligners.tools.sourmash import SOURMASH
from gpuseed.aligners.tools.strobealign import STROBEALIGN
from gpuseed.aligners.tools.yass import YASS
from gpuseed.checks import quoted
from gpuseed.errors import InputError

ALIGNERS = (
    MINIMAP2,
    BLAST,
    BLASTP,
    PATTERNHUNTER,
    LASTZ,
    LAST,
    YASS,
    MMSEQS2,
    DIAMOND,
    SHRIMP2,
    BFAST,
    KRAKEN2,
    SOURMASH,
    SKANI,
    STROBEALIGN,
    CLARK_S,
    GOLDRUSH,
    NTHASH,
    IEDERA,
)

OWN_SPELLING = Spelling(match="#1", transition="@", joker="_-0*", iupac={})
NOTATIONS = {"gpuseed": OWN_SPELLING, "binary": BINARY}
CONVERTERS: dict[str, Converter] = {}
_SEEDS: dict[str, NamedSeed] = {}
_ALIASES: dict[str, str] = {}
_PRESETS: dict[str, Preset] = {}
_ALIGNER_OF: dict[str, Aligner] = {}
_RUNS = {"k": "#"}
for _aligner in ALIGNERS:
    NOTATIONS.update(_aligner.notations)
    CONVERTERS.update(_aligner.converters)
    _SEEDS.update({seed.name: seed for seed in _aligner.seeds})
    _ALIASES.update(_aligner.aliases)
    _RUNS.update(_aligner.runs)
    _PRESETS.update({preset.name: preset for preset in _aligner.presets})
    _ALIGNER_OF.update({preset.name: _aligner for preset in _aligner.presets})


def presets() -> dict[str, Preset]:
    """The aligners' settings that `Problem(aligner=)` takes, by name."""
    return dict(_PRESETS)


def preset_named(name: str) -> Preset:
    """Look up `tool:preset`, a tool (for its first preset), or an unambiguous preset name."""
    wanted = str(name).lower().replace("blast:", "blastn:", 1)
    if wanted in _PRESETS:
        return _PRESETS[wanted]
    tool, colon, _ = wanted.partition(":")
    of_tool = [preset for preset in _PRESETS.values() if preset.tool == tool]
    if of_tool and not colon:
        return of_tool[0]
    alike = [preset for preset in _PRESETS.values() if preset.name.partition(":")[2] == wanted]
    if len(alike) == 1:
        return alike[0]
    known = ", ".join(preset.name for preset in of_tool or _PRESETS.values())
    raise InputError(
        f"unknown {'preset' if of_tool else 'aligner'} {quoted(name)}; choose from {known}"
    )


def aligner_of(name: str) -> Aligner:
    return _ALIGNER_OF[preset_named(name).name]


def named_seeds() -> dict[str, NamedSeed]:
    """The names that can stand for a seed. A name gives the pattern alone, not the hit rule."""
    return dict(_SEEDS)


def seed_named(name: str) -> NamedSeed | None:
    name = name.lower()
    return _SEEDS.get(_ALIASES.get(name, name))


def run_named(name: str) -> tuple[str, int] | None:
    """The DNA seed letter and the span, if the name is that of a run of one letter, as k15 is."""
    found = re.fullmatch("([a-z]+)([1-9][0-9]{0,8})", name.lower())
    if found is None or found[1] not in _RUNS:
        return None
    return _RUNS[found[1]], int(found[2])


def is_name(text: str) -> bool:
    return bool(seed_named(text) or run_named(text) or ry_family(text))


@lru_cache(maxsize=1024)
def resembles_name(text: str) -> bool:
    """Whether the text is a seed's name, or a near misspelling of one."""
    from difflib import get_close_matches

    return is_name(text) or bool(get_close_matches(text.lower(), _SEEDS, n=1, cutoff=0.9))
