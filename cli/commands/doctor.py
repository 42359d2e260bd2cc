from __future__ import annotations

from typing import Any

import click

import gpuseed

from .. import options as shared
from ..output import emit_listing


@click.command("doctor", short_help="Which engines can run here, and a self-check of each.")
@shared.table()
def command(**options: Any) -> None:
    """List the engines, say why any cannot run, and check the others against closed forms."""
    statuses = gpuseed.check_engines()
    emit_listing([status._asdict() for status in statuses], "engines", options)
    for status in statuses:
        if status.status == "failed":
            raise gpuseed.EngineError(f"the {status.engine} engine failed its self-check")
