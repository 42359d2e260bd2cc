"""Minimizers. A pick depends on its neighbours' hits, so only a sampler can follow them."""

from __future__ import annotations

from collections.abc import Sequence

from gpuseed.errors import InputError
from gpuseed.rules.condition import Condition, Matcher, Symmetry
from gpuseed.seeds.alphabet import DNA, Alphabet

SEQUENCE_KINDS = ("hashed", "hpc", "sorted")  # In the order of kernels/cpu/pipeline/minimizers.hpp.
MAX_WORD = 32  # Bases in a machine word.


class Minimizer(Condition):
    needs_sampling = True

    def __init__(self, minimizer: int | None, sequences: str | None) -> None:
        self.window = minimizer or 1
        self.sequences = sequences
        if sequences is None:
            self.symmetry = Symmetry.FAMILIES
        else:
            self.spans = range(1, MAX_WORD + 1)

    def check(self, alphabet: Alphabet) -> None:
        if self.sequences is not None and alphabet != DNA:
            raise InputError(f"--sequences is for DNA, not the {alphabet.name} alphabet")

    def adjust(self, matcher: Matcher, alphabet: Alphabet) -> None:
        matcher.window = self.window
        if self.sequences is not None:
            matcher.sequences = 1 + SEQUENCE_KINDS.index(self.sequences)

    def density(self, span: int) -> float:
        """If no two words of a window are equal. evaluation/chance_picks.py handles real bases."""
        return 2 / (self.window + 1)

    def columns_needed(self, spans: Sequence[int]) -> float:
        """A read of real bases that is shorter than a window still gives its least word."""
        return min(spans) + (self.window - 1 if self.sequences is None else 0)
