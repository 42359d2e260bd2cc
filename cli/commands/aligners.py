"""`gpuseed aligners`"""

from __future__ import annotations

from typing import Any

import click

from gpuseed.aligners.catalogue import preset_named, presets

from ..command import Command, as_usage
from ..options.output import FORMAT, OUTPUT, check_files, write_listing
from ..options.rule import complete_preset


@click.command(
    "aligners",
    cls=Command,
    examples=["gpuseed aligners", "gpuseed aligners minimap2 -o presets.csv"],
    arguments=[
        click.Argument(["tools"], nargs=-1, metavar="[TOOL]...", shell_complete=complete_preset)
    ],
    groups={"Output": [OUTPUT, FORMAT]},
)
def command(**options: Any) -> None:
    """List the presets, each with the seed and options that it stands for, and what it leaves out.

    A tool's name alone stands for its first preset. `upper_bound` says that what is left out can
    only lower the share of gapless alignments found.
    """
    check_files(options)
    with as_usage():
        tools = [preset_named(name).tool for name in options["tools"]]
    rows = []
    for preset in presets().values():
        if preset.tool in tools or not tools:
            rows.append(
                {
                    "name": preset.name,
                    "options": preset.options,
                    "upper_bound": preset.is_upper_bound,
                    "leaves_out": preset.leaves_out,
                    "source": preset.source,
                }
            )
    write_listing(rows, "aligners", options["format"], options["output"])
