"""`gpuseed seeds`"""

from __future__ import annotations

from typing import Any

import click

from gpuseed.aligners.catalogue import named_seeds

from ..command import Command
from ..options.output import FORMAT, OUTPUT, check_files, write_listing

_COLUMNS = ("name", "hit_rule", "options", "source", "seed")  # Families are long, so they go last.


@click.command(
    "seeds",
    cls=Command,
    examples=["gpuseed seeds", "gpuseed seeds -o named.csv"],
    groups={"Output": [OUTPUT, FORMAT]},
)
def command(**options: Any) -> None:
    """List the named seeds, with the hit rule that their tool applies and their source.

    A name stands for the pattern alone. `options` add the tool's rule.

    The tools' own names work too: k15 for 15 matches; LASTZ's 12of19, 14of22, match12 and half19;
    LAST's NEAR, MAM4, MAM8, and RY4 to RY128.
    """
    check_files(options)
    rows = [{name: getattr(seed, name) for name in _COLUMNS} for seed in named_seeds().values()]
    write_listing(rows, "seeds", options["format"], options["output"])
