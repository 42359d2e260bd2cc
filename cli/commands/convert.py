from __future__ import annotations

from typing import Any

import click

import gpuseed
from gpuseed.aligners.catalogue import CONVERTERS
from gpuseed.io.text import whole_file
from gpuseed.seeds.alphabet import DNA

from .. import options as shared
from ..terminal import note


@click.command("convert", short_help="The options that make an aligner use a seed.")
@shared.seed_arguments
@click.option(
    "--to",
    type=click.Choice(list(CONVERTERS), case_sensitive=False),
    metavar="TOOL",
    required=True,
    help=f"{', '.join(CONVERTERS)}.",
)
@shared.aligner_rule
def command(**options: Any) -> None:
    """Print the options under which the tool really uses this seed or family.

    What the tool cannot express is refused. For LAST, `--to lastdb` and `--to lastal` print each
    program's options alone.

    \b
      lastz a.fa b.fa $(gpuseed convert '###_#__#@#_@##' --to lastz)
    """
    seeds, _ = shared.given_seeds(options, DNA)
    rule = shared.pick(options, "hits step tolerate_transitions")
    conversion = gpuseed.convert(",".join(seeds), options["to"], **rule)
    with whole_file("-") as stream:
        stream.write(f"{conversion}\n".encode())
    for line in conversion.notes:
        note(line)
