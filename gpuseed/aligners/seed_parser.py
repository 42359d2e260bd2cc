"""Reading and writing seeds, in our own notation and in each tool's."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NoReturn

from gpuseed.aligners.catalogue import NOTATIONS, OWN_SPELLING, run_named, seed_named
from gpuseed.aligners.tools.last import ry_family
from gpuseed.checks import check_choice, check_list, quoted
from gpuseed.errors import InputError, LimitError
from gpuseed.seeds.alphabet import DNA, Alphabet, is_iupac, iupac
from gpuseed.seeds.family import Family
from gpuseed.seeds.packed import MAX_MEMBERS, MAX_SPAN, PackedSeeds, pack_lines, pack_seeds
from gpuseed.seeds.proteins import ProteinAlphabet

_IUPAC_ALIASES = {"#": "N", "_": "n", "-": "n", "*": "n"}


def _check_span(seed: str, span: int) -> None:
    if span > MAX_SPAN:
        raise LimitError(f"the span of {quoted(seed)} is {span}; the limit is {MAX_SPAN}")


class Notation:
    """Reads and writes seeds. `name` is a tool's; without one, T among 0 and 1 is a transition."""

    def __init__(
        self, alphabet: Alphabet = DNA, name: str | None = None, *, is_fixed: bool = False
    ) -> None:
        """`is_fixed`: the user cannot choose another alphabet, so no error may advise that."""
        self._for_iupac = "cannot be converted" if is_fixed else "needs --alphabet iupac"
        if name is not None:
            check_choice(name, "notation", NOTATIONS)
        self.alphabet = alphabet
        self.name = name
        self._spelling = NOTATIONS[name or "gpuseed"]
        self._is_dna = alphabet == DNA
        self._is_protein = isinstance(alphabet, ProteinAlphabet)
        self.meaning = self._meanings()
        known = {**self.meaning, ",": ",", "\n": "\n"}
        self._table = bytes(ord(known.get(chr(code), "\0")) for code in range(256))

    def _meanings(self) -> dict[str, str]:
        """The alphabet's seed letter for each character that a seed may hold."""
        if self._is_dna:
            return self._spelling.meanings()
        own = {letter: letter for letter in self.alphabet.seed_letters}
        if self._is_protein:
            spelled = {its: ours for its, ours in self._spelling.meanings().items() if ours != "@"}
            return {**spelled, **own} if self._spelling is OWN_SPELLING else spelled
        if is_iupac(self.alphabet) and self._spelling.iupac is not None:
            return {**own, **_IUPAC_ALIASES, **self._spelling.iupac}
        if self._spelling is not OWN_SPELLING:
            raise InputError(
                f"the {self.name} notation is for DNA, not the {self.alphabet.name} alphabet"
            )
        return own

    def is_letter(self, letter: str) -> bool:
        """Whether a seed in this notation may contain the character."""
        return letter in self.meaning or (letter == "T" and self._reads_t)

    @property
    def _reads_t(self) -> bool:
        """Whether a T among only 0 and 1 is a transition."""
        return self._is_dna and self.name is None

    def parse(self, seed: str | Family) -> str:
        """One seed, family or well-known name, in the alphabet's own letters."""
        if not isinstance(seed, str | Family):
            hint = "; join a family with commas" if isinstance(seed, list | tuple) else ""
            raise InputError(f"a seed must be a string or a Family, not {quoted(seed)}{hint}")
        text = str(seed).strip()
        # A name may stand for many members, so they are counted afterwards.
        given = text.split(",")[: MAX_MEMBERS + 1]
        family = ",".join(self._member(member.strip(), text) for member in given)
        if family.count(",") >= MAX_MEMBERS:
            raise LimitError(f"a family may have at most {MAX_MEMBERS} members: {quoted(text)}")
        return family

    def parse_lines(self, lines: bytes) -> PackedSeeds | None:
        """Parse newline-separated seeds in bulk. None if any line needs the slower `parse`."""
        text = lines.translate(self._table)
        if not text or b"\0" in text:
            return None
        if b"\n\n" in text or text[0] in b"\n," or text[-1] in b"\n,":
            return None
        if b"," in text and (b",," in text or b",\n" in text or b"\n," in text):
            return None
        return pack_lines(text, 2 * MAX_MEMBERS - 1)

    def parse_all(self, seeds: Iterable[str | Family]) -> PackedSeeds:
        items = check_list(seeds, "seeds")
        if all(type(seed) is str for seed in items):
            parsed = self.parse_lines("\n".join(items).encode(errors="replace"))
            if parsed is not None and len(parsed) == len(items):
                return parsed
        return pack_seeds([self.parse(seed) for seed in items])

    def write(self, seed: str) -> str:
        if self._spelling is OWN_SPELLING or not (self._is_dna or self._is_protein):
            return seed
        assert self.name is not None
        if self._is_protein and not set(seed) <= set("#_,"):
            raise InputError(f"{self.name} has no letter for the groups in {quoted(seed)}")
        return self._spelling.write(seed, self.name)

    def _member(self, member: str, family: str) -> str:
        if not member:
            raise InputError(
                f"{quoted(family)} has an empty member" if family else "a seed is empty"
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
        family = ry_family(name)
        if family:
            if not is_iupac(self.alphabet):
                raise InputError(f"{name} has IUPAC codes, and so {self._for_iupac}")
            return family
        run = run_named(name)
        if run:
            letter, span = run
            _check_span(name, span)
            if letter == "#":
                return self.alphabet.must_match * span
            return self._from_dna(letter * span)
        entry = seed_named(name)
        return self._from_dna(entry.seed) if entry else None

    def _from_dna(self, seed: str) -> str | None:
        if is_iupac(self.alphabet):
            return seed.replace("#", "N").replace("_", "n")
        return seed if self._is_dna or (self._is_protein and "@" not in seed) else None

    def _refuse(self, member: str, meaning: dict[str, str]) -> NoReturn:
        if re.fullmatch(r"\d[.,]?\d*E\+?\d+|[01]+\.0", member, re.IGNORECASE):
            raise InputError(
                f"{quoted(member)} looks like a 0/1 seed that a spreadsheet turned into a number, "
                "which loses digits; format the column as text and enter the seed again"
            )
        at = next(at for at, letter in enumerate(member) if letter not in meaning)
        hint = f"seed letters are {' '.join(meaning)}"
        if self._is_dna and member[at] in "TX" and self.name is None:
            hint = f"aligners disagree on {member[at]}, so name yours with --input-notation"
        elif self._is_protein:
            hint += "; --groups LETTER=GROUPS adds one"
        elif self._is_dna and set(member) <= set(iupac().seed_letters) | set(meaning):
            hint += f"; a seed with IUPAC codes {self._for_iupac}"
        elif self._is_dna and re.match("#[A-Za-z]{2}", member):
            hint += "; a comment needs a space after its #"
        elif self._is_dna and re.match("[A-Za-z]{3}", member):
            hint += ", and `gpuseed seeds` lists the names"
        raise InputError(
            f"unknown letter {member[at]!r} at position {at + 1} of {quoted(member)}; {hint}"
        )
