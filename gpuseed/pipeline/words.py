"""Step 2, words: what is spelled at each position?"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuseed.arrays import Bases, Flags, Words
from gpuseed.pipeline.pairs import Pair

# The bits of a base that each seed letter compares. The low bit tells purines from pyrimidines.
BITS_COMPARED = {"#": 3, "@": 1, "_": 0}


def compress(pair: Pair) -> Pair:
    """Homopolymer compression: each run of one base becomes one position."""
    in_read = np.flatnonzero(np.diff(pair.read, prepend=-1))
    in_reference = np.flatnonzero(np.diff(pair.reference, prepend=-1))
    return Pair(
        read=pair.read[in_read],
        reference=pair.reference[in_reference],
        partner=np.searchsorted(in_reference, pair.partner[in_read], side="right") - 1,
        diagonal=pair.diagonal[in_read],
        length=np.diff(in_read, append=len(pair.read)),
    )


def sliding(combine: np.ufunc, values: NDArray[Any], size: int, bits: int = 0) -> Words:
    """Combine each `size` consecutive values of a row, shifting each `bits` above the next."""
    # Rows are short, so it is quicker to treat them as one, and drop what spans two of them.
    combined = values.astype(np.uint64, order="C").ravel()
    done = 1
    while done < size:
        shift = min(done, size - done)
        earlier = combined[:-shift] << np.uint64(bits * shift)
        combined[:-shift] = combine(earlier, combined[shift:], out=earlier)
        done += shift
    return combined.reshape(values.shape)[..., : max(values.shape[-1] - size + 1, 0)]


def spell(bases: Bases, member: str) -> tuple[Words, Flags]:
    """[..., start]: each word, and whether it is read on the reverse strand.

    A word is read on the strand where it sorts first, and is masked by the seed after that.
    """
    forward = sliding(np.bitwise_or, bases, len(member), 2)
    backward = sliding(np.bitwise_or, 3 - bases[..., ::-1], len(member), 2)[..., ::-1]
    mask = int("".join(str(BITS_COMPARED[symbol]) for symbol in member), 4)
    return np.minimum(forward, backward) & np.uint64(mask), backward < forward
