"""How often minimizers are picked in unrelated sequences, by simulation.

A chance hit counts only if both sequences pick its word. The words around it can be equal too,
which makes the two picks depend on each other, so there is no closed form. unrelated_pairs.py
draws the surroundings of a hit in both sequences, and this file picks among their words.

Two things reduce the variance under a random order. A word is picked if its rank is at most its
`_threshold`, so its own rank need not be drawn. And the case in which no two words are equal has
a closed form, so it serves as a control variate: only the small difference from it is simulated.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuseed.arrays import Floats, Words
from gpuseed.evaluation.unrelated_pairs import Unrelated, UnrelatedBases
from gpuseed.threads import poll

RELATIVE_ERROR = 0.01  # How far the 95% interval of a result reaches to either side.
_Z = 1.96
_WORDS_AT_ONCE = 1 << 16
_FIRST_DRAWS = 512  # Enough to show how much the values vary. Then the draws double.
_FEWEST_DRAWS = 64

Draw = Callable[[int], Floats]  # Given a count, about that many values whose mean is sought.


def _mean(draw: Draw, pairs: Unrelated, scale: float = 0) -> float:
    """Draws until the error is within RELATIVE_ERROR of the mean, or of `scale` if that is more."""
    at_once = max(_FEWEST_DRAWS, _WORDS_AT_ONCE // pairs.width)
    poll()
    values = draw(min(at_once, _FIRST_DRAWS))
    first = float(values[0])  # Sums are of differences from it, so a constant stays exact.
    count = 0
    total = squares = 0.0
    while True:
        count += len(values)
        total += float((values - first).sum())
        squares += float(np.square(values - first).sum())
        mean = first + total / count
        if _Z**2 * (squares - total**2 / count) <= (RELATIVE_ERROR * max(mean, scale) * count) ** 2:
            return mean
        poll()
        values = draw(min(at_once, max(count, _FIRST_DRAWS)))


def _threshold(ranks: NDArray[Any], highest: Any) -> NDArray[Any]:
    """The highest rank at which the middle word would be the least of one of its windows."""
    middle = ranks.shape[-1] // 2
    others = ranks.copy()
    others[..., middle] = highest
    left = np.minimum.accumulate(others[..., middle::-1], axis=-1)
    right = np.minimum.accumulate(others[..., middle:], axis=-1)
    thresholds: NDArray[Any] = np.minimum(left[..., ::-1], right).max(axis=-1)
    return thresholds


def _picked_if_independent(window: int, sequences: int) -> float:
    """The chance that one sequence, or each of two, picks a word if no others are equal."""
    w = window
    if sequences == 1:
        return 2 / (w + 1)
    # A word with a share x of all ranks above it is picked with the chance
    # w x^(w - 1) - (w - 1) x^w. This is the integral of its square.
    return (5 * w - 2) / (4 * w * w - 1)


def _picked_at_random(words: Words, random: np.random.Generator) -> Floats:
    """[draw]: values whose mean is the chance that all of words[draw, sequence] pick the middle."""
    count, sequences, places = words.shape
    flat = words.reshape(count, -1)
    apart = random.random(flat.shape)
    order = np.argsort(flat, axis=1, kind="stable")
    is_new = np.diff(np.take_along_axis(flat, order, axis=1), axis=1, prepend=flat[:, :1]) != 0
    first_alike = np.maximum.accumulate(is_new * np.arange(flat.shape[1]), axis=1)
    shared = np.empty_like(apart)
    first_places = np.take_along_axis(order, first_alike, axis=1)
    np.put_along_axis(shared, order, np.take_along_axis(apart, first_places, axis=1), axis=1)
    shared[flat == flat[:, places // 2, None]] = 1  # All that tie are picked.
    real, ideal = (_threshold(one.reshape(words.shape), 1).min(axis=1) for one in (shared, apart))
    values: Floats = real - ideal + _picked_if_independent(places // 2 + 1, sequences)
    return values


def _picked(words: Words, pairs: Unrelated) -> Floats:
    if pairs.is_hashed:
        return _picked_at_random(words, pairs.random)
    own = words[:, 0, words.shape[2] // 2]
    thresholds = _threshold(words, np.iinfo(words.dtype).max).min(axis=1)
    return np.asarray(own <= thresholds, dtype=np.float64)


def density(pairs: UnrelatedBases, member: bytes) -> float:
    """The share of a random sequence's positions at which a word is picked."""

    def draw(count: int) -> Floats:
        if pairs.is_hashed:
            return _picked_at_random(pairs.words_of_one(member, count), pairs.random)
        # Picks near each other are not independent, but the shares of long stretches nearly are.
        stretches = np.array_split(pairs.picks_in_order(member, 8 * count)[1], _FEWEST_DRAWS)
        return np.array([stretch.mean() for stretch in stretches])

    return pairs.word_starts * _mean(draw, pairs)


def selectivity(pairs: Unrelated, members: Sequence[bytes]) -> float:
    """The chance that some member hits at a given start, and that both sequences pick its word."""

    def counts(member: bytes, drawn: NDArray[Any]) -> Floats:
        has_hit, words = pairs.words(member, drawn)
        chances = np.zeros(len(drawn))
        if len(words):
            chances[has_hit] = _picked(words, pairs)
        return chances

    def is_first_to_count(at: int, count: int) -> Floats:
        drawn, weights = pairs.around_a_hit(members[at], count)
        values = weights * counts(members[at], drawn)
        for earlier in members[:at]:
            values *= 1 - counts(earlier, drawn)
        return values

    total = 0.0
    for at in range(len(members)):
        total += _mean(partial(is_first_to_count, at), pairs, total / len(members))
    return pairs.word_starts**2 * total
