"""The types that describe a tool: its spelling, seeds and presets, and its converter's input."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from gpuseed.checks import quoted
from gpuseed.display import changed_fields
from gpuseed.errors import InputError
from gpuseed.rules.hit_rule import HitRule, option_texts
from gpuseed.rules.options import flag_of


class Spelling(NamedTuple):
    """A tool's characters for `#`, `@` and `_`. The first of each is the one that is written."""

    match: str
    transition: str
    joker: str
    # If the tool knows IUPAC codes: its further characters, and the code that each stands for.
    iupac: Mapping[str, str] | None = None

    def meanings(self) -> dict[str, str]:
        """The gpuseed seed letter that each of the tool's characters stands for."""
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
    """A published seed. `options` are the gpuseed flags that come closest to its hit rule."""

    name: str
    seed: str
    hit_rule: str
    options: str
    source: str


class Preset(NamedTuple):
    """How a tool finds an alignment, in one of its settings.

    Attributes:
        name: As `Problem(aligner=)` takes it.
        seed: Its seed or family.
        rule: Its hit rule.
        leaves_out: What else decides whether the real program reports an alignment.
        is_upper_bound: Whether what is left out can only lower the share of gapless alignments
            found. False if the tool, as it is usually run, has another way to find one.
        source: Where the rule was read.
        groups: For proteins, what a `#` takes as alike; "none" is only equal residues.
    """

    name: str
    seed: str
    rule: HitRule
    leaves_out: str
    is_upper_bound: bool
    source: str
    groups: str | None = None

    @property
    def tool(self) -> str:
        return self.name.partition(":")[0]

    @property
    def options(self) -> str:
        """The preset's seed and rule, written as gpuseed's command-line arguments."""
        is_contiguous = set(self.seed) == {"#"}
        seed = f"k{len(self.seed)}" if is_contiguous else BINARY.write(self.seed, self.tool)
        flags = [f"{flag_of(name)} {text}" for name, text in option_texts(self.rule).items()]
        if self.groups not in (None, "none"):
            flags.insert(0, f"--groups {self.groups}")
        if self.groups is not None:
            flags.insert(0, "--alphabet protein")
        return " ".join([seed, *flags])


def contiguous(largest: int) -> list[str]:
    return ["#" * k for k in range(1, largest + 1)]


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
    rule: HitRule

    @property
    def spans(self) -> set[int]:
        return {len(member) for member in self.members}

    def refuse(self, condition: bool, reason: str) -> None:
        if condition:
            raise InputError(f"{self.tool} cannot use {quoted(','.join(self.members))}: {reason}")

    def check_rule(
        self, *, hits: Sequence[int] | None = (1,), tolerated: int = 0, options: Sequence[str] = ()
    ) -> None:
        """Refuse a rule beyond the tool's `hits` (None: any), transitions or `options`."""
        if hits is not None:
            self.refuse(
                self.rule.hits not in hits, f"it needs --hits {' or '.join(map(str, hits))}"
            )
        too_many = self.rule.tolerate_transitions > tolerated
        self.refuse(too_many, f"it tolerates at most {tolerated} transitions")
        known = ["hits", "tolerate_transitions", *options]
        if self.rule.phase == "any":  # An index cannot choose its phase.
            known.append("phase")
        for name in changed_fields(self.rule):
            self.refuse(name not in known, f"it has no option for {flag_of(name)}")

    def k(self, smallest: int, largest: int) -> int:
        """The seed's length, for a tool that takes one contiguous seed. Others are refused."""
        first = self.members[0]
        self.refuse(len(self.members) > 1 or set(first) != {"#"}, "it takes one contiguous seed")
        self.refuse(not smallest <= len(first) <= largest, f"k must be {smallest} to {largest}")
        return len(first)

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
        presets: What `--aligner` takes. The first is the tool's default.
        patterns: Lists all the seeds that it can use, if they are few.
        from_options: What the tool derives from its other options. Given a preset, its rule with
            the user's options, and the name of any matrix, it returns options of that rule.
        from_seed: Like `from_options`, but given the weight and span of the shortest seed.
    """

    notations: Mapping[str, Spelling] = {}
    converters: Mapping[str, Converter] = {}
    seeds: Sequence[NamedSeed] = ()
    aliases: Mapping[str, str] = {}
    runs: Mapping[str, str] = {}
    presets: Sequence[Preset] = ()
    patterns: Callable[[], list[str]] | None = None
    from_options: Callable[[Preset, HitRule, str | None], dict[str, Any]] = lambda *_: {}
    from_seed: Callable[[Preset, int, int], dict[str, Any]] = lambda *_: {}
