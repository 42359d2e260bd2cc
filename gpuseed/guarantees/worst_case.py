"""The fewest hits and the least coverage over all alignments of the target."""

from __future__ import annotations

from typing import NamedTuple

from gpuseed.checks import quoted
from gpuseed.errors import LimitError
from gpuseed.guarantees.target import STEPS_PER_STATE, MismatchTarget
from gpuseed.kernels.extension import native, require_kernels


class Least(NamedTuple):
    value: int
    mismatches: list[int]  # The mismatch columns of an alignment that has this value.


def least(
    seed: str, target: MismatchTarget, measure: str, max_states: int, floor: int = 0
) -> Least:
    """The least "hits" or "coverage". The search may stop at any value below `floor`."""
    require_kernels("--worst-case")
    members = seed.split(",")
    steps = STEPS_PER_STATE * max_states
    try:
        return min(
            Least(*native.worst_case(members, one, measure == "coverage", floor, steps))
            for one in target.natives()
        )
    except native.TooLarge:
        raise LimitError(
            f"the worst case of {quoted(seed)} takes over {steps:,} steps; "
            "raise --max-states, or allow fewer mismatches"
        ) from None
