"""A preset's hit rule under the user's options and seeds.

Tools derive some of their settings from others. gpuseed derives those options in the same way,
unless the user gives them.
"""

from __future__ import annotations

from collections.abc import Set
from dataclasses import replace

from gpuseed.aligners.catalogue import aligner_of, preset_named
from gpuseed.rules.hit_rule import DEFAULTS, HitRule, given_options, turn_off
from gpuseed.seeds.family import weight_and_span

# A tool has one way to sample, and one to ask for several hits.
_ALTERNATIVES = (
    {"step", "scaled", "syncmer", "minimizer"},
    {"hits", "hit_window", "hit_distance"},
)


def with_given_options(aligner: str, rule: HitRule) -> HitRule:
    """The preset's rule, with the options that `rule` was given in place of its own."""
    usual = preset_named(aligner).rule
    changes = given_options(rule)
    if not changes:
        return usual
    dropped = {name for group in _ALTERNATIVES if group & set(changes) for name in group}
    if "step" in dropped:
        dropped.add("phase")
    if "neighbours" in changes and rule.neighbours is None:
        dropped.add("seed_matrix")
    if rule.step > 1:
        changes.setdefault("phase", "any")  # An index knows nothing of an alignment's start.
    if rule.step > 1 or rule.syncmer is not None:
        dropped.add("sequences")
    merged = replace(usual, **{name: DEFAULTS[name] for name in dropped} | changes)
    if merged.step > 1:  # Otherwise a phase of None would become "any" in a copy of this rule.
        turn_off(merged, [*given_options(merged), "phase"])
    return merged


def rule_under(aligner: str, given: HitRule, chosen: Set[str], matrix: str | None) -> HitRule:
    """The preset's rule with the `given` options, for the preset's own seed.

    The `chosen` options are never derived. `matrix` names the matrix of a problem of proteins.
    """
    preset = preset_named(aligner)
    rule = with_given_options(aligner, given)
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
