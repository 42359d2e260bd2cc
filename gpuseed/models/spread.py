"""Spreads a model over kinds of column onto an alphabet of base pairs or residue pairs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from gpuseed.seeds.alphabet import DNA, Alphabet, is_iupac
from gpuseed.seeds.proteins import ProteinAlphabet

EQUAL, UNEQUAL = "equal", "unequal"  # The kinds of protein column.


class Spread(NamedTuple):
    """For each alphabet letter: the model's letter that includes it, and its relative weight."""

    kinds: Sequence[str]
    weights: Sequence[float]
    matches: Sequence[str]  # The model's letters that are matches.


def _dna_kind(pair: str, alphabet: Alphabet) -> str:
    if pair in alphabet.matches:
        return "1"
    return "h" if pair in alphabet.transitions else "0"


def spread_over(alphabet: Alphabet, emitted: Sequence[str]) -> Spread:
    """Base pairs of a kind are equally likely. Residue pairs follow the target frequencies."""
    even = [1.0] * len(alphabet.letters)
    if is_iupac(alphabet) and set(emitted) <= set(DNA.letters):
        return Spread([_dna_kind(pair, alphabet) for pair in alphabet.letters], even, DNA.matches)
    if isinstance(alphabet, ProteinAlphabet) and set(emitted) <= {EQUAL, UNEQUAL}:
        kinds = [EQUAL if pair[0] == pair[1] else UNEQUAL for pair in alphabet.letters]
        return Spread(kinds, alphabet.matrix.frequencies, [EQUAL])
    return Spread(alphabet.letters, even, alphabet.matches)
