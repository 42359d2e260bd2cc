"""The entry point: commands, loaded on use, and what becomes of their errors."""

from __future__ import annotations

import gc
import importlib
import os
import signal
import sys
import warnings
from typing import Any

import click

import gpuseed
from gpuseed.errors import GpuseedError, GpuseedWarning

# Each command's module.
COMMANDS = {
    "eval": "eval",
    **{
        name: name
        for name in [
            "rank",
            "search",
            "design",
            "merge",
            "train",
            "convert",
            "seeds",
            "automaton",
            "plot",
            "doctor",
        ]
    },
}


_REPORT = (
    f"this is a fault in gpuseed {gpuseed.__version__}, not in your input. Please report it to "
    "the maintainers, with the command and the lines above."
)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = importlib.import_module(
            f".commands.{COMMANDS[cmd_name]}", __package__
        ).command
        gc.freeze()
        gc.enable()
        return command

    def invoke(self, ctx: click.Context) -> Any:
        """Click has its own ideas on these two, so they must not reach it."""
        try:
            return super().invoke(ctx)
        except KeyboardInterrupt:
            click.echo("gpuseed: interrupted", err=True)
            ctx.exit(130)
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            ctx.exit(0)


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(gpuseed.__version__, message="gpuseed %(version)s")
def commands() -> None:
    """Exact seed sensitivity, and seed design for sequence aligners.

    In a seed, # (or 1) must match, @ accepts a match or a transition, and _ (or 0) anything.
    Commas join seeds into a family. Quote seeds: a shell takes # for a comment.

    \b
      gpuseed eval '###_#__#_#__##_###' -p 0.7,0.8
      gpuseed search -w 11 -s 11-22
      gpuseed design -n 4 -w 11 --time 60
    """


def run(arguments: list[str] | None = None) -> int:
    """Run a command line, and return its exit code."""
    with warnings.catch_warnings():
        warnings.simplefilter("always", GpuseedWarning)
        warnings.showwarning = lambda message, *_, **__: click.echo(
            f"gpuseed: warning: {message}", err=True
        )
        try:
            return commands.main(arguments, "gpuseed", standalone_mode=False) or 0
        except click.exceptions.NoArgsIsHelpError as error:
            error.show()
            return 2
        except click.UsageError as error:
            dashed = (
                isinstance(error, click.NoSuchOption) and error.option_name.lstrip("-")[:1] in "#@1"
            )
            remedy = "Put -- before a seed that starts with -. " * dashed
            name = error.ctx.command_path if error.ctx else "gpuseed"
            message, code = (
                f"{' '.join(error.format_message().split())}\n{remedy}See `{name} --help`.",
                2,
            )
        except click.Abort:
            return 130
        except GpuseedError as error:
            message, code = str(error), 1
        except MemoryError:
            message, code = "out of memory; lower --threads, --top or --max-states", 1
        except Exception:
            import traceback

            traceback.print_exc()
            message, code = _REPORT, 1
    click.echo(f"gpuseed: error: {message}", err=True)
    return code


def _interrupt_once(*_: object) -> None:
    """Further signals must not cut short the saving that the first one starts."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: None)
    raise KeyboardInterrupt


def main() -> None:
    # Both shorten the start: no BLAS threads to spawn, and no collections during the imports.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.disable()
    signal.signal(signal.SIGTERM, _interrupt_once)
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, _interrupt_once)
    code = run()
    # Python would restore the default handlers as it exits, and a late signal would hide the code.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    sys.exit(code)
