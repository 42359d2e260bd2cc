"""Where the search for one family stands, and how a checkpoint holds that."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any, NamedTuple

from gpuseed.families.budget import RoundsState
from gpuseed.families.lossy.proposals import ProxySettings
from gpuseed.families.members import Members, spell_family

OPENING = 6  # Rounds of fresh families after a restart; twice as many at the very start.


class ScoredFamily(NamedTuple):
    key: float  # The objective's sort key, or 0 if it has none.
    sort_key: int  # That of its values, which breaks ties.
    values: tuple[float, float, float]  # See engines/values.py.
    members: Members
    proxy: ProxySettings  # The settings under which it was proposed.

    def beats(self, other: ScoredFamily | None) -> bool:
        return other is None or (self.key, self.sort_key) > (other.key, other.sort_key)


def best_first(family: ScoredFamily) -> tuple[float, int, int, str]:
    span = max(map(len, family.members))
    return -family.key, -family.sort_key, span, spell_family(family.members)


@dataclass(frozen=True)
class SearchState(RoundsState):
    """All that a checkpoint must hold."""

    best: ScoredFamily | None = None
    current: ScoredFamily | None = None  # The best since the last restart.
    proxy: ProxySettings = field(default_factory=ProxySettings)
    opening: int = 2 * OPENING  # Rounds of fresh families that are left.
    cursor: int = 0  # How many of the current family's neighbours have been tried.
    stalled: int = 0  # Evaluations since the last gain.
    pending: tuple[Members, ...] = ()  # Separate gains of the last round, combined.
    cost: float = 0  # Of one evaluation, in states times edges. 0 if it is to be found again.
    enumerated: int = 0
    skipped: bool = False  # Some family was too large.
    walks: int = 0  # Rounds of walks on the sample.
    walk_credit: float = 0  # The cost that walks may spend before the climb has its turn.
    walks_lead: bool = True  # Whether they made the last gain.
    spaced: SearchState | None = None  # A search among spaced seeds that is to give a start.

    def after_round(self, done: int, scored: Sequence[ScoredFamily]) -> SearchState:
        """`done` families were tried, and those that may matter were scored."""
        after = replace(self, rounds=self.rounds + 1, evaluations=self.evaluations + done)
        leader = min(scored, key=best_first, default=None)
        if leader is not None and leader.beats(self.current):
            after = replace(after, current=leader, cursor=0, stalled=0, pending=())
        if leader is not None and leader.beats(self.best):
            after = replace(after, best=leader)
        return after

    def document(self) -> dict[str, Any]:
        """A family is saved as (members, proxy). The first format put its values before those."""
        saved = asdict(self)
        saved[_PROXY_KEY] = saved.pop("proxy")
        for name, family in (("best", self.best), ("current", self.current)):
            saved[name] = None if family is None else (family.members, family.proxy)
        saved["spaced"] = self.spaced and self.spaced.document()
        return saved

    @classmethod
    def from_document(
        cls, saved: dict[str, Any], score: Callable[[Members, ProxySettings], ScoredFamily]
    ) -> SearchState:
        if saved["best"] is None:  # Its first family was too large.
            return cls()
        values = dict(saved)
        values["proxy"] = ProxySettings(*values.pop(_PROXY_KEY))
        values["pending"] = tuple(tuple(members) for members in saved["pending"])
        for name in ("best", "current"):
            if saved[name] is not None:
                members, proxy = saved[name][-2:]
                values[name] = score(tuple(members), ProxySettings(*proxy))
        if saved.get("spaced"):
            values["spaced"] = cls.from_document(saved["spaced"], score)
        return cls(**values)


_PROXY_KEY = "taste"  # What the checkpoint formats call the proxy's settings.
