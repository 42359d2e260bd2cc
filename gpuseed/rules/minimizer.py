"""Minimizers. A pick depends on the words around it, so values are estimated by the pipeline."""

from __future__ import annotations

from collections.abc import Sequence

from gpuseed.errors import InputError
from gpuseed.kernels.extension import has_kernels, native
from gpuseed.rules.condition import Condition, Matcher, Symmetry
from gpuseed.seeds.alphabet import DNA, Alphabet

# Each order of kernels/cpu/pipeline/orders.hpp, and "hpc". Stored problems open without kernels.
SEQUENCE_KINDS = sorted({"hashed", "hpc", "sorted", *(native.orders() if has_kernels() else ())})
MAX_WORD = 32  # The bases that fit into a machine word.


def order_of(sequences: str) -> str:
    """The kind "hpc" is the hashed order, after homopolymer compression."""
    return "hashed" if sequences == "hpc" else sequences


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
        matcher.sequences = self.sequences

    def density(self, span: int) -> float:
        """This assumes distinct words. evaluation/chance_picks.py simulates real bases."""
        return 2 / (self.window + 1)

    def columns_needed(self, spans: Sequence[int]) -> float:
        """A read of real bases that is shorter than a window still gives its least word."""
        return min(spans) + (self.window - 1 if self.sequences is None else 0)
