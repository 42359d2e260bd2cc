from __future__ import annotations

from typing import Any

import click

import gpuseed

from .. import options as shared
from ..output import emit_listing


@click.command("seeds", short_help="The well-known seeds that have names.")
@shared.table()
def command(**options: Any) -> None:
    """List the named seeds, with the hit rule that their tool applies and their source.

    A name stands for the pattern alone. `options` come closest to the tool's rule.

    The tools' own names work too: k15 for 15 matches; LASTZ's 12of19, 14of22, match12 and half19;
    LAST's NEAR, MAM4, MAM8, and RY4 to RY128.
    """
    # Families are long, so the seed comes last.
    order = ("name", "hit_rule", "options", "source", "seed")
    rows = [
        {name: getattr(entry, name) for name in order} for entry in gpuseed.named_seeds().values()
    ]
    emit_listing(rows, "seeds", options)
