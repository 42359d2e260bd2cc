"""`gpuseed doctor`"""

from __future__ import annotations

from typing import Any

import click

from gpuseed.engines.doctor import check_engines
from gpuseed.errors import EngineError
from gpuseed.search.benchmark import benchmark

from ..command import Command
from ..options.output import FORMAT, OUTPUT, check_files, write_listing

BENCHMARK = click.Option(
    ["--benchmark"],
    is_flag=True,
    help="Also time each engine and compare their searches, within about a minute.",
)


@click.command(
    "doctor",
    cls=Command,
    examples=["gpuseed doctor", "gpuseed doctor --benchmark"],
    groups={"Output": [BENCHMARK, OUTPUT, FORMAT]},
)
def command(**options: Any) -> None:
    """List the engines, say why any cannot run, and check the others against closed forms."""
    check_files(options)
    statuses = check_engines()
    lines = benchmark(statuses) if options["benchmark"] else statuses
    kind = "benchmark" if options["benchmark"] else "engines"
    write_listing([line._asdict() for line in lines], kind, options["format"], options["output"])
    for line in lines:
        if line.status == "failed":
            raise EngineError(f"{line[0]} failed its check: {line.detail}")
