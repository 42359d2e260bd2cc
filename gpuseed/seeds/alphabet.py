"""Alignment letters, and the seed letters that stand for subsets of them."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any

from gpuseed.checks import check_distribution, check_list, check_mapping, quoted, set_fields
from gpuseed.errors import InputError

MAX_LETTERS = 1024
RESERVED = ",;'\""


def check_letters(letters: Any, name: str = "letters") -> tuple[str, ...]:
    items = tuple(check_list(letters, name))
    for letter in items:
        if not isinstance(letter, str) or letter.split() != [letter] or not letter.isprintable():
            raise InputError(f"{name} must be strings with no spaces, not {quoted(letter)}")
    if not 0 < len(set(items)) == len(items) <= MAX_LETTERS:
        raise InputError(f"{name} must be 1 to {MAX_LETTERS} distinct strings")
    return items


@dataclass(frozen=True, repr=False)
class Alphabet:
    """The letters of alignments and of seeds.

    Attributes:
        letters: The alignment letters.
        seed_letters: For each seed letter, one ASCII character, the letters that it accepts.
        matches: The letters that count as matches.
        background: Each letter's probability between unrelated sequences. Uniform if empty.
        transitions: The letters that `HitRule.tolerate_transitions` lets a must-match letter take.
        name: What results call this alphabet.
    """

    letters: Sequence[str]
    seed_letters: Mapping[str, Sequence[str]]
    matches: Sequence[str]
    background: Sequence[float] = ()
    transitions: Sequence[str] = ()
    name: str = field(default="custom", compare=False)

    def __post_init__(self) -> None:
        letters = check_letters(self.letters)
        known = set(letters)

        def subset(values: Any, name: str, *, may_be_empty: bool = False) -> tuple[str, ...]:
            items = check_list(values, name)
            for item in items:
                if not isinstance(item, str) or item not in known:
                    raise InputError(f"{name} has {quoted(item)}, which is not among the letters")
            if not items and not may_be_empty:
                raise InputError(f"{name} is empty")
            chosen = set(items)
            return tuple(letter for letter in letters if letter in chosen)

        seed_letters = {}
        for symbol, accepted in check_mapping(self.seed_letters, "seed_letters").items():
            single = isinstance(symbol, str) and len(symbol) == 1
            if not single or not " " < symbol <= "~" or symbol in RESERVED:
                raise InputError(
                    f"the seed letter {quoted(symbol)} must be one printable ASCII character, "
                    f"and none of {RESERVED}"
                )
            seed_letters[symbol] = subset(accepted, f"the seed letter {symbol!r}")
        if not seed_letters:
            raise InputError("seed_letters is empty")
        background = check_list(self.background, "background") or [1 / len(letters)] * len(letters)
        background = check_distribution(background, "background", len(letters))
        if min(background) <= 0:
            raise InputError("every letter needs a background probability above 0")
        set_fields(
            self,
            letters=letters,
            seed_letters=seed_letters,
            matches=subset(self.matches, "matches"),
            background=tuple(background),
            transitions=subset(self.transitions, "transitions", may_be_empty=True),
            name=str(self.name),
        )

    def __repr__(self) -> str:
        seed_letters = "".join(self.seed_letters)
        return f"<Alphabet {self.name!r}: {len(self.letters)} letters, seeds of {seed_letters}>"

    @cached_property
    def _chance(self) -> dict[str, float]:
        probability = dict(zip(self.letters, self.background, strict=True))
        return {
            symbol: math.fsum(probability[letter] for letter in accepted)
            for symbol, accepted in self.seed_letters.items()
        }

    @cached_property
    def joker(self) -> str | None:
        """The first seed letter that accepts anything."""
        return next((s for s, taken in self.seed_letters.items() if taken == self.letters), None)

    @cached_property
    def must_match(self) -> str:
        """`#`, or else the seed letter that accepts just the matches, or else the strictest."""
        if "#" in self.seed_letters:
            return "#"
        return min(
            self._chance, key=lambda s: (self.seed_letters[s] != self.matches, self._chance[s])
        )

    @cached_property
    def weights(self) -> dict[str, float]:
        """Each seed letter's weight: its log background probability over that of `must_match`."""
        unit = math.log(self._chance[self.must_match])
        return {
            symbol: round(abs(math.log(chance) / unit), 12) if unit < -1e-12 else 0.0
            for symbol, chance in self._chance.items()
        }


DNA = Alphabet(
    letters="1h0",
    seed_letters={"#": "1", "@": "1h", "_": "1h0"},
    matches="1",
    background=(0.25, 0.25, 0.5),
    transitions="h",
    name="dna",
)


@cache
def iupac() -> Alphabet:
    """The 16 base pairs. A capital code needs a match within its bases, a small one any pair."""
    codes = {"R": "AG", "Y": "CT", "S": "CG", "W": "AT", "K": "GT", "M": "AC"}
    codes |= {"B": "CGT", "D": "AGT", "H": "ACT", "V": "ACG", "N": "ACGT"}
    seed_letters = {base: [base + base] for base in "ACGT"}
    for code, bases in codes.items():
        seed_letters[code] = [base + base for base in bases]
        seed_letters[code.lower()] = [first + second for first in bases for second in bases]
    transitions = ["AG", "GA", "CT", "TC"]
    seed_letters["@"] = seed_letters["N"] + transitions
    return Alphabet(seed_letters["n"], seed_letters, seed_letters["N"], (), transitions, "iupac")


def is_iupac(alphabet: Alphabet) -> bool:
    return "AG" in alphabet.letters and alphabet == iupac()
