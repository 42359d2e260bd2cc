"""The group of commands, and the messages and exit codes that their errors become."""

from __future__ import annotations

import gc
import importlib
import os
import signal
import sys
import warnings
from typing import Any

import click

from gpuseed.errors import GpuseedError, GpuseedWarning, LimitError
from gpuseed.version import __version__

# Each command's summary. Its module in commands/ imports NumPy, so it is loaded only to run.
COMMANDS = {
    "eval": "The sensitivity of each seed.",
    "rank": "The seeds in files, best first.",
    "search": "The best of all seeds of a weight and span.",
    "atlas": "The best spaced seeds and families, already computed.",
    "design": "The best family found within a budget.",
    "merge": "One result from the checkpoints of a sharded search.",
    "train": "A model fitted to real alignments.",
    "convert": "The options that make an aligner use a seed.",
    "aligners": "The aligners whose sensitivity --aligner predicts.",
    "seeds": "The well-known seeds that have names.",
    "automaton": "The sizes of a seed's automata, or a drawing.",
    "plot": "Sensitivity curves, or predicted against observed.",
    "doctor": "Which engines can run here, and a self-check of each.",
}
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_REPORT = (
    f"this is a fault in gpuseed {__version__}, not in your input. Please report it to "
    "the maintainers, with the command and the lines above."
)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        module = importlib.import_module(f".commands.{cmd_name}", __package__)
        gc.freeze()
        gc.enable()
        command: click.Command = module.command
        command.short_help = COMMANDS[cmd_name]  # Zsh and Fish show it beside a completion.
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def _ways_to_save_memory(self, ctx: click.Context) -> str:
        command = self.get_command(ctx, ctx.invoked_subcommand or "")
        flags = {flag for option in (command.params if command else ()) for flag in option.opts}
        own = [flag for flag in ("--threads", "--top", "--max-states") if flag in flags]
        return f"; lower {' or '.join(own)}" if own else ""

    def invoke(self, ctx: click.Context) -> Any:
        """Handles Ctrl-C and a closed pipe before Click, which would exit with 1 for both."""
        try:
            return super().invoke(ctx)
        except KeyboardInterrupt:
            click.echo("gpuseed: interrupted", err=True)
            ctx.exit(130)
        except MemoryError:
            raise LimitError(f"out of memory{self._ways_to_save_memory(ctx)}") from None
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            ctx.exit(0)


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, message="gpuseed %(version)s")
def commands() -> None:
    """Predict what sequence aligners find, and design better seeds for them.

    In a seed, # (or 1) must match, @ accepts a match or a transition, and _ (or 0) anything.
    Commas join seeds into a family. Quote seeds: a shell takes # for a comment.

    \b
      gpuseed eval --aligner minimap2:map-ont -l 200 -p 0.9
      gpuseed eval '###_#__#_#__##_###' -p 0.7,0.8
      gpuseed search -w 11 -s 11-22
      gpuseed design -n 4 -w 11 --time 60
    """


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    click.echo(f"gpuseed: warning: {message}", err=True)


def _usage_message(error: click.UsageError) -> str:
    cause = " ".join(error.format_message().split())
    name = error.ctx.command_path if error.ctx else "gpuseed"
    remedy = f"See `{name} --help`."
    if isinstance(error, click.NoSuchOption) and error.option_name.lstrip("-")[:1] in "#@1":
        remedy = f"Put -- before a seed that starts with -. {remedy}"
    return f"{cause}\n{remedy}"


def _fail(message: str, code: int = 1) -> int:
    click.echo(f"gpuseed: error: {message}", err=True)
    return code


def run(arguments: list[str] | None = None) -> int:
    """Run a command line, and return its exit code."""
    with warnings.catch_warnings():
        warnings.simplefilter("always", GpuseedWarning)
        warnings.showwarning = _show_warning
        try:
            return commands.main(arguments, "gpuseed", standalone_mode=False) or 0
        except click.exceptions.NoArgsIsHelpError as error:
            error.show()
            return 2
        except click.UsageError as error:
            return _fail(_usage_message(error), 2)
        except click.Abort:
            return 130
        except GpuseedError as error:
            return _fail(str(error))
        except Exception:
            import traceback

            traceback.print_exc()
            return _fail(_REPORT)


def _interrupt_once(*_: object) -> None:
    """Ignores later signals, so that they cannot interrupt the saving of a checkpoint."""
    for number in _STOP_SIGNALS:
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
    for number in _STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
    sys.exit(code)
