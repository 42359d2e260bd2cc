"""Draws the surroundings of a chance hit between two unrelated sequences.

With a window of w words, 2w - 1 starts share a window with the hit, which is the middle one.
Their words are held as numbers, in words[draw, sequence, start].
"""

from __future__ import annotations

from functools import cache
from itertools import product

import numpy as np

from gpuseed.arrays import Bases, Flags, Floats, Ints, Words
from gpuseed.kernels.extension import native
from gpuseed.pipeline.compiled import ranks
from gpuseed.pipeline.picks import Minimizers
from gpuseed.pipeline.words import BITS_COMPARED, spell
from gpuseed.rules.condition import ACCEPTS, REJECTS, TOLERATES
from gpuseed.rules.minimizer import order_of
from gpuseed.rules.table import RuleTable

RUN_STARTS = 0.75  # The share of random bases that differ from the one before.
_NO_BASE = 4
_CHOICES = 12  # It is a multiple of any number of bases that there may be to choose from.


class UnrelatedColumns:
    """For `--minimizer` alone: the two sequences have the same word only where the seed hits."""

    is_hashed = True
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


@cache
def _bases_that_fit(compresses: bool) -> tuple[Bases, Floats]:
    """[bits compared, base to match, previous base]: the bases that match, and their chance."""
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
        self._order = order_of(kind)
        self.is_hashed = native.orders()[self._order]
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

    def _ranked(self, member: bytes, words: Words) -> Words:
        """Under a hash the words stay as they are, since chance_picks.py draws their ranks."""
        return words if self.is_hashed else ranks(self._order, words, len(member))

    def words_of_one(self, member: bytes, count: int) -> Words:
        """[draw, 1, start]: the words of one sequence alone."""
        length = 2 * (self._window - 1) + len(member)
        return spell(self._sequences(count, length), member.decode())[0][:, None]

    def picks_in_order(self, member: bytes, count: int) -> tuple[Bases, Flags]:
        """The bases around each start of a long sequence, and about `count` picks among them."""
        starts = count * (self._window + 1) // 2
        (bases,) = self._sequences(1, starts + self.width - 1)
        words = self._ranked(member, spell(bases, member.decode())[0])
        is_picked = Minimizers(self._window).picks(words)
        around = np.lib.stride_tricks.sliding_window_view(bases, self.width)
        return around, is_picked[self._window - 1 :][:starts]

    def around_a_hit(self, member: bytes, count: int) -> tuple[Bases, Floats]:
        """Bases [draw, sequence, position] that agree under the member, and each draw's weight."""
        if not self.is_hashed:  # Few words are picked, and no others can count.
            around, is_picked = self.picks_in_order(member, count)
            first = around[is_picked]
            weights = np.full(len(first), is_picked.mean())
        else:
            first = self._sequences(count, self.width)
            weights = np.ones(count)
        middle = self._window - 1
        word = first[:, middle : middle + len(member)]
        bits = np.array([BITS_COMPARED[symbol] for symbol in member.decode()], dtype=np.uint8)
        compared = np.where(spell(word, member.decode())[1], bits[::-1], bits)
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
        words, is_reversed = spell(bases[..., : 2 * middle + len(member)], member.decode())
        has_hit = words[:, 0, middle] == words[:, 1, middle]
        has_hit &= is_reversed[:, 0, middle] == is_reversed[:, 1, middle]
        return has_hit, self._ranked(member, words[has_hit])


Unrelated = UnrelatedColumns | UnrelatedBases
