"""Steps of several columns, for chains that pass through few states every few columns.

A hidden Markov or codon model first mixes its states and then emits, so the product of a step's
columns for the word w is mix @ diag(emit[w]). The CPU engine puts the states in vector lanes and
screens a whole step at a time.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuseed.arrays import Floats
from gpuseed.models.chain import Chain

MAX_WIDTH = 8
MAX_WORDS = 27
MAX_LAYERS = 16
MAX_BOUNDED_STEPS = 500


class Fused(NamedTuple):
    steps: NDArray[np.int32]  # [steps, (first column, columns, offset into `factors`)]
    factors: NDArray[np.float32]  # Per distinct step, emit[words, width], then mix[target, source].
    width: int
    bound_weights: Floats  # See `_bound_weights`.


_NONE = Fused(np.zeros((0, 3), dtype=np.int32), np.zeros(0, dtype=np.float32), 0, np.zeros(0))


def fuse(chain: Chain) -> Fused:
    """The cheapest way to fuse columns. It is empty if none applies or beats the plain sweep."""
    padded = any(layer.letter.max() == chain.letters for layer in chain.layers)
    if (
        chain.is_signed
        or chain.width == 1
        or chain.width > 128
        or len(chain.layers) > MAX_LAYERS
        or padded
    ):
        return _NONE
    # Rough cycles per state. The plain sweep gathers single values; a fused step loads vectors.
    best = _NONE
    cost = 0.7 * chain.flat.layers[chain.columns, 3].sum() + chain.edge_count / 16
    for span in (1, 2, 3):
        words = chain.letters**span
        fused = _fuse_by(chain, span) if words <= MAX_WORDS else None
        if fused is None:
            continue
        fused_cost = len(fused.steps) * (words + fused.width)
        if fused_cost < cost:
            best, cost = fused, fused_cost
    return best


def _fuse_by(chain: Chain, span: int) -> Fused | None:
    columns = chain.columns.tolist()
    # Each step's layers, and whether it is the last.
    keys = [
        (tuple(columns[at : at + span]), at + span >= len(columns))
        for at in range(0, len(columns), span)
    ]
    factored = {}
    for key in dict.fromkeys(keys):
        factors = _factor(chain, *key)
        if factors is None:
            return None
        factored[key] = factors
    width = 4 if max(max(mix.shape) for _, mix in factored.values()) <= 4 else MAX_WIDTH
    blocks: list[NDArray[np.float32]] = []
    offsets = {}
    for key, (emit, mix) in factored.items():
        offsets[key] = sum(map(len, blocks))
        block = np.zeros((len(emit) + width, width), dtype=np.float32)
        block[: len(emit), : emit.shape[1]] = emit
        block[len(emit) : len(emit) + mix.shape[1], : len(mix)] = mix.T
        blocks.append(block.ravel())
    steps = []
    mixes = []
    for at, key in enumerate(keys):
        layers, _ = key
        _, mix = factored[key]
        steps.append((at * span, len(layers), offsets[key]))
        mixes.append((layers[0], mix))
    bound_weights = _bound_weights(chain, mixes, width)
    return Fused(np.array(steps, dtype=np.int32), np.concatenate(blocks), width, bound_weights)


def _bound_weights(chain: Chain, steps: list[tuple[int, Floats]], width: int) -> Floats:
    """[step, (a, b), row], flattened: a seed's best possible value is a . before - b . after.

    `before` and `after` are the start's values around that step. Their difference is what the
    step's starts add, and no earlier step adds more from the same state of the model.
    `steps` holds each step's first layer and its mix. NaN stands for no bound.
    """
    if not chain.states or len(steps) > MAX_BOUNDED_STEPS:
        return np.zeros(0)
    bound_weights = np.full((len(steps), 2, width), np.nan)
    visits = np.zeros(1 + max(int(states[-1]) for states in chain.states))
    here = np.ones(1)
    for at, (layer, mix) in enumerate(steps[:-1]):
        states = chain.states[layer]
        earlier = visits[states]
        # The bound needs every state that was visited before to occur in this step too.
        if np.count_nonzero(earlier) == np.count_nonzero(visits):
            bound_weights[at] = 0
            bound_weights[at, 0, : len(states)] = earlier + here
            bound_weights[at, 1, : mix.shape[1]] = earlier @ mix
        visits[states] += here
        here = here @ mix
    return bound_weights.ravel()


def _factor(chain: Chain, layers: tuple[int, ...], is_last: bool) -> tuple[Floats, Floats] | None:
    """Factor a step into emit[word, target] and mix[source, target], or return None."""
    sources = int(chain.layers[layers[0]].source[-1]) + 1
    if sources > MAX_WIDTH:
        return None
    product = np.eye(sources)[None]  # [word, source, state]
    for source, letter, target, weight in (chain.layers[layer] for layer in layers):
        dense = np.zeros((chain.letters, product.shape[2], target.max() + 1))
        dense[letter, source, target] = weight
        product = (product[:, None] @ dense).reshape(-1, sources, dense.shape[2])
    if is_last:  # After the last column, all states have the same values.
        return product.sum(axis=2), np.eye(sources)
    mix = product.sum(axis=0)
    emit = product.sum(axis=1) / np.maximum(mix.sum(axis=0), 1e-300)
    exact = (np.abs(mix * emit[:, None] - product) <= 1e-12 * product).all()
    return (emit, mix) if exact and mix.shape[1] <= MAX_WIDTH else None
