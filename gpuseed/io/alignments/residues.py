"""Aligned rows of amino acids, as bytes of column codes."""

from __future__ import annotations

import numpy as np

from gpuseed.errors import InputError
from gpuseed.io.alignments.columns import PROTEIN_CODING, Columns
from gpuseed.io.alignments.pairs import GAPS, check_codes, check_lengths
from gpuseed.seeds.matrices import RESIDUES

UNKNOWN, GAP, _BAD = range(len(RESIDUES), len(RESIDUES) + 3)
# Ambiguity codes, the two rare residues, stops, and DIAMOND's frameshifts.
_UNKNOWN_LETTERS = b"BJZXUO*?/\\"
_NUCLEOTIDES = b"ACGTUNacgtun"
_ENOUGH_TO_JUDGE = 10_000


def _code(byte: int) -> int:
    letter = bytes([byte]).upper()
    if letter in RESIDUES.encode():
        return RESIDUES.encode().index(letter)
    if letter in GAPS:
        return GAP
    return UNKNOWN if letter in _UNKNOWN_LETTERS else _BAD


_CODES = bytes(map(_code, range(256)))
_COLUMNS = np.full((_BAD, _BAD), PROTEIN_CODING.end, dtype=PROTEIN_CODING.dtype)
_COLUMNS[:UNKNOWN, :UNKNOWN] = np.arange(PROTEIN_CODING.letters).reshape(len(RESIDUES), -1)
_COLUMNS[GAP] = _COLUMNS[:, GAP] = PROTEIN_CODING.gap
_END = PROTEIN_CODING.dtype(PROTEIN_CODING.end).tobytes()


def codes(row: bytes) -> bytes:
    """Encode a row of protein: the residues, in either case, become 0 to 19."""
    return check_codes(row, row.translate(_CODES), _BAD, "an amino acid")


def from_rows(first: bytes, second: bytes) -> bytes:
    """Column codes from two encoded rows. Columns where both have a gap are dropped."""
    check_lengths(first, second)
    top, bottom = np.frombuffer(first, np.uint8), np.frombuffer(second, np.uint8)
    columns: Columns = _COLUMNS[top, bottom][(top != GAP) | (bottom != GAP)]
    return columns.tobytes() + _END


class ProteinCheck:
    """Detects DNA given as protein by its share of base letters, which are residues too."""

    def __init__(self) -> None:
        self._letters = 0
        self._others = 0

    def see(self, row: bytes) -> None:
        if self._letters < _ENOUGH_TO_JUDGE:
            letters = row.translate(None, GAPS + b"Xx")
            self._letters += len(letters)
            self._others += len(letters.translate(None, _NUCLEOTIDES))
            if self._letters >= _ENOUGH_TO_JUDGE:
                self.judge()

    def judge(self) -> None:
        if self._others < 0.1 * self._letters:
            raise InputError(
                "this is DNA, not protein: nearly all its letters are A, C, G, T, U or N; "
                "drop the options for proteins"
            )
