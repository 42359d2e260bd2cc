"""`gpuseed atlas`"""

from __future__ import annotations

from typing import Any

import click

from gpuseed.search.atlas import atlas

from .. import values
from ..command import Command, given
from ..options.output import FORMAT, NOTATION, OUTPUT, check_files, write_results

_ENTRIES = [
    click.Option(["-w", "--weight"], type=values.WEIGHTS, help="From 8 to 32.  [default: all]"),
    click.Option(
        ["-p", "--identity"], type=values.PROBABILITIES, help="0.7, 0.8 or 0.9.  [default: 0.7]"
    ),
    click.Option(["-l", "--length"], type=values.LENGTHS, help="64, 100 or 150.  [default: 64]"),
    click.Option(
        ["-n", "--seeds"],
        type=values.POSITIVE,
        help="Families of 4, 10 or 16. They have their own settings, and by default all are shown.",
    ),
]


@click.command(
    "atlas",
    cls=Command,
    examples=[
        "gpuseed atlas -w 16",
        "gpuseed atlas -w 20-24 -p 0.8,0.9 -l 100",
        "gpuseed atlas -n 4 -w 11",
    ],
    groups={"Common options": _ENTRIES, "Output": [OUTPUT, FORMAT, NOTATION]},
)
def command(**options: Any) -> None:
    """Look up the most sensitive spaced seed, for one hit under independent columns.

    Where `every_span` is true, it is proved the best of its weight. Elsewhere a better seed could
    only have a span between `searched_to` and `excluded_from`. Families are the best that
    `design` has found.
    """
    check_files(options)
    defaults: dict[str, Any] = {}
    if (options["seeds"] or 1) > 1:
        defaults = {"identity": None, "length": None}
    chosen = given(options, "weight", "seeds", "identity", "length")
    write_results(atlas(**defaults | chosen), options)
