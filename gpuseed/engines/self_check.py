"""The comparison with the reference that a device must pass before its first use."""

from __future__ import annotations

import numpy as np

from gpuseed.engines.base import Engine
from gpuseed.engines.forward import ForwardEngine
from gpuseed.engines.plan import Plan
from gpuseed.engines.screening import Cutoff
from gpuseed.errors import EngineError
from gpuseed.models.model import Model
from gpuseed.problem import Problem
from gpuseed.seeds.space import Chunk, Space

_CONTEXTS = {
    "1": {"1": 0.8, "h": 0.1, "0": 0.1},
    "h": {"1": 0.5, "0": 0.5},
    "0": {"1": 0.6, "h": 0.4},
}


def _agrees(engine: Engine, model: Model, transitions: int) -> bool:
    reference = ForwardEngine(1)
    plan = Plan([Problem(model=model, length=13)])
    space = Space.of(plan.alphabet, 3 + transitions / 2, 5, transitions)
    task = plan.task(space.letters)
    chunk = Chunk(0, space.size)
    seeds = space.seeds(chunk.indices())
    expected = reference.score(seeds, task)
    cutoff = Cutoff(1, bound=expected[:, 0, 0].max())

    def best_of(one: Engine) -> set[bytes]:
        return set(task.canonical(one.shortlist_chunk(space, chunk, task, cutoff)).tolist())

    keeps_the_best = best_of(reference) <= best_of(engine)
    return np.allclose(engine.score(seeds, task), expected, rtol=1e-10, atol=0) and keeps_the_best


def self_check(engine: Engine, label: str) -> None:
    """Compare a few seeds, and the best of them, with the NumPy engine."""
    cases = [(Model.bernoulli(), 0), (Model.bernoulli(), 1), (Model.markov(_CONTEXTS), 1)]
    for model, transitions in cases:
        if not _agrees(engine, model, transitions):
            raise EngineError(
                f"{label} disagrees with the CPU on a self-check, "
                "so its results cannot be trusted; use --backend cpu"
            )
