"""Hits in windows of real DNA, where minimizers are picked in the real program's own order."""

from __future__ import annotations

import numpy as np

from gpuseed.arrays import Flags, Ints
from gpuseed.io.alignments.columns import AMBIGUOUS_BASE, UNSPELLED_BASE, Columns
from gpuseed.rules.minimizer import MAX_WORD

_FLANKS_PER_WINDOW = 4  # Runs of one base and insertions make a flank shorter than its columns.


def _count_between(flags: Flags, starts: Ints, ends: Ints) -> Ints:
    places = np.flatnonzero(flags)
    counts: Ints = np.searchsorted(places, ends) - np.searchsorted(places, starts)
    return counts


def are_spelled(pairs: Columns, starts: Ints, ends: Ints) -> Flags:
    """Whether the file gave all the bases of each window."""
    is_unspelled = (pairs >> 3 == UNSPELLED_BASE) | (pairs & 7 == UNSPELLED_BASE)
    spelled: Flags = _count_between(is_unspelled, starts, ends) == 0
    return spelled


def with_flanks(pairs: Columns, starts: Ints, ends: Ints, window: int) -> Ints:
    """[window, (flank's start, start, end, flank's end)].

    The window is the read. The reference runs on past it, as far as the alignment shows it.
    """
    flank = _FLANKS_PER_WINDOW * (window + MAX_WORD)
    is_unknown = np.isin(pairs >> 3, [AMBIGUOUS_BASE, UNSPELLED_BASE])
    stops = np.concatenate([[-1], np.flatnonzero(is_unknown), [len(pairs)]])
    first = np.maximum(stops[np.searchsorted(stops, starts) - 1] + 1, starts - flank)
    last = np.minimum(stops[np.searchsorted(stops, ends)], ends + flank)
    return np.stack([first, starts, ends, last], axis=1)
