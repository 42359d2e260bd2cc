"""Which engines can run here, and whether they give right answers."""

from __future__ import annotations

import math
from typing import NamedTuple

from gpuseed.engines.choice import BACKENDS, choose_engine
from gpuseed.errors import DeviceError, GpuseedError
from gpuseed.models.model import Model
from gpuseed.problem import Problem
from gpuseed.search.evaluation import evaluate


class EngineStatus(NamedTuple):
    """`status` is "ok", "unavailable" or "failed"; `detail` says what runs, or why nothing does."""

    engine: str
    status: str
    detail: str


def _check(backend: str) -> EngineStatus:
    try:
        detail = choose_engine(backend).description
    except GpuseedError as error:
        absent = isinstance(error, DeviceError) or backend == "cpu"
        return EngineStatus(backend, "unavailable" if absent else "failed", str(error))
    # With too few starts for two placements to share a column, hits are independent.
    cases = {"#": (1 - 0.7) ** 8, "#___@": (1 - 0.7 * 0.9) ** 4}
    problem = Problem(model=Model.bernoulli(0.7, 0.2), length=8)
    try:
        misses = evaluate(list(cases), problem, backend=backend).miss
    except GpuseedError as error:
        return EngineStatus(backend, "failed", str(error))
    for (seed, expected), miss in zip(cases.items(), misses, strict=True):
        if not math.isclose(miss, expected, rel_tol=1e-12):
            return EngineStatus(backend, "failed", f"{seed} has miss {miss}, not {expected}")
    return EngineStatus(backend, "ok", detail)


def check_engines() -> list[EngineStatus]:
    """Try every engine on seeds whose sensitivity has a closed form."""
    return [_check(backend) for backend in BACKENDS[1:]]
