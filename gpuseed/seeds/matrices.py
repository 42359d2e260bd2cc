"""Substitution matrices: the score of each pair of residues, and how often homologues show it."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from gpuseed.checks import quoted
from gpuseed.errors import InputError

RESIDUES = "ARNDCQEGHILKMFPSTWYV"
PAIRS = tuple(first + second for first in RESIDUES for second in RESIDUES)
DEFAULT_MATRIX = "blosum62"
MATRIX_NAMES = (
    *(f"blosum{number}" for number in sorted([62, *range(30, 101, 5)])),
    "pam30",
    "pam70",
    "vtml80",
)


@dataclass(frozen=True, repr=False)
class Matrix:
    """`load_matrix` makes one. Scores and target frequencies are in the order of PAIRS."""

    name: str = field(compare=False)
    scores: tuple[int, ...]
    frequencies: tuple[float, ...]

    def __repr__(self) -> str:
        return f"<Matrix {self.name!r}>"

    @cached_property
    def background(self) -> NDArray[np.float64]:
        """Each residue's frequency."""
        totals = np.reshape(self.frequencies, (len(RESIDUES), -1)).sum(axis=1)
        shares: NDArray[np.float64] = totals / totals.sum()
        return shares

    @property
    def is_built_in(self) -> bool:
        return self.name in MATRIX_NAMES and self == matrix_named(self.name)


@cache
def _built_in(name: str) -> Matrix:
    lines = Path(__file__).with_suffix(".tsv").read_text().splitlines()
    names, *rows = (line.split("\t") for line in lines if not line.startswith("#"))
    cells = {}
    for row in rows:
        pair = row[0]
        cells[pair] = cells[pair[::-1]] = row[names.index(name)].split()
    scores = tuple(int(cells[pair][0]) for pair in PAIRS)
    return Matrix(name, scores, tuple(float(cells[pair][1]) for pair in PAIRS))


def matrix_named(name: str) -> Matrix:
    if str(name).lower() not in MATRIX_NAMES:
        raise InputError(
            f"unknown matrix {quoted(name)}; choose from {', '.join(MATRIX_NAMES)}, "
            "or read a file with gpuseed.load_matrix"
        )
    return _built_in(name.lower())
