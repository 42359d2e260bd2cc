"""LAST's .seed files: lines that declare letters, then patterns, which form one family."""

from __future__ import annotations

import re
from collections.abc import Iterator

from gpuseed.aligners.seed_parser import Notation
from gpuseed.checks import quoted
from gpuseed.errors import InputError
from gpuseed.io.seed_lists.source import Entry, Source
from gpuseed.io.text import located
from gpuseed.seeds.alphabet import DNA, Alphabet

_DECLARATION = re.compile(r"[^#\s](\s+[A-Za-z*]+)+")


def is_last(source: Source) -> bool:
    """Whether it opens by declaring a letter, as groups of residues that are all different."""
    texts = (line.strip() for _, line in source.head)
    first = next((text for text in texts if text and not text.startswith("#")), "")
    residues = "".join(first.split()[1:])
    spelled = residues.isupper() or set(residues) <= set("acgt")
    distinct = len(set(residues)) == len(residues) > 1
    return bool(_DECLARATION.fullmatch(first)) and spelled and distinct


def _seed_letter(groups: list[str], alphabet: Alphabet) -> str:
    """The seed letter that accepts just the pairs of residues within a group."""
    if alphabet == DNA:
        known = {("A", "C", "G", "T"): "#", ("AG", "CT"): "@", ("ACGT",): "_"}
        letter = known.get(tuple(sorted("".join(sorted(group)) for group in groups)))
    else:
        pairs = {first + second for group in groups for first in group for second in group}
        letter = next(
            (s for s, taken in alphabet.seed_letters.items() if set(taken) == pairs), None
        )
    if letter is None:
        raise InputError(
            f"the {alphabet.name} alphabet has no seed letter for {quoted(' '.join(groups))}; "
            "give an --alphabet of residue pairs that has one, such as iupac"
        )
    return letter


def read(source: Source) -> Iterator[Entry]:
    alphabet = source.notation.alphabet
    declared: dict[str, list[str]] = {}
    members = []
    for number, line in source.lines():
        words = line.split()
        if not words or words[0].startswith("#"):
            continue
        if len(words[0]) == 1 and len(words) > 1:
            declared[words[0]] = [group.upper() for group in words[1:]]
            continue
        with located(source.path, number):
            for pattern in words:
                for letter in pattern:
                    if letter not in declared:
                        raise InputError(
                            f"the letter {letter!r} of {quoted(pattern)} is not declared"
                        )
                meaning = {a: _seed_letter(declared[a], alphabet) for a in set(pattern)}
                members.append("".join(meaning[letter] for letter in pattern))
    # The letters are now the alphabet's own, whatever notation was named.
    source.notation = Notation(alphabet)
    if members:
        yield Entry(0, ",".join(members))
