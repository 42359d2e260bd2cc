"""Many seeds as one array, with no Python object per seed.

`PackedSeeds` is a NumPy array of fixed-width bytes. Each item is a seed, or a family joined by
commas, in its alphabet's own seed letters.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuseed.arrays import Flags
from gpuseed.errors import LimitError
from gpuseed.seeds.alphabet import Alphabet

PackedSeeds = NDArray[np.bytes_]
MAX_SPAN = 512
MAX_MEMBERS = 256
MAX_BYTES = 1 << 31


def pack_seeds(seeds: Iterable[str] | Iterable[bytes]) -> PackedSeeds:
    return np.array(list(seeds), dtype=np.bytes_)


def pack_lines(text: bytes, longest: int) -> PackedSeeds | None:
    """Pack seeds that are separated by newlines. None if one is longer than `longest`."""
    letters = np.frombuffer(text, dtype=np.uint8)
    is_newline = letters == ord("\n")
    lengths = np.diff(np.flatnonzero(is_newline), prepend=-1, append=len(letters)) - 1
    width = int(lengths.max())
    if width > longest:
        return None
    matrix = np.zeros((len(lengths), width), dtype=np.uint8)
    matrix[np.arange(width) < lengths[:, None]] = letters[~is_newline]
    return from_matrix(matrix)


def join_packed(parts: Sequence[PackedSeeds]) -> PackedSeeds:
    rows = sum(map(len, parts))
    width = max((part.itemsize for part in parts), default=0)
    if rows * width > MAX_BYTES:
        raise LimitError(
            f"{rows:,} seeds of up to {width:,} letters are too many to hold at once; "
            "use --top, or put the long families in a list of their own"
        )
    return np.concatenate([pack_seeds([]), *parts])


def unpack_seeds(seeds: PackedSeeds) -> list[str]:
    return [seed.decode() for seed in seeds.tolist()]


def as_matrix(seeds: PackedSeeds) -> NDArray[np.uint8]:
    """uint8 [seeds, width], padded with zeros."""
    return np.ascontiguousarray(seeds).view(np.uint8).reshape(len(seeds), seeds.dtype.itemsize)


def from_matrix(matrix: NDArray[np.uint8]) -> PackedSeeds:
    return np.ascontiguousarray(matrix).view(f"S{matrix.shape[1]}").reshape(len(matrix))


def has_letter(seeds: PackedSeeds, letter: str) -> Flags:
    matrix = as_matrix(seeds)
    found = np.zeros(len(seeds), dtype=np.bool_)
    found[np.flatnonzero(matrix.ravel() == ord(letter)) // matrix.shape[1]] = True
    return found


def _over_members(seeds: PackedSeeds, per_letter: NDArray[Any], combine: np.ufunc) -> NDArray[Any]:
    """Sum `per_letter` over each member, and `combine` the members of each family."""
    totals: NDArray[Any] = per_letter[as_matrix(seeds)].sum(axis=1)
    families = np.flatnonzero(has_letter(seeds, ","))
    if len(families):
        listed = seeds[families].tolist()
        members = per_letter[as_matrix(pack_seeds(b",".join(listed).split(b",")))].sum(axis=1)
        counts = np.array([family.count(b",") + 1 for family in listed])
        totals[families] = combine.reduceat(members, np.cumsum(counts) - counts)
    return totals


def spans(seeds: PackedSeeds, combine: np.ufunc = np.maximum) -> NDArray[np.int64]:
    """Each seed's span; a family's largest, unless `combine` says otherwise."""
    return _over_members(seeds, np.arange(256) > 0, combine)


def weights(seeds: PackedSeeds, alphabet: Alphabet) -> NDArray[np.float64]:
    """Each seed's weight; a family's smallest."""
    table = np.zeros(256)
    for letter, weight in alphabet.weights.items():
        table[ord(letter)] = weight
    return np.round(_over_members(seeds, table, np.minimum), 9)


def mirrors(seeds: PackedSeeds) -> PackedSeeds:
    """Each seed's mirror image: its text reversed."""
    matrix = as_matrix(seeds)
    lengths = np.char.str_len(seeds)
    result = np.zeros_like(matrix)
    for length in np.flatnonzero(np.bincount(lengths)):
        rows = lengths == length
        result[rows, :length] = matrix[rows, :length][:, ::-1]
    return from_matrix(result)


def smaller_of_pair(seeds: PackedSeeds) -> PackedSeeds:
    """The ASCII-smaller of each seed and its mirror image."""
    mirrored = mirrors(seeds)
    return np.where(mirrored < seeds, mirrored, seeds)
