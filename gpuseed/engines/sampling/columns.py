"""Monte Carlo estimates from random columns, for seeds whose automata are too large to build."""

from __future__ import annotations

import math
import threading
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuseed.arrays import Floats, Ints
from gpuseed.automata.batch import Batch
from gpuseed.automata.bitwise import Alignments
from gpuseed.engines.base import Engine
from gpuseed.errors import InputError
from gpuseed.models.chain import Chain
from gpuseed.planning.plan import Draws
from gpuseed.planning.task import Task
from gpuseed.rules.table import RuleTable
from gpuseed.seeds.packed import PackedSeeds
from gpuseed.threads import poll

KEPT_BYTES = 1 << 28
_Z = 1.959963984540054


def wilson(share: Floats, trials: int | Ints) -> tuple[Floats, Floats]:
    """The ends of the 95% Wilson score interval for an observed share of successes."""
    centre = share + _Z**2 / (2 * trials)
    radius = _Z * np.sqrt(share * (1 - share) / trials + (_Z / (2 * trials)) ** 2)
    scale = 1 + _Z**2 / trials
    low = np.clip((centre - radius) / scale, 0, share)
    high = np.clip((centre + radius) / scale, share, 1)
    return low, high


def draw_letters(chain: Chain, count: int, random: np.random.Generator) -> NDArray[np.int16]:
    """Draw independent alignments from the chain, as letters [column, alignment]."""
    # Row r's edges divide the interval from r to r + 1.
    bounds = [np.cumsum(layer.weight) for layer in chain.layers]
    last_edges = [np.flatnonzero(np.diff(layer.source, append=-1)) for layer in chain.layers]
    letters = np.empty((len(chain.columns), count), dtype=np.int16)
    rows = np.zeros(count, dtype=np.int64)
    for column, layer in enumerate(chain.columns.tolist()):
        poll()
        edge = np.searchsorted(bounds[layer], rows + random.random(count), side="right")
        edge = np.minimum(edge, last_edges[layer][rows])
        letters[column] = chain.layers[layer].letter[edge]
        rows = chain.layers[layer].target[edge]
    return letters


def draw(chain: Chain, table: RuleTable, samples: int, random_seed: int) -> Iterator[Alignments]:
    """Draw `samples` independent alignments from the chain, in blocks that fit the CPU's cache."""
    random = np.random.default_rng(random_seed)
    fitting = (1 << 22) // (len(chain.columns) * math.ceil(chain.letters / 4))
    block = max(64, fitting // 64 * 64)
    for first in range(0, samples, block):
        letters = draw_letters(chain, min(block, samples - first), random)
        yield Alignments(letters, table, random)


class ColumnSampler(Engine):
    """All seeds see the same alignments, so their differences are less noisy than their values."""

    name = "sampling"
    is_exact = False

    def __init__(self, workers: int, sampling: Draws) -> None:
        self.workers = workers
        self.samples, self.random_seed = sampling
        self._kept: dict[Chain, list[Alignments]] = {}
        self._room = KEPT_BYTES
        self._lock = threading.Lock()

    @property
    def settings(self) -> dict[str, Any]:
        return {"samples": self.samples, "random_seed": self.random_seed}

    def interval(self, sensitivity: Floats) -> tuple[Floats, Floats]:
        return wilson(sensitivity, self.samples)

    def evaluate(self, batch: Batch, task: Task) -> Floats:
        raise InputError("only spelled seeds can be estimated; automata are evaluated exactly")

    def score(self, seeds: PackedSeeds, task: Task) -> Floats:
        spelled = task.canonical(seeds)
        found = [self._count_found(spelled, task, at) for at in range(len(task.chains))]
        hits = np.stack(found, axis=1)
        return np.stack([hits, self.samples - hits], axis=2) / self.samples

    def _count_found(self, seeds: PackedSeeds, task: Task, at: int) -> Ints:
        """How many of the alignments drawn from chain `at` each seed hits."""
        hits = np.zeros(len(seeds), dtype=np.int64)
        for block in self._alignments(task.chains[at], task.table):
            for row, seed in enumerate(seeds.tolist()):
                poll()
                hits[row] += block.count_found(seed, task.table)
        return hits

    def rescore(self, seeds: PackedSeeds, task: Task) -> Floats:
        return self.score(seeds, task)

    def _alignments(self, chain: Chain, table: RuleTable) -> Iterable[Alignments]:
        bits = 16 if table.is_scored else chain.letters
        size = bits * len(chain.columns) * self.samples // 8
        with self._lock:
            if chain not in self._kept and size <= self._room:
                self._kept[chain] = list(draw(chain, table, self.samples, self.random_seed))
                self._room -= size
        return self._kept.get(chain) or draw(chain, table, self.samples, self.random_seed)
