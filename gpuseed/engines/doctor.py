"""Which engines can run here, and whether they give right answers."""

from __future__ import annotations

import math
from typing import NamedTuple

from gpuseed.engines.base import Engine
from gpuseed.engines.choice import BACKENDS, choose_engine
from gpuseed.engines.values import MISS, score_seeds
from gpuseed.errors import EngineError, GpuseedError, UnavailableError
from gpuseed.planning.plan import Plan
from gpuseed.problem import Problem
from gpuseed.seeds.packed import pack_seeds
from gpuseed.threads import ThreadPool

# With too few starts for two placements to share a column, hits are independent.
_MISSES = {"#": (1 - 0.7) ** 8, "#___@": (1 - 0.7 * 0.9) ** 4}


class EngineStatus(NamedTuple):
    """`status` is "ok", "unavailable" or "failed"; `detail` says what runs, or why nothing does."""

    engine: str
    status: str
    detail: str


def _check_closed_forms(engine: Engine) -> None:
    plan = Plan([Problem(identity=0.7, p_transition=0.2, length=8)])
    misses = score_seeds(engine, plan, pack_seeds(_MISSES))[:, 0, MISS]
    for (seed, expected), miss in zip(_MISSES.items(), misses, strict=True):
        if not math.isclose(miss, expected, rel_tol=1e-12):
            raise EngineError(f"{seed} has miss {miss}, not {expected}")


def _status(backend: str) -> EngineStatus:
    try:
        engine = choose_engine(backend)
        with ThreadPool(1) as pool:
            pool.call(_check_closed_forms, engine)
    except UnavailableError as error:
        return EngineStatus(backend, "unavailable", str(error))
    except GpuseedError as error:
        return EngineStatus(backend, "failed", str(error))
    return EngineStatus(backend, "ok", engine.description)


def check_engines() -> list[EngineStatus]:
    """Try every engine on seeds whose sensitivity has a closed form."""
    return [_status(backend) for backend in BACKENDS if backend != "auto"]
