"""Recognises sequences that were never aligned, and only happen to have one length."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from gpuseed.arrays import Flags

# Between what unrelated sequences share, 0.25 and 0.06, and what an aligner can still find.
_LEAST_IDENTITY = {"dna": 0.4, "protein": 0.12}
_FEWEST_COLUMNS = 20
_MOST_COLUMNS = 1 << 16
_STRETCH = 32
_STRETCHES_TRIED = 8
_LARGEST_SHIFT = 1000


def _by_stretch(are_equal: Flags) -> NDArray[np.float64]:
    whole = are_equal[: len(are_equal) // _STRETCH * _STRETCH]
    identities: NDArray[np.float64] = whole.reshape(-1, _STRETCH).mean(axis=1)
    return identities


def looks_unaligned(first: bytes, second: bytes, unknown: int, is_protein: bool) -> bool:
    """Whether two gapless rows look unaligned. Codes from `unknown` up are ambiguous letters.

    They do if they are barely more alike than chance, or if a stretch fits far better when shifted.
    """
    top, bottom = (np.frombuffer(row[:_MOST_COLUMNS], np.uint8) for row in (first, second))
    known = (top < unknown) & (bottom < unknown)
    if np.count_nonzero(known) < _FEWEST_COLUMNS:
        return False
    if (top == bottom)[known].mean() < _LEAST_IDENTITY["protein" if is_protein else "dna"]:
        return True
    poor_stretches = np.flatnonzero(_by_stretch((top == bottom) | ~known) < 0.5)
    for start in (_STRETCH * poor_stretches[:_STRETCHES_TRIED]).tolist():
        stretch = top[start : start + _STRETCH]
        nearby = bottom[max(0, start - _LARGEST_SHIFT) : start + _STRETCH + _LARGEST_SHIFT]
        shifted = np.lib.stride_tricks.sliding_window_view(nearby, _STRETCH)
        if ((shifted == stretch) & (stretch < unknown)).mean(axis=1).max() > 0.85:
            return True
    return False
