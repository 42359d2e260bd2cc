"""A preset's hit rule under the user's options and seeds.

Tools derive some of their settings from others. gpuseed derives those options in the same way,
unless the user gives them.
"""

from __future__ import annotations

from collections.abc import Set
from dataclasses import replace

from gpuseed.aligners.catalogue import aligner_of, preset_named
from gpuseed.rules.hit_rule import DEFAULTS, HitRule, overridden
from gpuseed.seeds.family import weight_and_span


def rule_under(aligner: str, given: HitRule, chosen: Set[str], matrix: str | None) -> HitRule:
    """The preset's rule with the `given` options, for the preset's own seed.

    The `chosen` options are never derived. `matrix` names the matrix of a problem of proteins.
    """
    preset = preset_named(aligner)
    rule = overridden(preset.rule, given)
    derived = {
        name: value
        for name, value in aligner_of(aligner).from_options(preset, rule, matrix).items()
        if name not in chosen and getattr(rule, name) not in (DEFAULTS[name], value)
    }
    return replace(rule, **derived) if derived else rule


def options_from_seed(aligner: str | None, rule: HitRule) -> list[str]:
    """The options that the tool derives from a seed, if the rule still has the preset's values."""
    if aligner is None:
        return []
    preset = preset_named(aligner)
    names = aligner_of(aligner).from_seed(preset, *weight_and_span(preset.seed))
    return [name for name in names if getattr(rule, name) == getattr(preset.rule, name)]


def rule_for_seed(aligner: str, rule: HitRule, weight: int, span: int) -> HitRule:
    """The rule with the options that the tool derives from a seed of this weight and span."""
    return replace(rule, **aligner_of(aligner).from_seed(preset_named(aligner), weight, span))
