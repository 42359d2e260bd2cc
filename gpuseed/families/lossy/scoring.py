"""The exact values of proposed families."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from gpuseed.automata.batch import compile_batches
from gpuseed.engines.base import Engine
from gpuseed.engines.screening import Cutoff
from gpuseed.errors import LimitError
from gpuseed.evaluation.order import cutoff_at, sort_key
from gpuseed.evaluation.scoring import shortlist
from gpuseed.families.lossy.proposals import ProxySettings
from gpuseed.families.lossy.state import ScoredFamily
from gpuseed.families.members import Members, spell_family
from gpuseed.planning.plan import Plan
from gpuseed.seeds.packed import PackedSeeds, pack_seeds
from gpuseed.seeds.rows import SeedRows

_COST_OF_AN_ESTIMATE = 1e7


def cutoff_of(rival: ScoredFamily | None, top: int) -> Cutoff:
    return Cutoff(top) if rival is None else cutoff_at(rival.values, rival.key, top)


class Scorer:
    """Evaluates families. It skips those that are too large, and keeps the last such error."""

    def __init__(self, plan: Plan, engine: Engine) -> None:
        self.plan = plan
        self.engine = engine
        self.too_large: LimitError | None = None

    def score(
        self, families: Sequence[Members], proxies: Sequence[ProxySettings], cutoff: Cutoff | None
    ) -> list[ScoredFamily]:
        """The families that may beat the cutoff, with their values."""
        seeds = pack_seeds(map(spell_family, families))
        return self.score_packed(seeds, lambda row: (families[row], proxies[row]), cutoff)

    def score_one(self, members: Members, proxy: ProxySettings) -> ScoredFamily:
        scored = self.score([members], [proxy], None)
        if not scored and self.too_large:
            raise self.too_large
        return scored[0]

    def score_packed(
        self,
        seeds: PackedSeeds,
        origin: Callable[[int], tuple[Members, ProxySettings]],
        cutoff: Cutoff | None,
    ) -> list[ScoredFamily]:
        """`origin(row)` gives the members and the proxy of each that is kept."""
        scored = []
        parts = [np.arange(len(seeds))]
        while parts:
            part = parts.pop()
            try:
                rows, kept = shortlist(self.engine, self.plan, SeedRows(seeds[part]), cutoff)
            except LimitError as error:
                self.too_large = error
                if len(part) > 1:  # The others may still fit.
                    parts = list(part[::-1, None])
                continue
            firsts = kept.sort_keys().tolist()
            keys = sort_key(kept.values).tolist()
            for at, row in enumerate(part[rows].tolist()):
                hit, miss, log = kept.values[at].tolist()
                family = ScoredFamily(firsts[at], keys[at], (hit, miss, log), *origin(row))
                scored.append(family)
        return scored

    def cost(self, members: Members) -> float:
        """The cost of evaluating this family once, in states times edges."""
        if not self.engine.is_exact:
            return _COST_OF_AN_ESTIMATE
        seeds = pack_seeds([spell_family(members)])
        _, task = next(self.plan.groups(seeds))
        states = self.plan.max_states
        with suppress(LimitError):
            states = next(compile_batches(seeds, task.table))[1].sizes[0]
        return float(states) * task.chains[0].edge_count
