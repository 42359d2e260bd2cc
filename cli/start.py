"""The console script. It answers `--version` itself, since importing Click takes far longer."""

import os
import sys

from gpuseed.version import __version__


def main() -> None:
    if sys.argv[1:] == ["--version"]:
        try:  # noqa: SIM105 (contextlib is slow to import too.)
            os.write(sys.stdout.fileno(), f"gpuseed {__version__}\n".encode())
        except BrokenPipeError:
            pass
        return
    from .main import main as run_commands

    run_commands()
