"""`gpuseed merge`"""

from __future__ import annotations

from typing import Any

import click

from gpuseed.search.merge import merge

from .. import values
from ..command import Command
from ..options.output import FORMAT, NOTATION, OUTPUT, check_files, write_results
from ..options.run import MAX_STATES_OPTION


@click.command(
    "merge",
    cls=Command,
    examples=["gpuseed merge shard-1 shard-2 -o best.tsv"],
    arguments=[
        click.Argument(["directories"], type=values.FILE, nargs=-1, required=True, metavar="DIR...")
    ],
    groups={"Output": [OUTPUT, FORMAT, NOTATION], "Engine": [MAX_STATES_OPTION]},
)
def command(**options: Any) -> None:
    """Join the checkpoints of `search --shard I/N --checkpoint DIR`, one for each I."""
    check_files(options)
    write_results(merge(options["directories"], max_states=options["max_states"]), options)
