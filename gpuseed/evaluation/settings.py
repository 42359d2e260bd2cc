"""How a computation is run, as opposed to what it computes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from gpuseed.checks import check_choice, check_int
from gpuseed.engines.base import Engine
from gpuseed.engines.choice import BACKENDS, choose_engine
from gpuseed.errors import ExactLimitError, InputError, LimitError
from gpuseed.planning.plan import Draws, Plan
from gpuseed.problem import Problem, objective_of
from gpuseed.rules.hit_rule import needs_sampling
from gpuseed.threads import Progress, thread_count

DEFAULT_SAMPLES = 1_000_000
QUICK_SAMPLES = 110_000  # The 95% interval then reaches less than 0.003 to either side.


@dataclass(frozen=True, kw_only=True)
class RunSettings:
    """The keywords of the same names that the public functions take."""

    backend: str = "auto"
    threads: int | None = None
    devices: Sequence[int] | None = None
    estimate: bool | int = False
    random_seed: int = 0
    client: Any = None
    progress: Progress | None = None

    def _sampling(self, problem: Problem) -> Draws | None:
        has_minimizers = needs_sampling(problem.rule)
        if self.estimate is False and not has_minimizers:
            return None
        samples = self.estimate
        if isinstance(samples, bool):
            samples = QUICK_SAMPLES if has_minimizers else DEFAULT_SAMPLES
        return Draws(
            check_int(samples, "samples", 1, 10**10),
            check_int(self.random_seed, "random_seed", 0, 2**63),
        )

    def plan(self, problems: Sequence[Problem], max_states: int | None) -> Plan:
        """The plan that gives the probabilities by which the problems' objective ranks seeds."""
        kind = objective_of(problems[0]).plan_type
        return kind(problems, max_states, self._sampling(problems[0]))

    @property
    def _can_sample(self) -> bool:
        return self.backend in ("auto", "cpu") and self.devices is None

    @contextmanager
    def advising(self, plan: Plan, takes_estimates: bool = True) -> Iterator[None]:
        """Name --estimate in an error, if the same call would get past the limit with it."""
        try:
            yield
        except ExactLimitError as error:
            if takes_estimates and self._can_sample and plan.sampling is None:
                raise LimitError(f"{error}, or sample with --estimate") from None
            raise

    def engine(self, plan: Plan, seeds: int = 0) -> Engine:
        """`seeds` is how many of the job's seeds a GPU could compile by itself."""
        if plan.sampling is None:
            return choose_engine(self.backend, self.threads, self.devices, seeds)
        check_choice(self.backend, "backend", BACKENDS)
        if not self._can_sample:
            raise InputError(
                "estimates and minimizers are sampled on the CPU, and take no other backend "
                "and no devices"
            )
        from gpuseed.engines.sampling.columns import ColumnSampler
        from gpuseed.engines.sampling.pairs import PairSampler

        kind = PairSampler if needs_sampling(plan.problem.rule) else ColumnSampler
        return kind(thread_count(self.threads), plan.sampling)

    def report(self, done: int, total: int | None) -> None:
        if self.progress:
            self.progress(done, total)
