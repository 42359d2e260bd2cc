"""Where the search for the heaviest lossless family stands."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field
from typing import Any

from gpuseed.families.budget import RoundsState
from gpuseed.guarantees.tree import Branch


@dataclass(frozen=True)
class LosslessState(RoundsState):
    """All that a checkpoint must hold, in JSON's types."""

    weight: int = 0
    best: list[str] = field(default_factory=list)  # Lossless, and of that weight.
    heaviest: int = 0  # It is proved that none is heavier,
    is_searched: bool = False  # by an exhaustive search rather than by counting.
    by_period: list[int] = field(default_factory=list)  # The weight that each period has given.
    # The rest is about the next weight.
    walkers: list[list[str]] = field(default_factory=list)  # Families that miss little.
    branches: list[Branch] | None = None  # What is left of its proof. Empty if that is hopeless.

    def document(self) -> dict[str, Any]:
        return asdict(self)
