"""Draws the surroundings of a chance hit between two unrelated sequences.

The hit starts in the middle of 2w - 1 starts, which are all those that share a window with it.
Words are numbers, as words[draw, sequence, start]. They are equal where the words are.
"""

from __future__ import annotations

from functools import cache
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuseed.arrays import Flags, Floats, Ints
from gpuseed.rules.condition import ACCEPTS, REJECTS, TOLERATES
from gpuseed.rules.table import RuleTable

Words = NDArray[np.uint64]
Bases = NDArray[np.uint8]  # A, C, G and T are 0 to 3.

RUN_STARTS = 0.75  # The share of random bases that differ from the one before.
_KRAKEN_TOGGLE = np.uint64(0xE37E28C4271B5A2D)  # It sorts words with these bits flipped.
_BITS_UNDER = {ord("#"): 3, ord("@"): 1, ord("_"): 0}  # The low bit tells purines from pyrimidines.
_NO_BASE = 4
_CHOICES = 12  # It is a multiple of any number of bases that there may be to choose from.


class UnrelatedColumns:
    """For `--minimizer` alone: a word is equal in both sequences just where it hits."""

    is_sorted = False
    word_starts = 1.0

    def __init__(self, table: RuleTable, background: Floats, longest: int) -> None:
        """`background` has the probability of each of the table's classes."""
        self.random = np.random.default_rng(0)
        self.width = 2 * (table.matcher.window - 1) + longest
        self._matcher = table.matcher
        self._background = background
        # What each class adds to the columns tolerated. One that is rejected is too many.
        self._costs = np.choose(table.fit, [table.matcher.tolerance + 1, 0, 1])

    def _steps_to_a_hit(self, member: bytes) -> tuple[list[tuple[Ints, Floats]], float]:
        """For each position, next_state[state, class] and its probability given a hit.

        A state is the columns tolerated and the score so far. The chance of a hit comes last.
        """
        matcher = self._matcher
        base = len(member) + 1  # A state is its score times this, plus the columns tolerated.
        states = np.zeros(1, dtype=np.int64)
        layers = []
        for symbol in member:
            added = matcher.gain[symbol].astype(np.int64) * base + (
                matcher.fit[symbol] == TOLERATES
            )
            states, numbers = np.unique(states[:, None] + added, return_inverse=True)
            layers.append(numbers.reshape(-1, len(added)))
        chances = (states % base <= matcher.tolerance) & (states // base >= matcher.threshold)
        steps = []
        for symbol, layer in zip(member[::-1], layers[::-1], strict=True):
            weights = chances[layer] * self._background * (matcher.fit[symbol] != REJECTS)
            chances = weights.sum(axis=1)
            steps.append((layer, weights / np.where(chances > 0, chances, 1)[:, None]))
        return steps[::-1], float(chances[0])

    def around_a_hit(self, member: bytes, count: int) -> tuple[Ints, Floats]:
        """Columns [draw, column] in which the member hits, and the weight of each draw."""
        classes = len(self._background)
        columns = self.random.choice(classes, (count, self.width), p=self._background)
        steps, chance = self._steps_to_a_hit(member)
        states = np.zeros(count, dtype=np.int64)
        for at, (next_state, probabilities) in enumerate(steps, self._matcher.window - 1):
            bounds = probabilities.cumsum(axis=1)[states, :-1]
            columns[:, at] = (self.random.random((count, 1)) >= bounds).sum(axis=1)
            states = next_state[states, columns[:, at]]
        return columns, np.full(count, chance)

    def _hits(self, member: bytes, columns: Ints) -> Flags:
        matcher = self._matcher
        starts = columns.shape[1] - len(member) + 1
        tolerated = score = np.zeros((len(columns), starts), dtype=np.int64)
        for at, symbol in enumerate(member):
            under = columns[:, at : at + starts]
            if (matcher.fit[symbol] != ACCEPTS).any():
                tolerated = tolerated + self._costs[symbol].take(under)
            if matcher.gain[symbol].any():
                score = score + matcher.gain[symbol][under]
        hits: Flags = (tolerated <= matcher.tolerance) & (score >= matcher.threshold)
        return hits

    def words(self, member: bytes, columns: Ints) -> tuple[Flags, Words]:
        """The draws in which the member hits in the middle, and their words."""
        middle = self._matcher.window - 1
        has_hit = self._hits(member, columns[:, middle : middle + len(member)])[:, 0]
        hits = self._hits(member, columns[has_hit, : 2 * middle + len(member)])
        first = np.broadcast_to(np.arange(hits.shape[1]), hits.shape)
        second = np.where(hits, first, first + hits.shape[1])
        return has_hit, np.stack([first, second], axis=1).astype(np.uint64)


def _sliding(combine: np.ufunc, values: NDArray[Any], size: int, bits: int = 0) -> NDArray[Any]:
    """Combines each `size` consecutive values of a row. Each is shifted `bits` above the next."""
    # Rows are short, so it is quicker to treat them as one, and drop what spans two of them.
    combined = values.astype(np.uint64, order="C").ravel()
    done = 1
    while done < size:
        shift = min(done, size - done)
        earlier = combined[:-shift] << np.uint64(bits * shift)
        combined[:-shift] = combine(earlier, combined[shift:], out=earlier)
        done += shift
    return combined.reshape(values.shape)[..., : values.shape[-1] - size + 1]


@cache
def _bases_that_fit(compresses: bool) -> tuple[Bases, Floats]:
    """By [bits compared, base to equal in them, base before]: even choices, and their chance."""
    choices = np.zeros((4, 4, _NO_BASE + 1, _CHOICES), dtype=np.uint8)
    chances = np.zeros(choices.shape[:-1])
    for bits, wanted, before in product(range(4), range(4), range(_NO_BASE + 1)):
        possible = [base for base in range(4) if not (compresses and base == before)]
        fitting = [base for base in possible if base & bits == wanted & bits]
        choices[bits, wanted, before] = np.resize(fitting or possible, _CHOICES)
        chances[bits, wanted, before] = len(fitting) / len(possible)
    return choices, chances


class UnrelatedBases:
    """For `--sequences`: a word is taken on the strand where it sorts first, and then masked.

    A chance hit is one between words of the same strand. Under homopolymer compression a position
    is a run of one base.
    """

    def __init__(self, kind: str, window: int, longest: int) -> None:
        self.random = np.random.default_rng(0)
        self.width = 2 * (window - 1) + longest
        self.is_sorted = kind == "sorted"
        self.word_starts = RUN_STARTS if kind == "hpc" else 1.0
        self._compresses = kind == "hpc"
        self._window = window

    def _after(self, bases: Bases, length: int) -> Bases:
        """[draw, length]: random bases that may stand next to the given ones."""
        shape = (len(bases), length)
        if not self._compresses:
            return self.random.integers(4, size=shape, dtype=np.uint8)
        changes = self.random.integers(1, 4, size=shape, dtype=np.uint8)
        following: Bases = (bases[:, None] + changes.cumsum(axis=1, dtype=np.uint8)) % 4
        return following

    def _sequences(self, count: int, length: int) -> Bases:
        return self._after(self.random.integers(4, size=count, dtype=np.uint8), length)

    def _spell(self, member: bytes, bases: Bases) -> tuple[Words, Flags]:
        """The word at each start, and whether it is taken from the other strand."""
        forward = _sliding(np.bitwise_or, bases, len(member), 2)
        backward = _sliding(np.bitwise_or, 3 - bases[..., ::-1], len(member), 2)
        backward = backward[..., ::-1]
        mask = int("".join(str(_BITS_UNDER[symbol]) for symbol in member), 4)
        return np.minimum(forward, backward) & np.uint64(mask) ^ _KRAKEN_TOGGLE, backward < forward

    def words_of_one(self, member: bytes, count: int) -> Words:
        """For one sequence alone."""
        length = 2 * (self._window - 1) + len(member)
        return self._spell(member, self._sequences(count, length))[0][:, None]

    def sorted_picks(self, member: bytes, count: int) -> tuple[Bases, Flags]:
        """The bases around each start of a long sequence, and about `count` picks among them."""
        starts = count * (self._window + 1) // 2
        (bases,) = self._sequences(1, starts + self.width - 1)
        words = self._spell(member, bases)[0]
        least = _sliding(np.minimum, words, self._window)
        highest_least = _sliding(np.maximum, least, self._window)[:starts]
        around = np.lib.stride_tricks.sliding_window_view(bases, self.width)
        return around, highest_least == words[self._window - 1 :][:starts]

    def around_a_hit(self, member: bytes, count: int) -> tuple[Bases, Floats]:
        """Bases [draw, sequence, position] that agree under the member, and each draw's weight."""
        if self.is_sorted:  # Few words are picked, and no others can count.
            around, is_picked = self.sorted_picks(member, count)
            first = around[is_picked]
            weights = np.full(len(first), is_picked.mean())
        else:
            first = self._sequences(count, self.width)
            weights = np.ones(count)
        middle = self._window - 1
        word = first[:, middle : middle + len(member)]
        bits = np.array([_BITS_UNDER[symbol] for symbol in member], dtype=np.uint8)
        compared = np.where(self._spell(member, word)[1], bits[::-1], bits)
        choices, chances = _bases_that_fit(self._compresses)
        drawn = self.random.integers(_CHOICES, size=word.shape, dtype=np.uint8)
        other = np.empty_like(word)
        before = np.full(len(word), _NO_BASE, dtype=np.uint8)
        for at in range(len(member)):
            case = (compared[:, at], word[:, at], before)
            weights *= chances[case]
            before = other[:, at] = choices[(*case, drawn[:, at])]
        left = self._after(other[:, 0], middle)[:, ::-1]
        right = self._after(other[:, -1], self.width - middle - len(member))
        return np.stack([first, np.hstack([left, other, right])], axis=1), weights

    def words(self, member: bytes, bases: Bases) -> tuple[Flags, Words]:
        """The draws in which the member hits in the middle, and their words."""
        middle = self._window - 1
        words, is_turned = self._spell(member, bases[..., : 2 * middle + len(member)])
        has_hit = words[:, 0, middle] == words[:, 1, middle]
        has_hit &= is_turned[:, 0, middle] == is_turned[:, 1, middle]
        return has_hit, words[has_hit]


Unrelated = UnrelatedColumns | UnrelatedBases
