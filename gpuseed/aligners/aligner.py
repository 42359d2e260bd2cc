"""The record of one tool, and what goes in and out of its converter."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from gpuseed.checks import quoted
from gpuseed.errors import InputError


class Spelling(NamedTuple):
    """A tool's characters for `#`, `@` and `_`. The first of each is the one that is written."""

    match: str
    transition: str
    joker: str
    # If the tool knows IUPAC codes: its further characters, and the code that each stands for.
    iupac: Mapping[str, str] | None = None

    def meanings(self) -> dict[str, str]:
        """Our letter for each of the tool's characters."""
        return {
            **dict.fromkeys(self.match, "#"),
            **dict.fromkeys(self.transition, "@"),
            **dict.fromkeys(self.joker, "_"),
        }

    def write(self, seed: str, tool: str) -> str:
        if "@" in seed and not self.transition:
            raise InputError(f"{tool} has no letter for the transition in {quoted(seed)}")
        letters = {"#": self.match[0], "@": self.transition[:1], "_": self.joker[0]}
        return seed.translate(str.maketrans(letters))


BINARY = Spelling(match="1", transition="T", joker="0")
ONES_AND_ZEROS = Spelling(match="1", transition="", joker="0")


class NamedSeed(NamedTuple):
    """`options` are those of our command line that come closest to the tool's hit rule."""

    name: str
    seed: str
    hit_rule: str
    options: str
    source: str


@dataclass(frozen=True)
class Conversion:
    """`commands` holds (program, arguments). `notes` say where the tool still differs."""

    commands: Sequence[tuple[str, Sequence[str]]]
    notes: Sequence[str] = ()

    def __str__(self) -> str:
        """The arguments alone, or for several runs a line each that begins with its program.

        No argument holds a `#` or anything else to quote, so the text works both in `$(...)` and
        pasted into a shell.
        """
        if len(self.commands) == 1:
            return " ".join(self.commands[0][1])
        return "\n".join(" ".join([program, *arguments]) for program, arguments in self.commands)


class Request(NamedTuple):
    """A family and a hit rule for a tool to use, and the checks that tools share."""

    tool: str
    members: list[str]
    hits: int
    step: int
    tolerated: int

    @property
    def spans(self) -> set[int]:
        return {len(member) for member in self.members}

    def refuse(self, condition: bool, reason: str) -> None:
        if condition:
            raise InputError(f"{self.tool} cannot use {quoted(','.join(self.members))}: {reason}")

    def check_rule(
        self, *, hits: Sequence[int] = (1,), tolerated: int = 0, steps: bool = False
    ) -> None:
        """The arguments say what the tool can do."""
        self.refuse(self.hits not in hits, f"it needs --hits {' or '.join(map(str, hits))}")
        self.refuse(self.tolerated > tolerated, f"it tolerates at most {tolerated} transitions")
        self.refuse(self.step > 1 and not steps, "it has no option for --step")

    def check_ends(self) -> None:
        has_end_joker = any(member != member.strip("_") for member in self.members)
        self.refuse(has_end_joker, "a joker may not stand at an end")

    def patterns(self, spelling: Spelling) -> list[str]:
        return [spelling.write(member, self.tool) for member in self.members]

    def only_pattern(self, spelling: Spelling) -> str:
        self.refuse(len(self.members) > 1, "it uses only one seed, not a family")
        self.check_ends()
        return self.patterns(spelling)[0]


Converter = Callable[[Request], Conversion]


class Aligner(NamedTuple):
    """What one tool adds to gpuseed.

    Attributes:
        notations: Its spelling, under each name that `--notation` takes for it.
        converters: What writes its options, under each name that `convert --to` takes for it.
        seeds: The seeds that it ships.
        aliases: Its own names for those seeds, in lower case.
        runs: Its words for a run of one seed letter, such as "match" in `match12`.
    """

    notations: Mapping[str, Spelling] = {}
    converters: Mapping[str, Converter] = {}
    seeds: Sequence[NamedSeed] = ()
    aliases: Mapping[str, str] = {}
    runs: Mapping[str, str] = {}
