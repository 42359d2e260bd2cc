"""What other seed designers print: iedera, rasbhari, SpEED, ALeS and PerFSeeB."""

from __future__ import annotations

import re
from collections.abc import Iterator

from gpuseed.checks import quoted
from gpuseed.io.seed_lists.cells import is_content
from gpuseed.io.seed_lists.source import Entry, Source

_BINARY = re.compile("[01]+")

_IEDERA_HEADER = re.compile(r"(\x1b\[0m)?# seeds\t sel\t")
_IEDERA_ROW = re.compile(r"\S+\t[01]\.\d{13}\t(\[lossless\]|-?\d\.\d+)\t\d")
_IEDERA_CYCLE = re.compile(r":([\d,]+?)/(\d+)")


def is_iedera(source: Source) -> bool:
    return source.head_has(_IEDERA_HEADER) or source.head_has(_IEDERA_ROW)


def read_iedera(source: Source, trusted: bool) -> Iterator[Entry]:
    """Read iedera's rows of a family and its values, skipping its coloured messages."""
    warned = False
    for number, line in source.lines():
        if "\x1b" in line or line.startswith("#runs:") or not is_content(line):
            continue
        family = line.split()[0]
        cycles = [found for found in _IEDERA_CYCLE.finditer(family) if found[0] != ":1/1"]
        if cycles and not trusted:
            positions, period = cycles[0].groups()
            raise source.error(
                number,
                f"iedera places {quoted(family)} only at position {positions} of every {period}; "
                "to read the patterns alone, give --input-format iedera, and perhaps --step",
            )
        if cycles and not warned:
            source.warn(number, "the seeds' cycles of positions are left out")
            warned = True
        yield Entry(number, _IEDERA_CYCLE.sub("", family))


_RASBHARI_END = re.compile(r"#?rasbhari coefficient +:")
_RASBHARI_MEMBER = re.compile(r"(?:\d+ )?([01]+)")
_RASBHARI_RUN = re.compile(r"#=* Initial Set")


def is_rasbhari(source: Source) -> bool:
    return source.head_has(_RASBHARI_END) or source.head_has(_RASBHARI_RUN)


def read_rasbhari(source: Source) -> Iterator[Entry]:
    return _last_sets(source, _RASBHARI_RUN, _RASBHARI_MEMBER, _RASBHARI_END)


_SPEED_RUN = re.compile(r"Generating \d+ seeds of weight")
_SPEED_MEMBER = re.compile("([01]+)")
_SPEED_END = re.compile(r"((Real|Estimated) )?sensitivity = \d|Computed in \d")
_SPEED_SIGN = re.compile(r"((Real|Estimated) )?sensitivity = \d\.\d+$|--- random try number \d")


def is_speed(source: Source) -> bool:
    return source.head_has(_SPEED_RUN) or source.head_has(_SPEED_SIGN)


def read_speed(source: Source) -> Iterator[Entry]:
    """ALeS prints as SpEED does, but also counts its tries: 0, 1... 10, 11, a line each."""
    return _last_sets(source, _SPEED_RUN, _SPEED_MEMBER, _SPEED_END)


def _last_sets(
    source: Source, run: re.Pattern[str], member: re.Pattern[str], end: re.Pattern[str]
) -> Iterator[Entry]:
    """Yield each run's last complete set as a family. A set is the members just above an `end`."""
    best: Entry | None = None
    members: list[str] = []
    number = 0
    announced = False
    for number, line in source.lines():
        text = line.strip()
        if found := member.fullmatch(text):
            members.append(found[1])
        elif text:
            if run.match(text) and best:
                yield best
                best = None
            elif end.match(text) and members:
                best = Entry(number - 1, ",".join(members))
                if text[0] == "#":  # rasbhari's --outfile holds a run's result alone.
                    yield best
                    best = None
            members = []
            announced = text.endswith(("seeds:", "is:", "#"))
    if announced:
        source.warn(number, "the last set is unfinished, and is left out")
    if best:
        yield best


_ITERSEED_HEADER = re.compile(r"Length of reads: \d")
_ITERSEED_NOTE = re.compile(r"[A-Z][a-z ]+: \d+|It took me \d+ ms\.")
# Weight, block size, whole blocks, remainder, block, seed.
_PERIODIC_ROW = re.compile(r"(\d+\t){4}(?P<block>[01]+)\t(?P=block)[01]*$")


def is_perfseeb(source: Source) -> bool:
    first = next((text.strip() for _, text in source.head if is_content(text)), "")
    return bool(_ITERSEED_HEADER.match(first) or _PERIODIC_ROW.match(first))


def read_perfseeb(source: Source) -> Iterator[Entry]:
    """iterSeed writes a seed and its weight; bestPerSeed begins with the weight."""
    for number, line in source.lines():
        if not is_content(line) or _ITERSEED_NOTE.fullmatch(line.strip()):
            continue
        fields = line.split()
        seed, weight = (fields[-1], fields[0]) if len(fields) == 6 else (fields[0], fields[-1])
        if len(fields) not in (2, 6) or not _BINARY.fullmatch(seed):
            raise source.error(number, f"{quoted(line)} is not a row of PerFSeeB's")
        if weight != str(seed.count("1")):
            raise source.error(number, f"{seed} does not weigh {weight}; is the file truncated?")
        yield Entry(number, seed)
