"""Real alignments as columns, numbered as the letters of the DNA or the protein alphabet are."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuseed.checks import quoted
from gpuseed.errors import InputError
from gpuseed.seeds.alphabet import DNA
from gpuseed.seeds.matrices import PAIRS

Columns = NDArray[Any]
MATCH, TRANSITION, TRANSVERSION, BREAK, GAP = range(5)  # The numbers for DNA.


@dataclass(frozen=True)
class Coding:
    """Two numbers follow the letters'.

    `end` is whatever ends a run: an ambiguous base or residue, an intron, or an alignment's end.
    `gap` is an inserted or deleted one, or a whole run of them.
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
        """Gaps end a run too."""
        broken: Columns = np.minimum(columns, self.end)
        return broken

    def with_single_gaps(self, columns: Columns) -> Columns:
        """A run of gaps is one column, since it breaks a seed only once."""
        is_gap = columns == self.gap
        kept: Columns = columns[~(is_gap & np.roll(is_gap, 1))]
        return kept

    def windows(self, columns: Columns, length: int) -> Columns:
        """[window, column]: consecutive stretches from the start of each run."""
        ends = np.flatnonzero(columns == self.end)
        starts = np.append(0, ends[:-1] + 1)
        counts = (ends - starts) // length
        within = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
        if not len(within):
            return np.zeros((0, length), dtype=self.dtype)
        every = np.lib.stride_tricks.sliding_window_view(columns, length)
        chosen: Columns = every[np.repeat(starts, counts) + length * within]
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


def batches(alignments: AlignmentSet) -> Iterator[Columns]:
    """Arrays of whole runs, each with its end."""
    return alignments._read()


def no_windows(alignments: AlignmentSet, length: int | None) -> InputError:
    return InputError(f"{alignments._name} has no gapless run of {length} columns; lower --length")
