"""The state of the search for the heaviest lossless family."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field
from typing import Any

from gpuseed.families.budget import RoundsState
from gpuseed.guarantees.tree import Branch


@dataclass(frozen=True)
class LosslessState(RoundsState):
    """Everything that a checkpoint must hold, in JSON types."""

    weight: int = 0
    best: list[str] = field(default_factory=list)  # Lossless, and of that weight.
    heaviest: int = 0  # No heavier family is lossless.
    is_searched: bool = False  # Whether exhaustive search proved that, rather than counting.
    by_period: list[int] = field(default_factory=list)  # The best weight found with each period.
    # The remaining fields are the progress toward the next weight.
    walkers: list[list[str]] = field(default_factory=list)  # Families that miss few alignments.
    branches: list[Branch] | None = None  # Still to search. None before the start, [] if given up.

    def document(self) -> dict[str, Any]:
        return asdict(self)
