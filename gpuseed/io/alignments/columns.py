"""Real alignments as columns, numbered as the letters of the DNA or the protein alphabet are."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuseed.arrays import Flags
from gpuseed.checks import quoted
from gpuseed.display import counted
from gpuseed.errors import InputError
from gpuseed.seeds.alphabet import DNA
from gpuseed.seeds.matrices import PAIRS

Columns = NDArray[Any]
MATCH, TRANSITION, TRANSVERSION, BREAK, GAP = range(5)  # The numbers for DNA.
# Readers give a column of DNA as its two bases: 8 times the reference's, plus the other's. A, C, G
# and T are 0 to 3. Some formats say of a match only that it is one.
AMBIGUOUS_BASE, NO_BASE, UNSPELLED_BASE = 4, 5, 6


def pair_code(first: int, second: int) -> int:
    return first << 3 | second


def _column(first: int, second: int) -> int:
    if NO_BASE in (first, second):
        return GAP
    if first == second != AMBIGUOUS_BASE:
        return MATCH
    if max(first, second) >= AMBIGUOUS_BASE:
        return BREAK
    return TRANSITION if first ^ second == 2 else TRANSVERSION


_COLUMNS = bytes(_column(code >> 3, code & 7) for code in range(256))


@dataclass(frozen=True)
class Coding:
    """How columns are numbered: the alphabet's letters, then `end` and `gap`.

    `end` is whatever ends a run: an ambiguous base or residue, an intron, or an alignment's end.
    `gap` is an inserted or deleted base or residue, or a whole run of them.
    """

    name: str
    letters: int
    dtype: type[np.unsignedinteger[Any]]

    @property
    def end(self) -> int:
        return self.letters

    @property
    def gap(self) -> int:
        return self.letters + 1

    def gapless(self, columns: Columns) -> Columns:
        """The columns with each gap turned into the end of a run."""
        broken: Columns = np.minimum(columns, self.end)
        return broken

    def columns(self, pairs: Columns) -> Columns:
        """Column letters from the readers' pair codes. For proteins, the two are the same."""
        if self is not DNA_CODING:
            return pairs
        return np.frombuffer(pairs.tobytes().translate(_COLUMNS), dtype=self.dtype)

    def are_counted(self, columns: Columns) -> Flags:
        """Flag the columns to keep. A run of gaps counts as one, since it breaks a seed once."""
        is_gap = columns == self.gap
        kept: Flags = ~(is_gap & np.roll(is_gap, 1))
        return kept

    def with_single_gaps(self, columns: Columns) -> Columns:
        return columns[self.are_counted(columns)]

    def window_starts(self, columns: Columns, length: int) -> NDArray[np.int64]:
        """Where each window starts. Windows tile each run, from its first column."""
        ends = np.flatnonzero(columns == self.end)
        starts = np.append(0, ends[:-1] + 1)
        counts = (ends - starts) // length
        within = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
        firsts: NDArray[np.int64] = np.repeat(starts, counts) + length * within
        return firsts

    def windows(self, columns: Columns, length: int) -> Columns:
        """The windows as an array [window, column]."""
        starts = self.window_starts(columns, length)
        if not len(starts):
            return np.zeros((0, length), dtype=self.dtype)
        chosen: Columns = np.lib.stride_tricks.sliding_window_view(columns, length)[starts]
        return chosen


DNA_CODING = Coding("DNA", len(DNA.letters), np.uint8)
PROTEIN_CODING = Coding("protein", len(PAIRS), np.uint16)


@dataclass(frozen=True)
class AlignmentSet:
    """Alignments that are read from files on demand. `read_alignments` makes one."""

    _read: Callable[[], Iterator[Columns]]
    _name: str
    _coding: Coding


def coding_of(alignments: AlignmentSet) -> Coding:
    if not isinstance(alignments, AlignmentSet):
        raise InputError(f"alignments must come from read_alignments, not {quoted(alignments)}")
    return alignments._coding


def pair_batches(alignments: AlignmentSet) -> Iterator[Columns]:
    """Arrays of pair codes, as the readers give them. Each holds whole runs with their ends."""
    return alignments._read()


def batches(alignments: AlignmentSet) -> Iterator[Columns]:
    """Like `pair_batches`, but numbered as the alphabet's letters."""
    return map(alignments._coding.columns, alignments._read())


def no_windows(alignments: AlignmentSet, length: int, option: str | None) -> InputError:
    """The error for alignments too short for a window. `option` is the flag that set `length`."""
    remedy = f"; lower {option}" if option else ""
    return InputError(
        f"{alignments._name} has no gapless run of {counted(length, 'column')}{remedy}"
    )
