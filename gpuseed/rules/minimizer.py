"""Minimizers. A pick depends on its neighbours' hits, so only a sampler can follow them."""

from __future__ import annotations

from gpuseed.errors import InputError
from gpuseed.rules.condition import Condition, Matcher, Symmetry
from gpuseed.seeds.alphabet import DNA, Alphabet

SEQUENCE_KINDS = ("hashed", "hpc", "sorted")  # In the order of kernels/cpu/minimizers.hpp.


class Minimizer(Condition):
    needs_sampling = True

    def __init__(self, minimizer: int | None, sequences: str | None) -> None:
        self.window = minimizer or 1
        self.sequences = sequences
        if sequences is None:
            self.symmetry = Symmetry.FAMILIES

    def check(self, alphabet: Alphabet) -> None:
        if self.sequences is not None and alphabet != DNA:
            raise InputError(f"--sequences is for DNA, not the {alphabet.name} alphabet")

    def adjust(self, matcher: Matcher, alphabet: Alphabet) -> None:
        matcher.window = self.window
        if self.sequences is not None:
            matcher.sequences = 1 + SEQUENCE_KINDS.index(self.sequences)

    def density(self, span: int) -> float:
        return 2 / (self.window + 1)
