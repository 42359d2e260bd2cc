"""Narrows a space of candidates to the seeds that an aligner and a hit rule can use."""

from __future__ import annotations

import warnings
from dataclasses import replace

from gpuseed.aligners.catalogue import aligner_of, preset_named
from gpuseed.aligners.convert import convert
from gpuseed.aligners.preset_rules import rule_for_seed
from gpuseed.errors import GpuseedWarning, InputError
from gpuseed.rules.hit_rule import HitRule, conditions_of, flags_of
from gpuseed.seeds.alphabet import DNA
from gpuseed.seeds.family import weight_and_span
from gpuseed.seeds.packed import PackedSeeds, pack_seeds
from gpuseed.seeds.proteins import ProteinAlphabet
from gpuseed.seeds.space import Segment, Space


def refusal(aligner: str, family: str) -> str | None:
    """Why the tool cannot use this seed or family, if it cannot."""
    preset = preset_named(aligner)
    if preset.groups is not None and not set(family) <= set("#_,"):
        return f"{preset.tool} has only the seed letters # and _"
    try:
        rule = rule_for_seed(aligner, preset.rule, *weight_and_span(family))
        convert(family, preset.tool, rule=rule)
    except InputError as error:
        return str(error)
    return None


def listed_seeds(aligner: str | None, space: Space) -> PackedSeeds | None:
    """If the tool has only a few patterns, those that lie in the space."""
    patterns = None if aligner is None else aligner_of(aligner).patterns
    if aligner is None or patterns is None:
        return None
    seeds = [seed for seed in patterns() if space.holds(seed) and not refusal(aligner, seed)]
    if not seeds:
        example = _hardest(space, next(space.iter_segments()))
        raise InputError(f"{aligner} takes no {space}; {refusal(aligner, example)}")
    return pack_seeds(seeds)


def _hardest(space: Space, segment: Segment) -> str:
    """The segment's seed that a tool is likeliest to refuse: the one whose jokers come last."""
    solid = "".join(letter * count for letter, count in space.letters.items())
    solid += "#" * round(segment.weight - sum(space.alphabet.weights[one] for one in solid))
    return solid[:-1].ljust(segment.span - 1, "_") + solid[-1]


def accepted_space(
    aligner: str | None, rule: HitRule, space: Space, members: int, spans_given: bool
) -> Space:
    """Drop the spans that the rule or the tool refuses. `rule` must be the same for all seeds."""
    return _for_the_tool(aligner, _for_the_rule(rule, space), members, spans_given)


def _for_the_rule(rule: HitRule, space: Space) -> Space:
    spans = sorted({segment.span for segment in space.iter_segments()})
    for condition in conditions_of(rule):
        taken = [span for span in spans if span in condition.spans]
        if taken == spans:
            continue
        needs = f"a span of {condition.spans.start} or more"
        if spans[-1] not in condition.spans and spans[-1] > condition.spans.start:
            needs = f"a span of at most {condition.spans[-1]}"
        reason = f"{flags_of(condition, rule)} needs {needs}"
        if not taken:
            raise InputError(f"{reason}, so it takes no {space}")
        space = replace(space, span=space.span._replace(low=taken[0], high=taken[-1]))
        warnings.warn(f"keeping to spans {space.span}, since {reason}", GpuseedWarning, 4)
        spans = taken
    return space


def _for_the_tool(aligner: str | None, space: Space, members: int, spans_given: bool) -> Space:
    """End the space before the first span at which the tool refuses a family of `members`."""
    if aligner is None:
        return space
    if space.alphabet != DNA and not isinstance(space.alphabet, ProteinAlphabet):
        raise InputError(f"{aligner} takes seeds for DNA, not the {space.alphabet.name} alphabet")
    listed = listed_seeds(aligner, space)
    if listed is not None:
        if members > 1:
            raise InputError(f"{aligner} takes no family of your own; drop -n, --fixed and --start")
        return space
    segments = sorted(space.iter_segments(), key=lambda segment: segment.span)
    for segment in segments:
        reason = refusal(aligner, ",".join([_hardest(space, segment)] * members))
        if reason is None:
            continue
        if segment.span == segments[0].span:
            raise InputError(reason)
        if spans_given:
            message = f"leaving out spans of {segment.span} and more, since {reason}"
            warnings.warn(message, GpuseedWarning, stacklevel=4)
        return space.up_to(segment.span - 1)
    return space
