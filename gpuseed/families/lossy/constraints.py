"""Which families a design may choose from."""

from __future__ import annotations

import math
from dataclasses import replace

from gpuseed.aligners.accepted import refusal
from gpuseed.aligners.seed_parser import Notation
from gpuseed.checks import quoted
from gpuseed.errors import InputError
from gpuseed.families.members import Members
from gpuseed.seeds.alphabet import Alphabet
from gpuseed.seeds.family import Seeds, as_list
from gpuseed.seeds.packed import MAX_SPAN
from gpuseed.seeds.ranges import Range, Span, Weight, check_weights
from gpuseed.seeds.space import Space

MAX_JOKERS = 22  # The cap on jokers in the default span.


def parse_members(seeds: Seeds | None, alphabet: Alphabet) -> Members:
    notation = Notation(alphabet)
    members: list[str] = []
    for seed in [] if seeds is None else as_list(seeds):
        members += notation.parse(seed).split(",")
    if len(set(members)) < len(members):
        raise InputError(f"{quoted(','.join(members))} has the same member twice")
    return tuple(members)


def default_span(weight: Weight, count: int) -> Span:
    heaviest = math.ceil(check_weights(weight).high)
    jokers = min(heaviest + 8, MAX_JOKERS)
    jokers += max(count - 4, 0) // 2  # Large families gain from a few long members.
    return 1, min(heaviest + jokers, MAX_SPAN)


def spaces_by_weight(space: Space, length: int) -> list[Space]:
    """Split the space into one for each weight, without spans longer than the alignment."""
    fitting = space.up_to(min(space.span.high, length))
    weights = dict.fromkeys(segment.weight for segment in fitting.iter_segments())
    if not weights:
        raise InputError(f"no {space} fits an alignment of {length} columns")
    return [replace(fitting, weight=Range(weight, weight)) for weight in weights]


def check_accepted(aligner: str | None, fixed: Members) -> None:
    reason = refusal(aligner, ",".join(fixed)) if aligner and fixed else None
    if reason:
        raise InputError(reason)


def check_room(space: Space, count: int, fixed: Members, start: Members) -> None:
    if count <= len(fixed):
        raise InputError(f"a family of {count} has no room beside {len(fixed)} fixed; raise -n")
    if len(fixed) + len(start) > count:
        raise InputError(f"the family to start from has more than {count} members; raise -n")
    for member in start:
        if not space.holds(member):
            raise InputError(
                f"{quoted(member)} is not a {space}; "
                "keep it with --fixed, or change the constraints"
            )
    room = space.count() - sum(map(space.holds, fixed))
    if room < count - len(fixed):
        raise InputError(
            f"{count - len(fixed)} different members are needed, "
            f"but the constraints allow only {room}; widen the span or lower -n"
        )
