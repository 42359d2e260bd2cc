"""The exact values of proposed families."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from gpuseed.automata.batch import compile_batches
from gpuseed.engines.base import Engine
from gpuseed.engines.plan import Plan
from gpuseed.engines.screening import Cutoff
from gpuseed.errors import LimitError
from gpuseed.evaluation.order import sort_key
from gpuseed.evaluation.scoring import shortlist
from gpuseed.families.proposals import Members, ProxySettings
from gpuseed.families.state import ScoredFamily, spell_family
from gpuseed.seeds.packed import PackedSeeds, pack_seeds
from gpuseed.seeds.rows import SeedRows

_COST_OF_AN_ESTIMATE = 1e7


def cutoff_of(rival: ScoredFamily | None, top: int) -> Cutoff:
    if rival is None:
        return Cutoff(top)
    hit, miss, _ = rival.values
    return Cutoff(top, miss=hit > 0.5, bound=min(hit, miss), least=rival.least)


class Scorer:
    """It passes over families that are too large, and keeps the last such error."""

    def __init__(self, plan: Plan, engine: Engine) -> None:
        self.plan = plan
        self.engine = engine
        self.too_large: LimitError | None = None

    def score(
        self, families: Sequence[Members], proxies: Sequence[ProxySettings], cutoff: Cutoff | None
    ) -> list[ScoredFamily]:
        """Those that may make the cutoff."""
        scored = []
        for row, key, values, least in self.shortlist(
            pack_seeds(map(spell_family, families)), cutoff
        ):
            scored.append(ScoredFamily(least, key, values, families[row], proxies[row]))
        return scored

    def score_one(self, members: Members, proxy: ProxySettings) -> ScoredFamily:
        scored = self.score([members], [proxy], None)
        if not scored and self.too_large:
            raise self.too_large
        return scored[0]

    def shortlist(
        self, seeds: PackedSeeds, cutoff: Cutoff | None
    ) -> list[tuple[int, int, tuple[float, float, float], int]]:
        """(row, sort key, values, worst case) of each."""
        try:
            rows, kept = shortlist(self.engine, self.plan, SeedRows(seeds), cutoff)
        except LimitError as error:
            self.too_large = error
            if len(seeds) == 1:
                return []
            alone = [self.shortlist(seeds[at : at + 1], cutoff) for at in range(len(seeds))]
            return [(row, *found[0][1:]) for row, found in enumerate(alone) if found]
        least = [0] * len(rows) if kept.worst is None else kept.worst["least"][:, 0].tolist()
        values = map(tuple, kept.values.tolist())
        return list(zip(rows.tolist(), sort_key(kept.values).tolist(), values, least, strict=True))

    def cost(self, members: Members) -> float:
        """Of one evaluation, in states times edges."""
        if not self.engine.is_exact:
            return _COST_OF_AN_ESTIMATE
        seeds = pack_seeds([spell_family(members)])
        _, task = next(self.plan.groups(seeds))
        states = self.plan.max_states
        with suppress(LimitError):
            states = next(compile_batches(seeds, task.table))[1].sizes[0]
        return float(states) * task.chains[0].edge_count
