"""How a computation is run, as opposed to what it computes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from gpuseed.checks import check_choice
from gpuseed.engines.base import Engine
from gpuseed.engines.choice import BACKENDS, choose_engine
from gpuseed.errors import InputError
from gpuseed.threads import Progress, thread_count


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

    def engine(self, seeds: int = 0) -> Engine:
        """`seeds` is how many of the job's seeds a GPU could compile by itself."""
        if self.estimate is False:
            return choose_engine(self.backend, self.threads, self.devices, seeds)
        check_choice(self.backend, "backend", BACKENDS)
        if self.backend != "auto" or self.devices is not None:
            raise InputError("an estimate samples on the CPU, and takes no backend or devices")
        from gpuseed.engines.sampling import DEFAULT_SAMPLES, SamplingEngine

        samples = DEFAULT_SAMPLES if self.estimate is True else self.estimate
        return SamplingEngine(thread_count(self.threads), samples, self.random_seed)

    def report(self, done: int, total: int | None) -> None:
        if self.progress:
            self.progress(done, total)
