"""Real alignments as columns, numbered as the letters of the DNA alphabet are.

GAP is an inserted or deleted base, or a whole run of them. BREAK stands for whatever else ends a
run: an ambiguous base, an intron, or an alignment's end.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gpuseed.checks import quoted
from gpuseed.errors import InputError

MATCH, TRANSITION, TRANSVERSION, BREAK, GAP = range(5)
Columns = NDArray[np.uint8]


@dataclass(frozen=True)
class AlignmentSet:
    """Alignments that are read from files on demand. `read_alignments` makes one."""

    _read: Callable[[], Iterator[Columns]]
    _name: str


def batches(alignments: AlignmentSet) -> Iterator[Columns]:
    """Arrays of whole runs, each ending in BREAK."""
    if not isinstance(alignments, AlignmentSet):
        raise InputError(f"alignments must come from read_alignments, not {quoted(alignments)}")
    return alignments._read()


def gapless(columns: Columns) -> Columns:
    """Gaps end a run too."""
    broken: Columns = np.minimum(columns, BREAK)
    return broken


def with_single_gaps(columns: Columns) -> Columns:
    """A run of gaps is one column, since it breaks a seed only once."""
    is_gap = columns == GAP
    kept: Columns = columns[~(is_gap & np.roll(is_gap, 1))]
    return kept


def windows(columns: Columns, length: int) -> Columns:
    """[window, column]: consecutive stretches from the start of each run."""
    ends = np.flatnonzero(columns == BREAK)
    starts = np.append(0, ends[:-1] + 1)
    counts = (ends - starts) // length
    within = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    if not len(within):
        return np.zeros((0, length), dtype=np.uint8)
    every = np.lib.stride_tricks.sliding_window_view(columns, length)
    chosen: Columns = every[np.repeat(starts, counts) + length * within]
    return chosen


def no_windows(alignments: AlignmentSet, length: int | None) -> InputError:
    return InputError(f"{alignments._name} has no gapless run of {length} columns; lower --length")
