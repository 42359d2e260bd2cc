import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import click
import pytest

from gpuseed.cli.main import COMMANDS, commands
from support.commands import GPUSEED, ROOT, Outcome, needs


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


@pytest.mark.parametrize("arguments", [["--help"], ["-h"], [], ["--version"]], ids=str)
def test_help_and_version_import_no_numpy(cli, arguments):
    script = (
        "import atexit, sys; atexit.register(lambda: print(*sys.modules)); "
        "from gpuseed.cli.start import main; main()"
    )
    done = subprocess.run(
        [sys.executable, "-I", "-c", script, *arguments], capture_output=True, text=True
    )
    *printed, modules = done.stdout.splitlines(keepends=True)
    assert Outcome(done.returncode, "".join(printed), done.stderr) == cli("", *arguments)
    assert not {"numpy", "lazy_loader"} & set(modules.split())
    assert ("click" in modules.split()) == (arguments != ["--version"])


def test_help_lists_every_command_module_with_its_summary(cli):
    assert dict(re.findall(r"(?m)^  ([a-z]+)  +(.*)", cli("--help").out)) == COMMANDS
    assert set(COMMANDS) == {path.stem for path in ROOT.glob("cli/commands/[a-z]*.py")}
