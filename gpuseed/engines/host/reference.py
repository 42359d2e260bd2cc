"""The reference engine: the forward recurrence over a whole batch, as sparse products.

`xp` is NumPy or CuPy. The same lines run on both.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from gpuseed.arrays import Floats
from gpuseed.automata.batch import Batch
from gpuseed.automata.reference import HIT, START
from gpuseed.engines.base import Engine
from gpuseed.models.chain import Chain
from gpuseed.planning.task import Task
from gpuseed.threads import poll


def forward(xp: Any, batch: Batch, chain: Chain, terms: int) -> Any:
    """[seed, (hit, miss)]. At most about `terms` products are held at once.

    mass[row, cell] is the probability of being in a row of the chain and a cell, which is a
    (seed, state). An edge (row, letter, row', weight) moves weight * mass[row, cell] to
    mass[row', move[letter, cell]].
    """
    seeds, states, letters = batch.next_state.shape
    cells = seeds * states
    moves = xp.asarray(batch.next_state) + states * xp.arange(seeds)[:, None, None]
    move = xp.concatenate([moves.reshape(cells, letters).T, xp.arange(cells)[None]])
    layers = [[xp.asarray(part) for part in layer] for layer in chain.layers]
    sizes = [cells * (int(layer.target.max()) + 1) for layer in chain.layers]
    at_once = max(1, terms // cells)

    mass = xp.zeros((1, cells))
    mass[0, START::states] = 1
    for column in chain.columns.tolist():
        poll()
        following = xp.zeros(sizes[column])
        for first in range(0, len(layers[column][0]), at_once):
            source, letter, target, weight = (p[first : first + at_once] for p in layers[column])
            moved = weight[:, None] * mass[source]
            places = target[:, None] * cells + move[letter]
            following += xp.bincount(places.ravel(), moved.ravel(), sizes[column])
        mass = following.reshape(-1, cells)

    ends = mass.sum(axis=0).reshape(seeds, states)
    hit = ends[:, HIT]
    miss = ends[:, START:].sum(axis=1)
    return xp.stack([hit, miss], axis=1) / (hit + miss)[:, None]


class ReferenceEngine(Engine):
    name = "numpy"
    is_reference = True
    largest_chunk = 1 << 14
    terms = 1 << 17  # What fits a processor's cache.

    def __init__(self, workers: int) -> None:
        self.workers = workers

    def evaluate(self, batch: Batch, task: Task) -> Floats:
        values = np.empty((len(batch), len(task.chains), 2))
        for at, chain in enumerate(task.chains):
            task.check_cells(batch, at)
            parts = batch.parts(self.terms // (4 * chain.width))
            sums = [self._run(part, chain) for part in parts]
            values[:, at] = np.concatenate([np.empty((0, 2)), *sums])
        return values

    def _run(self, batch: Batch, chain: Chain) -> Floats:
        values: Floats = forward(np, batch, chain, self.terms)
        return values
