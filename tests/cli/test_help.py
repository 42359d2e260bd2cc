import os
import re
import shlex
import subprocess
from pathlib import Path

import click
import pytest

from gpuseed.cli.main import COMMANDS, commands
from support.commands import GPUSEED, needs


@pytest.mark.parametrize("name", COMMANDS)
def test_help_has_examples_and_then_each_option_once_under_a_label(cli, name):
    text = cli(f"{name} --help").out
    labels = re.findall(r"(?m)^(\S.*):$", text)
    assert text.startswith(f"Usage: gpuseed {name}")
    assert labels[:2] in (["Examples", "Common options"], ["Examples", "Output"])
    command = commands.get_command(None, name)
    options = [one.opts[-1] for one in command.params if isinstance(one, click.Option)]
    assert re.findall(r"(?m)^  (?:-\w, )?(--[\w-]+)", text) == [*options, "--help"]


@pytest.mark.parametrize("name", COMMANDS)
def test_the_examples_in_help_are_valid(name):
    command = commands.get_command(None, name)
    assert command.examples
    for example in command.examples:
        arguments = re.search(rf"gpuseed {name}([^|)]*)", example)[1]
        command.make_context(name, shlex.split(arguments))


@needs("bash")
@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ("se", "search seeds"),
        ("eval --tol", "--tolerate-transitions"),
        ("eval pat", "patternhunter"),
        ("eval --model dt", "dt1 dt2"),
        ("convert --to last", "lastz last lastdb lastal"),
        ("rank my", "files"),
        ("eval --model my", "files"),
        ("eval -o my", "files"),
    ],
)
def test_bash_completes_as_the_manual_says(line, offered):
    script = f"""
        eval "$(_GPUSEED_COMPLETE=bash_source gpuseed)"
        compopt() {{ echo files; }}
        COMP_WORDS=(gpuseed {line}); COMP_CWORD={len(line.split())}
        _gpuseed_completion gpuseed; echo "${{COMPREPLY[@]}}"
    """
    path = f"{Path(GPUSEED).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-c", script], capture_output=True, text=True, env={**os.environ, "PATH": path}
    )
    assert done.stdout.split() == offered.split(), done.stderr
