"""The examples in the docs. A `console` block holds commands after `$ `, and what they print."""

import fcntl
import os
import pty
import re
import struct
import subprocess
import sys
import termios
from contextlib import suppress
from pathlib import Path

from support.commands import ROOT

PAGES = [
    ROOT / "README.md",
    ROOT / "CONTRIBUTING.md",
    ROOT / "examples" / "README.md",
    *sorted((ROOT / "docs").glob("*.md")),
]


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text())


def commands(block):
    """(command, the output shown)"""
    return re.findall(r"(?m)^\$ (.*)\n((?:(?!\$ ).*\n)*)", block)


def on_a_terminal(command, folder=None, width=80, **environment):
    """What a shell command prints on a terminal of that width."""
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 24, width, 0, 0))
    inherited = {name: value for name, value in os.environ.items() if name != "COLUMNS"}
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    child = subprocess.Popen(
        ["bash", "-eo", "pipefail", "-c", command],
        cwd=folder,
        stdout=theirs,
        stderr=subprocess.PIPE,
        env={**inherited, "PATH": path, **environment},
    )
    os.close(theirs)
    printed = b""
    with suppress(OSError):
        while part := os.read(ours, 1 << 16):
            printed += part
    os.close(ours)
    errors = child.communicate()[1].decode()
    assert child.returncode == 0, f"{command}: {errors}"
    return printed.decode().replace("\r\n", "\n")
