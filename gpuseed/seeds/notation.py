"""How people and aligners spell DNA seeds, and the parsing of one seed."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, NoReturn

from gpuseed.checks import listed, shown
from gpuseed.errors import InputError, LimitError
from gpuseed.seeds.alphabet import DNA, Alphabet, is_iupac, iupac
from gpuseed.seeds.catalogue import catalogued, iupac_named, run_named
from gpuseed.seeds.spellings import MAX_MEMBERS, MAX_SPAN, Spellings, spellings_of


class Notation(NamedTuple):
    """The characters for `#`, `@` and `_`. The first of each is the one that is written."""

    match: str
    transition: str
    joker: str


_BINARY = Notation("1", "", "0")
NOTATIONS = {
    "gpuseed": Notation("#1", "@", "_-0*"),
    "binary": Notation("1", "T", "0"),
    "iedera": Notation("#1", "@", "-0"),
    "lastz": Notation("1", "T", "0Xx"),
    "last": Notation("1#", "T@", "0_-"),
    "yass": Notation("#1", "@X", "-_0*"),
    "diamond": _BINARY,
    "mmseqs2": _BINARY,
    "shrimp2": _BINARY,
    "bfast": _BINARY,
    "clark-s": Notation("1", "", "*"),
    "nthash": _BINARY,
    "btllib": _BINARY,
}

_KNOW_BASES = ("yass", "iedera", "last")  # They spell IUPAC seeds as we do.


@dataclass(frozen=True, init=False)
class Family:
    """Seeds that are used together: the family hits when any member does."""

    members: tuple[str, ...]

    def __init__(self, members: Iterable[str]) -> None:
        items = members.split(",") if isinstance(members, str) else listed(members, "members")
        if not items or not all(isinstance(member, str) for member in items):
            raise InputError(f"a family needs one or more seeds as strings, not {shown(items)}")
        vars(self)["members"] = tuple(items)

    def __str__(self) -> str:
        return ",".join(self.members)


def _notation(name: str | None, alphabet: Alphabet) -> Notation | None:
    if name is not None and name not in NOTATIONS:
        raise InputError(f"unknown notation {shown(name)}; choose from {', '.join(NOTATIONS)}")
    if alphabet == DNA:
        return NOTATIONS[name or "gpuseed"]
    if name not in (None, "gpuseed") and not (name in _KNOW_BASES and is_iupac(alphabet)):
        raise InputError(f"the {name} notation is for DNA, not the {alphabet.name} alphabet")
    return None


def _check_span(seed: str, span: int) -> None:
    if span > MAX_SPAN:
        raise LimitError(f"the span of {shown(seed)} is {span}; the limit is {MAX_SPAN}")


class Speller:
    """Reads and writes seeds in one notation."""

    def __init__(self, alphabet: Alphabet = DNA, notation: str | None = None) -> None:
        self.alphabet, self.notation = alphabet, notation
        self._letters = _notation(notation, alphabet)
        self.meaning = {letter: letter for letter in alphabet.seed_letters}
        if self._letters:
            pairs = zip(self._letters, "#@_", strict=True)
            self.meaning = {alias: letter for aliases, letter in pairs for alias in aliases}
        elif is_iupac(alphabet):
            self.meaning |= {"#": "N"} | dict.fromkeys("_-*", "n")
            # Among 0 and 1, LAST's T is a transition, not a base.
            self.meaning |= {"1": "N", "0": "n", "X": "@"} if notation == "yass" else {}
        known = {**self.meaning, ",": ",", "\n": "\n"}
        self._table = bytes(ord(known.get(chr(code), "\0")) for code in range(256))

    def is_letter(self, letter: str) -> bool:
        """Whether a seed may hold it."""
        return letter in self.meaning or (letter == "T" and self._reads_t)

    @property
    def _reads_t(self) -> bool:
        """Whether a T among only 0 and 1 is a transition."""
        return self._letters is not None and self.notation is None

    def parse(self, seed: str | Family) -> str:
        """One seed, family or well-known name, in the alphabet's own letters."""
        if not isinstance(seed, str | Family):
            hint = "; join a family with commas" if isinstance(seed, list | tuple) else ""
            raise InputError(f"a seed must be a string or a Family, not {shown(seed)}{hint}")
        text = str(seed).strip()
        # A name may stand for many members, so they are counted afterwards.
        given = text.split(",")[: MAX_MEMBERS + 1]
        family = ",".join(self._member(member.strip(), text) for member in given)
        if family.count(",") >= MAX_MEMBERS:
            raise LimitError(f"a family may have at most {MAX_MEMBERS} members: {shown(text)}")
        return family

    def parse_lines(self, lines: bytes) -> Spellings | None:
        """Newline-joined seeds at once, or None if some line needs a closer look."""
        text = lines.translate(self._table)
        if b"\0" in text or not text or b"\n\n" in text or text[0] in b"\n," or text[-1] in b"\n,":
            return None
        if b"," in text and (b",," in text or b",\n" in text or b"\n," in text):
            return None
        items = text.split(b"\n")
        return spellings_of(items) if max(map(len, items)) < 2 * MAX_MEMBERS else None

    def parse_all(self, seeds: Iterable[str | Family]) -> Spellings:
        items = listed(seeds, "seeds")
        if all(type(seed) is str for seed in items):
            parsed = self.parse_lines("\n".join(items).encode(errors="replace"))
            if parsed is not None and len(parsed) == len(items):
                return parsed
        return spellings_of([self.parse(seed) for seed in items])

    def write(self, seed: str) -> str:
        if self._letters is None or self.notation in (None, "gpuseed"):
            return seed
        if "@" in seed and not self._letters.transition:
            raise InputError(f"{self.notation} has no letter for the transition in {shown(seed)}")
        return seed.translate(str.maketrans("#@_", "".join(a[:1] or "@" for a in self._letters)))

    def _member(self, member: str, family: str) -> str:
        if not member:
            raise InputError(
                f"{shown(family)} has an empty member" if family else "a seed is empty"
            )
        meaning = self.meaning
        if self._reads_t and set(member) <= set("01T"):
            meaning = {**meaning, "T": "@"}
        elif set(member) <= set("01") and is_iupac(self.alphabet):
            meaning = {"1": "N", "0": "n"}
        if not set(member) <= set(meaning):
            return self._named(member) or self._refuse(member, meaning)
        _check_span(member, len(member))
        return "".join(meaning[letter] for letter in member)

    def _named(self, name: str) -> str | None:
        if family := iupac_named(name):
            if not is_iupac(self.alphabet):
                raise InputError(f"{name} needs --alphabet iupac")
            return family
        seed = entry.seed if (entry := catalogued(name)) else None
        if run := run_named(name):
            letter, span = run
            _check_span(name, span)
            if letter == "#":
                return self.alphabet.must_match * span
            seed = letter * span
        if seed and is_iupac(self.alphabet):
            return seed.replace("#", "N").replace("_", "n")
        return seed if self._letters else None

    def _refuse(self, member: str, meaning: dict[str, str]) -> NoReturn:
        if re.fullmatch(r"\d[.,]?\d*E\+?\d+|[01]+\.0", member, re.IGNORECASE):
            raise InputError(
                f"{shown(member)} looks like a 0/1 seed that a spreadsheet turned into a number, "
                "which loses digits; format the column as text and enter the seed again"
            )
        at = next(at for at, letter in enumerate(member) if letter not in meaning)
        hint = f"seed letters are {' '.join(meaning)}"
        if self._letters and member[at] in "TX" and self.notation is None:
            hint = f"aligners disagree on {member[at]}, so name yours with --input-notation"
        elif self._letters and set(member) <= set(iupac().seed_letters) | set(meaning):
            hint += "; IUPAC codes need --alphabet iupac"
        elif self._letters and re.match("#[A-Za-z]{2}", member):
            hint += "; a comment needs a space after its #"
        elif self._letters and re.match("[A-Za-z]{3}", member):
            hint += ", and `gpuseed seeds` lists the names"
        raise InputError(
            f"unknown letter {member[at]!r} at position {at + 1} of {shown(member)}; {hint}"
        )
