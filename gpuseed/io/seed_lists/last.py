"""LAST's .seed files: lines that declare letters, then patterns, which form one family."""

from __future__ import annotations

import re
import string
from collections.abc import Iterator

from gpuseed.aligners.seed_parser import Notation
from gpuseed.checks import quoted
from gpuseed.errors import InputError, LimitError
from gpuseed.io.seed_lists.source import Entry, Source
from gpuseed.io.text import located
from gpuseed.seeds.alphabet import DNA, Alphabet
from gpuseed.seeds.matrices import RESIDUES
from gpuseed.seeds.proteins import ProteinAlphabet, protein_alphabet

_DECLARATION = re.compile(r"[^#\s](\s+[A-Za-z*]+)+")
_SPARE_LETTERS = "23456789" + string.ascii_letters


def is_last(source: Source) -> bool:
    """Whether the file opens by declaring a letter as groups of distinct residues."""
    texts = (line.strip() for _, line in source.head)
    first = next((text for text in texts if text and not text.startswith("#")), "")
    residues = "".join(first.split()[1:])
    spelled = residues.isupper() or set(residues) <= set("acgt")
    distinct = len(set(residues)) == len(residues) > 1
    return bool(_DECLARATION.fullmatch(first)) and spelled and distinct


def _declared(line: str) -> dict[str, list[str]]:
    """The letter and its groups, if the line declares one."""
    letter, *groups = line.split() or [""]
    if len(letter) != 1 or letter == "#" or not groups:
        return {}
    return {letter: [group.upper() for group in groups]}


def _of_residues(groups: list[str]) -> list[str]:
    """The groups without stops and ambiguity codes, which gpuseed's columns never hold."""
    kept = ("".join(residue for residue in group if residue in RESIDUES) for group in groups)
    return list(filter(None, kept))


def _known_letter(groups: list[str], alphabet: Alphabet) -> str | None:
    """The seed letter that accepts just the pairs of residues within a group."""
    if alphabet == DNA:
        known = {("A", "C", "G", "T"): "#", ("AG", "CT"): "@", ("ACGT",): "_"}
        return known.get(tuple(sorted("".join(sorted(group)) for group in groups)))
    if isinstance(alphabet, ProteinAlphabet):
        groups = _of_residues(groups)
    pairs = {first + second for group in groups for first in group for second in group}
    return next((s for s, taken in alphabet.seed_letters.items() if set(taken) == pairs), None)


def _is_of_bases(groups: list[str]) -> bool:
    return set("".join(groups)) <= set("ACGTU")


def _seed_letter(groups: list[str], alphabet: Alphabet) -> str:
    letter = _known_letter(groups, alphabet)
    if letter is not None:
        return letter
    remedy = "give an --alphabet of residue pairs that has one, such as iupac"
    if isinstance(alphabet, ProteinAlphabet):
        remedy = "these are seeds for DNA" if _is_of_bases(groups) else "add one with --groups"
    elif not _is_of_bases(groups):
        remedy = "these are seeds for proteins, so give --alphabet protein"
    raise InputError(
        f"the {alphabet.name} alphabet has no seed letter for {quoted(' '.join(groups))}; {remedy}"
    )


def with_declared_letters(source: Source, alphabet: ProteinAlphabet) -> ProteinAlphabet:
    """Add a seed letter for each grouping in the file: the file's own letter, if it is free."""
    declarations = [
        (number, *one) for number, line in source.head for one in _declared(line).items()
    ]
    for number, letter, groups in declarations:
        if _is_of_bases(groups) or _known_letter(groups, alphabet):
            continue
        taken = Notation(alphabet).meaning
        free = [one for one in _SPARE_LETTERS if one not in taken]
        with located(source.path, number):
            if not free:
                raise LimitError(f"there may be at most {len(_SPARE_LETTERS)} groupings")
            added = {letter if letter in free else free[0]: " ".join(_of_residues(groups))}
            alphabet = protein_alphabet({**alphabet.groups, **added}, alphabet.matrix)
    return alphabet


def read(source: Source) -> Iterator[Entry]:
    alphabet = source.notation.alphabet
    declared: dict[str, list[str]] = {}
    members = []
    for number, line in source.lines():
        words = line.split()
        if not words or words[0].startswith("#"):
            continue
        if declaration := _declared(line):
            declared |= declaration
            continue
        with located(source.path, number):
            for pattern in words:
                for letter in pattern:
                    if letter not in declared:
                        raise InputError(
                            f"the letter {letter!r} of {quoted(pattern)} is not declared"
                        )
                meaning = {a: _seed_letter(declared[a], alphabet) for a in dict.fromkeys(pattern)}
                members.append("".join(meaning[letter] for letter in pattern))
    # The letters are now the alphabet's own, whatever notation was named.
    source.notation = Notation(alphabet)
    if members:
        yield Entry(0, ",".join(members))
