"""Step 1, pairs: which read, and which stretch of reference?"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from gpuseed.arrays import Bases, Ints

BASES = "ACGT"


class Pair(NamedTuple):
    """A read, aligned to a reference that may run on past both of its ends."""

    read: Bases
    reference: Bases
    partner: Ints  # [read position]: the reference's position in or before its column.
    diagonal: Ints  # [read position]: the deletions before it, less the insertions.
    length: Ints  # [read position]: how many bases it stands for. Only compression makes it over 1.


def given_pair(reference_row: str, read_row: str, left: str = "", right: str = "") -> Pair:
    """From the two rows of an alignment, with - for a gap, and the reference on either side."""
    in_read = np.array([base != "-" for base in read_row], dtype=bool)
    partner = np.cumsum([base != "-" for base in reference_row], dtype=np.int64)[in_read] - 1
    return Pair(
        read=_bases(read_row),
        reference=_bases(left + reference_row + right),
        partner=len(left) + partner,
        diagonal=partner - np.arange(len(partner)),
        length=np.ones_like(partner),
    )


def _bases(row: str) -> Bases:
    return np.array([BASES.index(base) for base in row if base != "-"], dtype=np.uint8)
