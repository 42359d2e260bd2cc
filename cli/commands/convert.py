"""`gpuseed convert`"""

from __future__ import annotations

from typing import Any

import click

from gpuseed.aligners.catalogue import CONVERTERS
from gpuseed.aligners.convert import convert
from gpuseed.io.text import whole_file
from gpuseed.rules.hit_rule import HitRule
from gpuseed.seeds.alphabet import DNA

from ..command import Command, as_usage
from ..options.rule import HIT_RULE, given_rule_options
from ..options.seeds import INPUT_NOTATION, SEED_ARGUMENTS, given_seeds
from ..terminal import note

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
    examples=[
        "gpuseed convert '###_#__#@#_@##' --to lastz --step 4",
        "gpuseed convert k17 --minimizer 8 --to minimap2",
        "lastz a.fa b.fa $(gpuseed convert '###_#__#@#_@##' --to lastz)",
    ],
    arguments=[SEED_ARGUMENTS],
    groups={
        "Common options": [_TOOL, INPUT_NOTATION],
        "Hit rule": HIT_RULE,
    },
)
def command(**options: Any) -> None:
    """Print the options under which the tool really uses this seed or family.

    What the tool cannot express is refused. For LAST, `--to lastdb` and `--to lastal` print each
    program's options alone, and so does `--to kraken2-build`.
    """
    seeds, _ = given_seeds(options, DNA)
    with as_usage():
        rule = HitRule(**given_rule_options(options))
    conversion = convert(",".join(seeds), options["to"], rule=rule)
    with whole_file("-") as stream:
        stream.write(f"{conversion}\n".encode())
    for line in conversion.notes:
        note(line)
