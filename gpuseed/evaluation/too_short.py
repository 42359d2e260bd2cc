"""A warning for alignments that are too short for a seed or for its hit rule."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator

import numpy as np

from gpuseed.checks import quoted
from gpuseed.errors import GpuseedWarning
from gpuseed.planning.plan import Plan
from gpuseed.problem import longest_alignment, rule_for
from gpuseed.rules.hit_rule import conditions_of, flags_of
from gpuseed.seeds.packed import PackedSeeds, has_letter, pack_seeds, spans, unpack_seeds
from gpuseed.seeds.space import Space

_FAMILIES_CHECKED = 1000


def _seed_too_long(seeds: PackedSeeds, plan: Plan) -> Iterator[str]:
    columns = max(map(longest_alignment, plan.problems))
    too_long = seeds[spans(seeds) > columns] if seeds.dtype.itemsize > columns else seeds[:0]
    if len(too_long):
        member = max(too_long[0].decode().split(","), key=len)
        others = "; other seeds are too" if len(too_long) > 1 else ""
        yield (
            f"{quoted(member)} is longer than the alignment "
            f"({len(member)} against {columns} columns), so it never hits{others}"
        )


def _rule_asks_too_much(seeds: PackedSeeds, plan: Plan) -> Iterator[str]:
    """One seed of each span stands for the others."""
    if not plan.conditions:
        return
    lengths = sorted(set(map(longest_alignment, plan.problems)))
    is_family = has_letter(seeds, ",")
    single = seeds[~is_family]
    examples = single[np.unique(spans(single), return_index=True)[1]]
    for seed in unpack_seeds(examples) + unpack_seeds(seeds[is_family][:_FAMILIES_CHECKED]):
        members = [len(member) for member in seed.split(",")]
        rule = rule_for(plan.problem, seed)
        for condition in conditions_of(rule):
            needed = condition.columns_needed(members)
            too_short = [length for length in lengths if min(members) <= length < needed]
            flags = flags_of(condition, rule)
            # A list of lengths may well begin below what several hits need. But a real program
            # picks a word even from less than a window, so there a 0 would mislead.
            if too_short and needed == math.inf:
                yield f"with a span of {min(members)}, {flags} can never be met"
            elif too_short and (condition.needs_sampling or lengths[-1] < needed):
                what = f"one window of {flags}" if condition.needs_sampling else flags
                yield (
                    f"with a span of {min(members)}, {what} needs {needed:,} columns, "
                    f"so nothing is found in {too_short[-1]:,}"
                )


def warn_if_too_short(seeds: PackedSeeds, plan: Plan) -> bool:
    """Whether it warned. It names only the first such seed."""
    for messages in (_seed_too_long(seeds, plan), _rule_asks_too_much(seeds, plan)):
        for message in messages:
            warnings.warn(message, GpuseedWarning, stacklevel=4)
            return True
    return False


def warn_of_space(space: Space, plan: Plan, members: int = 1) -> None:
    """The same for a search, if even its shortest candidates ask for more columns."""
    example = space.alphabet.must_match * min(segment.span for segment in space.iter_segments())
    warn_if_too_short(pack_seeds([",".join([example] * members)]), plan)
