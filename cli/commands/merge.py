from __future__ import annotations

from typing import Any

import click

import gpuseed

from .. import options as shared
from ..output import check_files, emit


@click.command("merge", short_help="One result from the checkpoints of a sharded search.")
@click.argument("directories", nargs=-1, required=True, metavar="DIR...")
@shared.max_states
@shared.output
def command(**options: Any) -> None:
    """Join the checkpoints of `search --shard I/N --checkpoint DIR`, one for each I."""
    check_files(options)
    emit(gpuseed.merge(options["directories"], max_states=options["max_states"]), options)
