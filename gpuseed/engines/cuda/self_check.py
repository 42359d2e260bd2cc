"""The comparison with the CPU that a device must pass before its first use."""

from __future__ import annotations

import numpy as np

from gpuseed.engines.base import Engine
from gpuseed.engines.cuda.device import Device
from gpuseed.engines.cuda.engine import CudaEngine, CupyEngine
from gpuseed.engines.cuda.stream import Limits
from gpuseed.engines.cuda.sweeps import ANSWER_BYTES
from gpuseed.engines.host.reference import ReferenceEngine
from gpuseed.engines.screening import Cutoff
from gpuseed.errors import EngineError
from gpuseed.models.model import Model
from gpuseed.planning.plan import Plan
from gpuseed.planning.task import Task
from gpuseed.problem import Problem
from gpuseed.seeds.packed import PackedSeeds, pack_seeds
from gpuseed.seeds.space import Chunk, Space

_CONTEXTS = {
    "1": {"1": 0.8, "h": 0.1, "0": 0.1},
    "h": {"1": 0.5, "0": 0.5},
    "0": {"1": 0.6, "h": 0.4},
}
# The first has 1,025 states, and under _CONTEXTS needs more than the default 48 KB of shared
# memory. The second overflows the first tensor. The third mostly hits, so its misses are summed.
_LARGE_SEEDS = ("#_________#", "#___________#", "#")
_CLOSE = 1e-4  # A screen may keep a seed that is this near to the cutoff.


def _scores_agree(engine: Engine, seeds: PackedSeeds, task: Task) -> bool:
    expected = ReferenceEngine(1).score(seeds, task)
    return np.allclose(engine.score(seeds, task), expected, rtol=1e-10, atol=0)


def _screens_agree(engine: Engine, space: Space, task: Task, miss: bool) -> bool:
    """Whether screening keeps the seeds that reach the third best value, and no others."""
    chunk = Chunk(0, space.size)
    seeds = np.unique(task.canonical(space.seeds(chunk.indices())))
    values = ReferenceEngine(1).score(seeds, task)[:, 0, int(miss)]
    merits = -values if miss else values
    third = np.sort(merits)[-3]
    cutoff = Cutoff(len(chunk), miss, abs(float(third)))
    kept = set(task.canonical(engine.shortlist_chunk(space, chunk, task, cutoff)).tolist())
    needed = seeds[merits >= third]
    allowed = seeds[merits >= third - _CLOSE * abs(third)]
    is_right = set(needed.tolist()) <= kept <= set(allowed.tolist())
    return is_right and _scores_agree(engine, needed, task)


def _agrees(engine: Engine, problem: Problem, weight: float, span: int, transitions: int) -> bool:
    plan = Plan([problem])
    space = Space.of(plan.alphabet, weight, (span - 1, span), transitions)
    task = plan.task(space.letters)
    return all(_screens_agree(engine, space, task, miss) for miss in (False, True))


def self_check(backend: str, device: Device) -> None:
    """Raise EngineError if the GPU disagrees with NumPy on problems that run every kernel."""
    engine: Engine
    cramped: Engine
    if backend == "cupy":
        engine = cramped = CupyEngine([device])
    else:
        engine = CudaEngine([device], 1)
        # These limits force small automata into global memory, several launches and two tensors.
        limits = Limits(device.processors, ANSWER_BYTES, terms=1 << 13, capacities=(8, 64))
        cramped = CudaEngine([device], 1, limits)
    markov = Problem(model=Model.markov(_CONTEXTS), length=13)
    is_right = (
        _agrees(engine, Problem(identity=0.6, length=20), 6, 8, 0)
        and _agrees(engine, Problem(length=13), 3.5, 5, 1)
        and _agrees(engine, markov, 4, 6, 0)
        and _agrees(cramped, markov, 4, 6, 0)
        and _scores_agree(engine, pack_seeds(_LARGE_SEEDS), Plan([markov]).task(()))
    )
    if not is_right:
        raise EngineError(
            f"GPU {device.number} disagrees with the CPU on a self-check, "
            "so its results cannot be trusted; use --backend cpu"
        )
