"""Words of residues that hit when they are similar enough, as in BLASTP and MMseqs2."""

from __future__ import annotations

from typing import Any

from gpuseed.errors import InputError
from gpuseed.rules.condition import ACCEPTS, Condition, Matcher, Symmetry
from gpuseed.rules.options import Values, whole_number
from gpuseed.seeds.alphabet import Alphabet
from gpuseed.seeds.matrices import MATRIX_NAMES, matrix_named
from gpuseed.seeds.proteins import ProteinAlphabet

_NUMBER = whole_number("T", -(10**6), 10**6, words=["none"])


def _check_threshold(value: Any, name: str) -> Any:
    return None if value == "none" else _NUMBER.check(value, name)


THRESHOLD = _NUMBER._replace(check=_check_threshold)
BUILT_IN_MATRIX = Values(
    metavar="NAME",
    expected=f"one of {', '.join(MATRIX_NAMES)}",
    parse=str,
    check=lambda value, _: matrix_named(value).name,
)


class Neighbours(Condition):
    symmetry = Symmetry.FAMILIES

    def __init__(self, neighbours: int | None, seed_matrix: str | None) -> None:
        self.threshold = neighbours
        self.matrix = seed_matrix

    def check(self, alphabet: Alphabet) -> None:
        if self.threshold is None:
            raise InputError("--seed-matrix needs --neighbours")
        if not isinstance(alphabet, ProteinAlphabet):
            raise InputError(f"--neighbours is for proteins, not the {alphabet.name} alphabet")
        if alphabet.seed_letters["#"] != alphabet.matches:
            raise InputError(
                "--neighbours and --groups each say what a # accepts; "
                "give --neighbours none or --groups none"
            )

    def adjust(self, matcher: Matcher, alphabet: Alphabet) -> None:
        assert isinstance(alphabet, ProteinAlphabet)
        assert self.threshold is not None
        matrix = matrix_named(self.matrix) if self.matrix else alphabet.matrix
        matcher.threshold = self.threshold
        matcher.fit[ord("#")] = ACCEPTS
        matcher.gain[ord("#")] = matrix.scores
