"""The console script. It answers `--version` itself, since importing Click takes far longer."""

import sys

from gpuseed.version import __version__


def main() -> None:
    if sys.argv[1:] == ["--version"]:
        print(f"gpuseed {__version__}")
        return
    from .main import main as run_commands

    run_commands()
