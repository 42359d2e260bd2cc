"""One backward recurrence in NumPy, for probabilities in a fixed order, counts and reachability.

    value[row, cell] = sum over the row's edges, in order, of
                       term(letter, weight, after[target, next(cell, letter)])

A value depends only on the words that lead from its state to a hit, not on how states are
numbered or merged. So every builder and every kernel that keeps this order gives the same bits.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuseed.arrays import Floats, Ints
from gpuseed.automata.batch import Batch
from gpuseed.automata.reference import HIT, START
from gpuseed.models.chain import Chain
from gpuseed.threads import poll

Term = Callable[[NDArray[Any], NDArray[Any], NDArray[Any]], NDArray[Any]]
_EXPONENT_OF_ZERO = -(1 << 40)


def _moves(batch: Batch) -> NDArray[np.int64]:
    """The next cell, as [letter, cell]. A cell is a (seed, state). The padding letter is last."""
    seeds, states, letters = batch.next_state.shape
    moves = batch.next_state + states * np.arange(seeds)[:, None, None]
    return np.concatenate([moves.reshape(-1, letters).T, np.arange(seeds * states)[None]])


def _turns(source: Ints) -> list[Ints]:
    """Edge indices in groups: the first edge of every row, then the second, and so on."""
    rank = np.arange(len(source)) - np.searchsorted(source, source)
    return [np.flatnonzero(rank == turn) for turn in range(rank.max() + 1)]


def sweep(batch: Batch, chain: Chain, ends: NDArray[Any], term: Term) -> Iterator[NDArray[Any]]:
    """Yield value[row, cell] after the last column, then before each from the last to the first.

    `ends` holds the final value of the hit state and that of all others, and sets the dtype.
    """
    move = _moves(batch)
    states = batch.next_state.shape[1]
    is_other = np.tile(np.arange(states) != HIT, (chain.width, len(batch)))
    after = ends[is_other.astype(np.int8)]
    yield after
    for column in chain.columns[::-1].tolist():
        poll()
        source, letter, target, weight = chain.layers[column]
        value = np.zeros((source[-1] + 1, move.shape[1]), dtype=ends.dtype)
        for edges in _turns(source):
            taken = after[target[edges, None], move[letter[edges]]]
            value[source[edges]] += term(letter[edges, None], weight[edges, None], taken)
        after = value
        yield after


def start_values(batch: Batch, chain: Chain, ends: NDArray[Any], term: Term) -> NDArray[Any]:
    """[seed]: the value of the initial state before the first column."""
    states = batch.next_state.shape[1]
    values = []
    for part in batch.parts((1 << 18) // chain.width):
        (first_column,) = deque(sweep(part, chain, ends, term), maxlen=1)
        values.append(first_column[0, START::states])
    return np.concatenate(values)


def _weighted(letter: Ints, weight: Floats, taken: Floats) -> Floats:
    return weight * taken


def fixed_order(batch: Batch, chain: Chain) -> Floats:
    """[seed, (hit, miss)]. The smaller of the two is summed, and the other is 1 minus that."""
    hit = start_values(batch, chain, np.array([1.0, 0.0]), _weighted)
    miss = start_values(batch, chain, np.array([0.0, 1.0]), _weighted)
    likely = hit > 0.5
    return np.stack([np.where(likely, 1 - miss, hit), np.where(likely, miss, 1 - hit)], axis=1)


def _split(values: Floats, exponent: Ints | int) -> tuple[Floats, Ints]:
    fraction, rest = np.frexp(values)
    return fraction, np.where(fraction != 0, rest.astype(np.int64) + exponent, _EXPONENT_OF_ZERO)


def sum_unbounded(batch: Batch, chain: Chain, miss: bool, lengths: Sequence[int]) -> Floats:
    """[seed, length, (fraction, exponent)]: the hit or miss over the last `length` columns.

    The sum is in the fixed order. Values are held as fraction * 2 ** exponent, so none underflows.
    """
    move = _moves(batch)
    states = batch.next_state.shape[1]
    is_other = np.tile(np.arange(states) != HIT, (chain.width, len(batch)))
    fraction, exponent = _split((is_other == miss).astype(np.float64), 0)
    layers = [(layer, _split(layer.weight, 0), _turns(layer.source)) for layer in chain.layers]
    places = {length: at for at, length in enumerate(lengths)}
    sums = np.empty((len(batch), len(lengths), 2))
    for done, column in enumerate(chain.columns[::-1][: lengths[-1]].tolist(), 1):
        poll()
        (source, letter, target, _), (weight, weight_exponent), turns = layers[column]
        total = np.zeros((source[-1] + 1, move.shape[1]))
        top = np.full(total.shape, 2 * _EXPONENT_OF_ZERO)
        for edges in turns:
            rows = source[edges]
            cells = (target[edges, None], move[letter[edges]])
            term = weight[edges, None] * fraction[cells]
            power = weight_exponent[edges, None] + exponent[cells]
            higher = np.maximum(top[rows], power)
            total[rows] = _scaled(total[rows], top[rows] - higher) + _scaled(term, power - higher)
            top[rows] = higher
        fraction, exponent = _split(total, top)
        if done in places:
            sums[:, places[done], 0] = fraction[0, START::states]
            sums[:, places[done], 1] = exponent[0, START::states]
    return sums


def _scaled(values: Floats, powers: Ints) -> Floats:
    """values * 2 ** powers. Powers are capped at -200, where a term no longer changes a sum."""
    return np.ldexp(values, np.maximum(powers, -200).astype(np.int32))


def missed_words(batch: Batch, chain: Chain) -> list[list[int] | None]:
    """For each automaton, a word of the chain that it misses, or None if it hits them all."""
    words: list[list[int] | None] = []
    for part in batch.parts((1 << 24) // (chain.width * len(chain.columns))):
        words += _missed_words(part, chain)
    return words


def _missed_words(batch: Batch, chain: Chain) -> list[list[int] | None]:
    """Sweep backwards to mark the cells that can still miss, then walk forwards through them."""
    can_miss = list(sweep(batch, chain, np.array([False, True]), lambda _, __, taken: taken))
    move = _moves(batch)
    cell = START + batch.next_state.shape[1] * np.arange(len(batch))
    row = np.zeros(len(batch), dtype=np.int64)
    is_lossy = can_miss.pop()[0, cell]
    letters = []
    for column in chain.columns.tolist():
        source, letter, target, _ = chain.layers[column]
        leads_to_a_miss = can_miss.pop()[target[:, None], move[:, cell][letter]]
        edge = ((source[:, None] == row) & leads_to_a_miss).argmax(axis=0)
        row = target[edge]
        cell = move[letter[edge], cell]
        letters.append(letter[edge])
    words: list[list[int] | None] = []
    for word, lossy in zip(np.transpose(letters).tolist(), is_lossy, strict=True):
        unpadded = [letter for letter in word if letter < chain.letters]
        words.append(unpadded if lossy else None)
    return words
