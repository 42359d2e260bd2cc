"""`gpuseed convert`"""

from __future__ import annotations

from typing import Any

import click

from gpuseed.aligners.catalogue import CONVERTERS
from gpuseed.aligners.convert import convert
from gpuseed.io.text import whole_file
from gpuseed.seeds.alphabet import DNA

from ..command import Command, given
from ..options.rule import RULE_OPTIONS
from ..options.seeds import INPUT_NOTATION, SEED_ARGUMENTS, given_seeds
from ..terminal import note

_RULES = ("hits", "step", "tolerate_transitions")
_TOOL = click.Option(
    ["--to"],
    type=click.Choice(list(CONVERTERS), case_sensitive=False),
    metavar="TOOL",
    required=True,
    help=f"{', '.join(CONVERTERS)}.",
)


@click.command(
    "convert",
    cls=Command,
    short_help="The options that make an aligner use a seed.",
    examples=[
        "gpuseed convert '###_#__#@#_@##' --to lastz --step 4",
        "lastz a.fa b.fa $(gpuseed convert '###_#__#@#_@##' --to lastz)",
    ],
    arguments=[SEED_ARGUMENTS],
    groups={
        "Common options": [_TOOL, INPUT_NOTATION],
        "Hit rule": [RULE_OPTIONS[name] for name in _RULES],
    },
)
def command(**options: Any) -> None:
    """Print the options under which the tool really uses this seed or family.

    What the tool cannot express is refused. For LAST, `--to lastdb` and `--to lastal` print each
    program's options alone.
    """
    seeds, _ = given_seeds(options, DNA)
    conversion = convert(",".join(seeds), options["to"], **given(options, *_RULES))
    with whole_file("-") as stream:
        stream.write(f"{conversion}\n".encode())
    for line in conversion.notes:
        note(line)
