"""The protein alphabet. A column is a pair of residues, and a seed letter groups the residues."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from gpuseed.checks import check_mapping, quoted
from gpuseed.errors import InputError
from gpuseed.seeds.alphabet import Alphabet
from gpuseed.seeds.matrices import DEFAULT_MATRIX, PAIRS, RESIDUES, Matrix, matrix_named

Groups = str | Mapping[str, str]
"""A name or a list of groups for `#`, or one for each of several seed letters."""

# DIAMOND uses the ten groups of Murphy, Wallqvist and Levy (2000). dayhoff and hp are sourmash's.
NAMED_GROUPS = {
    "diamond": "A KR EDNQ C G H ILVM FYW P ST",
    "murphy15": "LVIM C A G S T P FY W E D N Q KR H",
    "murphy10": "LVIM C A G ST P FYW EDNQ KR H",
    "murphy8": "LVIMC AG ST P FYW EDNQ KR H",
    "murphy4": "LVIMC AGSTP FYW EDNQKRH",
    "dayhoff": "C AGPST DENQ HKR ILMV FWY",
    "hp": "AFGILMPVWY CDEHKNQRST",
    "none": " ".join(RESIDUES),
}
EQUAL_PAIRS = tuple(residue * 2 for residue in RESIDUES)
_OTHER_SPELLINGS = "1_-0*"  # Of `#` and of the joker.


@dataclass(frozen=True, repr=False, kw_only=True)
class ProteinAlphabet(Alphabet):
    """Its matches are the pairs of equal residues, whatever its seed letters accept."""

    matrix: Matrix
    groups: Mapping[str, str] = field(compare=False)  # As they were given, by seed letter.

    def __repr__(self) -> str:
        return f"<Alphabet {', '.join([repr(self.name), *self.arguments()])}>"

    def arguments(self) -> list[str]:
        """The keyword arguments of `Problem` that recreate this alphabet, as text."""
        words = []
        if self.groups:
            groups = self.groups["#"] if list(self.groups) == ["#"] else self.groups
            words.append(f"groups={groups!r}")
        if self.matrix != matrix_named(DEFAULT_MATRIX):
            words.append(f"matrix={self.matrix.name if self.matrix.is_built_in else self.matrix!r}")
        return words


def _group_numbers(text: str) -> dict[str, int]:
    """Each residue's group number. Spaces, commas and DIAMOND's brackets all separate groups."""
    groups = re.findall(r"[^\s,;\[\]()]+", NAMED_GROUPS.get(text.strip().lower(), text).upper())
    if len(groups) < 2:
        raise InputError(
            f"unknown groups {quoted(text)}; choose from {', '.join(NAMED_GROUPS)}, "
            f'or list two or more in quotes, as "{NAMED_GROUPS["murphy4"]}"'
        )
    numbers: dict[str, int] = {}
    for number, group in enumerate(groups, 1):
        place = f"group {number} ({quoted(group)})"
        for residue in group:
            if residue not in RESIDUES:
                raise InputError(f"{place} has {residue!r}, which is none of the 20 residues")
            if residue in numbers:
                earlier = numbers[residue]
                raise InputError(
                    f"{place} repeats {residue}, which is in group {earlier} "
                    f"({quoted(groups[earlier - 1])}) already"
                )
            numbers[residue] = number
    missing = [residue for residue in RESIDUES if residue not in numbers]
    if missing:
        raise InputError(
            f"the groups {quoted(text)} leave out {', '.join(missing)}; "
            "a residue that stands alone is a group of one"
        )
    return numbers


def groups_by_letter(groups: Groups | None) -> dict[str, str]:
    if groups is None:
        return {}
    by_letter = {"#": groups} if isinstance(groups, str) else groups
    if not isinstance(by_letter, Mapping) or not all(
        type(one) is str for one in by_letter.values()
    ):
        raise InputError(
            'groups must be a name, a string such as "A KR EDNQ ...", or a mapping from seed '
            f"letters to those, not {quoted(groups)}"
        )
    return check_mapping(by_letter, "groups")


@lru_cache(maxsize=32)
def _made(groups: tuple[tuple[str, str], ...], matrix: Matrix) -> ProteinAlphabet:
    seed_letters = {"#": EQUAL_PAIRS, "_": PAIRS}
    for letter, text in groups:
        if letter in list(_OTHER_SPELLINGS):
            raise InputError(f"{letter!r} spells # or the joker; give groups to another letter")
        numbers = _group_numbers(text)
        seed_letters[letter] = tuple(pair for pair in PAIRS if numbers[pair[0]] == numbers[pair[1]])
    return ProteinAlphabet(
        letters=PAIRS,
        seed_letters=seed_letters,
        matches=EQUAL_PAIRS,
        background=np.outer(matrix.background, matrix.background).ravel().tolist(),
        name="protein",
        matrix=matrix,
        groups=dict(groups),
    )


def protein_alphabet(
    groups: Groups | None = None, matrix: str | Matrix | None = None
) -> ProteinAlphabet:
    if not isinstance(matrix, Matrix):
        matrix = matrix_named(DEFAULT_MATRIX if matrix is None else matrix)
    return _made(tuple(groups_by_letter(groups).items()), matrix)
