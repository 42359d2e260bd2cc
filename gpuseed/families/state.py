"""Where the search for one family stands, and how a checkpoint holds that."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple

from gpuseed.families.proposals import Members, Proposal, ProxySettings

OPENING = 6  # Rounds of fresh families after a restart; twice as many at the very start.


class ScoredFamily(NamedTuple):
    sort_key: int
    values: tuple[float, float, float]  # See engines/values.py.
    members: Members
    proxy: ProxySettings  # Under which it was proposed.


@dataclass(frozen=True)
class SearchState:
    """All that a checkpoint must hold."""

    rounds: int = 0
    evaluations: int = 0
    seconds: float = 0
    best: ScoredFamily | None = None
    current: ScoredFamily | None = None  # The best since the last restart.
    proxy: ProxySettings = field(default_factory=ProxySettings)
    opening: int = 2 * OPENING  # Rounds of fresh families that are left.
    cursor: int = 0  # How many of the current family's neighbours have been tried.
    stalled: int = 0  # Evaluations since the last gain.
    pending: tuple[Members, ...] = ()  # Separate gains of the last round, combined.
    cost: float = 0  # Of one evaluation, in states times edges. 0 if it is to be found again.
    enumerated: int = 0
    finished: bool = False  # All families have been tried.
    skipped: bool = False  # Some family was too large.

    def document(self) -> dict[str, Any]:
        """A family is saved as (members, proxy). The first format put its values before those."""
        saved = asdict(self)
        saved[_PROXY_KEY] = saved.pop("proxy")
        for name, family in (("best", self.best), ("current", self.current)):
            saved[name] = None if family is None else (family.members, family.proxy)
        return saved

    @classmethod
    def from_document(
        cls, saved: dict[str, Any], score: Callable[[Proposal], ScoredFamily]
    ) -> SearchState:
        if saved["best"] is None:  # Its first family was too large.
            return cls()
        values = dict(saved)
        values["proxy"] = ProxySettings(*values.pop(_PROXY_KEY))
        values["pending"] = tuple(tuple(members) for members in saved["pending"])
        for name in ("best", "current"):
            if saved[name] is not None:
                members, proxy = saved[name][-2:]
                values[name] = score(Proposal(tuple(members), ProxySettings(*proxy)))
        return cls(**values)


_PROXY_KEY = "taste"  # What the checkpoint formats call the proxy's settings.
