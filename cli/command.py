"""A command whose help has labelled groups of options, and examples."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import click

from gpuseed.errors import InputError

Options = dict[str, Any]
"""What a command receives: a value for each option and argument, None where none was given."""


class Command(click.Command):
    """An option that is in several groups shows in the first, so common ones can lead."""

    def __init__(
        self,
        *,
        groups: Mapping[str, Sequence[click.Option]],
        examples: Sequence[str],
        arguments: Sequence[click.Argument] = (),
        **settings: Any,
    ) -> None:
        self.examples = examples
        self.titles: dict[click.Parameter, str] = {}
        for title, options in groups.items():
            for option in options:
                self.titles.setdefault(option, title)
        settings["params"] = [*arguments, *self.titles]
        super().__init__(**settings)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Examples"):
            for example in self.examples:
                formatter.write(f"  {example}\n")
        sections: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (row := parameter.get_help_record(ctx)):
                sections.setdefault(self.titles.get(parameter, "Help"), []).append(row)
        for title, rows in sections.items():
            with formatter.section(title):
                formatter.write_dl(rows)


def given(options: Options, *names: str) -> Options:
    """Those of the named options that were given."""
    return {name: options[name] for name in names if options.get(name) is not None}


@contextmanager
def as_usage() -> Iterator[None]:
    """Values that contradict each other are bad usage, not bad data."""
    try:
        yield
    except InputError as error:
        raise click.UsageError(str(error)) from None
