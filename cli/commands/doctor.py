"""`gpuseed doctor`"""

from __future__ import annotations

from typing import Any

import click

from gpuseed.engines.doctor import check_engines
from gpuseed.errors import EngineError

from ..command import Command
from ..options.output import FORMAT, OUTPUT, check_files, write_listing


@click.command(
    "doctor",
    cls=Command,
    short_help="Which engines can run here, and a self-check of each.",
    examples=["gpuseed doctor"],
    groups={"Output": [OUTPUT, FORMAT]},
)
def command(**options: Any) -> None:
    """List the engines, say why any cannot run, and check the others against closed forms."""
    check_files(options)
    statuses = check_engines()
    rows = [status._asdict() for status in statuses]
    write_listing(rows, "engines", options["format"], options["output"])
    for status in statuses:
        if status.status == "failed":
            raise EngineError(f"the {status.engine} engine failed its self-check")
