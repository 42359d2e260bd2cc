"""The options under which an aligner really uses a given seed."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from gpuseed.checks import shown, whole
from gpuseed.errors import InputError
from gpuseed.seeds.catalogue import named_seeds
from gpuseed.seeds.notation import Family, Speller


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
        named = len(self.commands) > 1
        return "\n".join(
            " ".join([program] * named + list(rest)) for program, rest in self.commands
        )


@dataclass(frozen=True)
class _Request:
    tool: str
    members: list[str]
    hits: int
    step: int
    tolerated: int

    def refuse(self, condition: object, reason: str) -> None:
        if condition:
            raise InputError(f"{self.tool} cannot use {shown(','.join(self.members))}: {reason}")

    def limit(self, *, hits: Sequence[int] = (1,), tolerated: int = 0, steps: bool = False) -> None:
        self.refuse(self.hits not in hits, f"it needs --hits {' or '.join(map(str, hits))}")
        self.refuse(self.tolerated > tolerated, f"it tolerates at most {tolerated} transitions")
        self.refuse(self.step > 1 and not steps, "it has no option for --step")

    def spelled(self, notation: str | None = None, width: int = 0) -> list[str]:
        return [
            Speller(notation=notation or self.tool).write(m.ljust(width, "_")) for m in self.members
        ]

    def check_ends(self) -> None:
        self.refuse(any(m != m.strip("_") for m in self.members), "a joker may not stand at an end")

    def single(self) -> str:
        self.refuse(len(self.members) > 1, "it uses only one seed, not a family")
        self.check_ends()
        return self.spelled()[0]


def _lastz(request: _Request) -> Conversion:
    pattern = request.single()
    request.refuse(
        request.hits > 1,
        "it does not count hits. Its --twins=MIN..MAX asks for two at a bounded distance; "
        "convert without --hits, and add that",
    )
    request.limit(tolerated=2, steps=True)
    request.refuse(not 2 <= len(pattern) <= 31, "the span must be from 2 to 31")
    # The index has 28 bits, two for a 1 and one for a T. Each further bit is taken from one of
    # the last 1s, and those must lie in the last 16 positions.
    excess = 2 * pattern.count("1") + pattern.count("T") - 28
    request.refuse(excess > pattern[-16:].count("1"), "the seed is too heavy for its index")
    tolerance = ("--notransition", "--transition", "--transition=2")[request.tolerated]
    options = [f"--seed={pattern}", tolerance, *[f"--step={request.step}"] * (request.step > 1)]
    return Conversion([("lastz", options)])


def _last(request: _Request) -> Conversion:
    request.limit(steps=True)
    spans = sorted({len(member) for member in request.members})
    index = ["-m", ",".join(request.spelled("last", spans[-1]))]
    index += ["-w", str(request.step)] * (request.step > 1)
    commands = [("lastdb", index), ("lastal", ["-l", str(spans[-1]), "-L", str(spans[-1])])]
    notes = ["lastal skips seeds that occur more than 10 times; its -m raises that"]
    if len(spans) > 1:
        notes.append("lastal takes one length, so shorter members are padded with jokers")
    return Conversion([c for c in commands if request.tool in ("last", c[0])], notes)


def _yass(request: _Request) -> Conversion:
    request.limit(hits=(1, 2))
    request.refuse(len(request.members) > 32, "it takes at most 32 seeds")
    bits = max(2 * member.count("#") + member.count("@") for member in request.members)
    request.refuse(bits > 30, "its index takes a weight of at most 15")
    patterns = ",".join(request.members).translate(str.maketrans("#@_", "1X0"))
    return Conversion([("yass", ["-p", patterns, "-c", str(request.hits)])])


def _diamond(request: _Request) -> Conversion:
    request.limit()
    request.check_ends()
    request.refuse(len(request.members) > 64, "it takes at most 64 shapes")
    request.refuse(max(map(len, request.members)) > 19, "the span may be at most 19")
    request.refuse(len({m.count("#") for m in request.members}) > 1, "the weights must be equal")
    note = "a match is in the reduced alphabet A KR EDNQ C G H ILVM FYW P ST"
    return Conversion([("diamond", ["--shape-mask", *request.spelled()])], [note])


def _mmseqs2(request: _Request) -> Conversion:
    pattern = request.single()
    request.limit(hits=(1, 2))
    # It stops if a pattern has no joker.
    shape = ["1", "--spaced-kmer-pattern", pattern] if "0" in pattern else ["0"]
    weight = pattern.count("1")
    notes = []
    if request.hits < 2:
        notes.append("MMseqs2 always needs two hits on a diagonal; evaluate with --hits 2")
    if weight < 5:
        notes.append("for proteins, MMseqs2 needs a weight of 5 or more")
    return Conversion([("mmseqs", ["--spaced-kmer-mode", *shape, "-k", str(weight)])], notes)


def _shrimp2(request: _Request) -> Conversion:
    request.limit(hits=(1, 2))
    request.refuse(max(map(len, request.members)) > 64, "the span may be at most 64")
    options = ["-s", ",".join(request.spelled()), "-n", str(request.hits)]
    if any(member.count("#") > 14 for member in request.members):
        options.append("-H")  # Heavier seeds must be hashed.
    return Conversion([("gmapper", options)], ["-n is given for unpaired reads"])


def _bfast(request: _Request) -> Conversion:
    request.limit()
    request.check_ends()
    commands = []
    for number, mask in enumerate(request.spelled(), 1):
        width = min(mask.count("1"), 14)  # It is required, and may not pass the weight.
        commands.append(("bfast", ["index", "-m", mask, "-w", str(width), "-i", str(number)]))
    return Conversion(commands, ["-w sets only the index's size; 14 suits a human genome"])


def _clark(request: _Request) -> Conversion:
    request.limit()
    fixed = named_seeds()["clark-s"].seed.split(",")
    request.refuse(sorted(request.members) != sorted(fixed), "its three seeds are fixed")
    return Conversion([("classify_metagenome.sh", ["--spaced"])])


def _nthash(request: _Request) -> Conversion:
    request.limit()
    request.refuse(len(set(map(len, request.members))) > 1, "the spans must be equal")
    request.refuse(
        any(member[::-1] not in request.members for member in request.members),
        "both strands hash alike only with palindromes (--symmetric), "
        "or with each member's mirror image in the family",
    )
    return Conversion(
        [(request.tool, request.spelled())], ["pass these strings as the list of seeds"]
    )


def _iedera(request: _Request) -> Conversion:
    request.limit(hits=(request.hits,))
    subset = any("@" in member for member in request.members)
    alphabet = ["-transitive", "-BSymbols", "0T1"] if subset else ["-spaced", "-BSymbols", "01"]
    hits = ["-y", str(request.hits)] * (request.hits > 1)
    return Conversion([("iedera", [*alphabet, "-m", ",".join(request.spelled("binary")), *hits])])


TOOLS: dict[str, Callable[[_Request], Conversion]] = {
    "lastz": _lastz,
    **dict.fromkeys(("last", "lastdb", "lastal"), _last),
    "yass": _yass,
    "diamond": _diamond,
    "mmseqs2": _mmseqs2,
    "shrimp2": _shrimp2,
    "bfast": _bfast,
    "clark-s": _clark,
    **dict.fromkeys(("nthash", "btllib"), _nthash),
    "iedera": _iedera,
}


def convert(
    seed: str | Family,
    to: str,
    *,
    notation: str | None = None,
    hits: int = 1,
    step: int = 1,
    tolerate_transitions: int = 0,
) -> Conversion:
    """The options for the tool `to`. What the tool cannot express is an InputError.

    `notation` is that of `seed`. The other arguments are those of `HitRule`.
    """
    if to not in TOOLS:
        raise InputError(f"unknown tool {shown(to)}; choose from {', '.join(TOOLS)}")
    request = _Request(
        to,
        Speller(notation=notation).parse(seed).split(","),
        whole(hits, "hits", 1),
        whole(step, "step", 1),
        whole(tolerate_transitions, "tolerate_transitions"),
    )
    request.refuse(any(not member.strip("_") for member in request.members), "it has only jokers")
    return TOOLS[to](request)
