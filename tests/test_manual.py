import doctest
import re
import shutil
from pathlib import Path
from textwrap import indent

import pytest
import seed_picture

import gpuseed
from gpuseed.cli.main import COMMANDS
from support.commands import EXAMPLES, ROOT
from support.manual import PAGES, blocks, commands, on_a_terminal


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(EXAMPLES)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "console")], ids=lambda page: page.name
)
def test_commands_print_what_the_docs_show(page, folder):
    for command, shown in (pair for block in blocks(page, "console") for pair in commands(block)):
        for program in {"lastdb", "lastal", "lastz", "diamond"} & {command.split()[0]}:
            if not shutil.which(program):
                pytest.skip(f"{program} is not installed")
        for name in re.findall(r"/usr/share/\S+", command):
            if not Path(name).exists():
                pytest.skip(f"{name} is not installed")
        if "gpuseed plot" in command:
            pytest.importorskip("matplotlib")
        printed = on_a_terminal(command, folder)
        assert printed == shown or not shown, command


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "pycon")], ids=lambda page: page.name
)
def test_python_examples_give_what_the_docs_show(page, folder):
    test = doctest.DocTestParser().get_doctest(
        "\n".join(blocks(page, "pycon")), {}, page.name, None, 0
    )
    assert doctest.DocTestRunner().run(test).failed == 0


def test_the_walk_through_shows_the_real_files():
    """tests/objectives runs the example of an objective."""
    paths = [*ROOT.glob("gpuseed/rules/*.py"), *ROOT.glob("gpuseed/kernels/cpu/pipeline/*/*.hpp")]
    sources = [path.read_text() for path in paths]
    page = ROOT / "docs" / "extending.md"
    shown = blocks(page, "python")[:3] + blocks(page, "cpp")
    assert len(shown) == 4
    for block in shown:
        assert block in sources or any(indent(block, "    ") in source for source in sources)


def test_the_layout_names_real_files():
    text = (ROOT / "docs" / "how-it-works.md").read_text()
    rows = re.findall(r"(?m)^\| `(\w+/)` \|(.*)", text)
    folders = {path.parent.name + "/" for path in ROOT.glob("gpuseed/*/__init__.py")}
    assert {folder for folder, _ in rows} == folders
    for folder, row in rows:
        for name in re.findall(r"`(\w+(?:\.py|/))`", row):
            assert (ROOT / "gpuseed" / folder / name).exists(), name


def test_the_reference_names_every_option_and_public_name(cli):
    options = {
        name
        for command in COMMANDS
        for name in re.findall(r"(?m)^ +(?:-\w, )?(--[\w-]+)", cli(f"{command} -h").out)
    }
    reference, api = ((ROOT / "docs" / name).read_text() for name in ("commands.md", "python.md"))
    assert [option for option in options if option not in reference] == []
    assert [name for name in gpuseed.__all__ if f"`{name}" not in api] == []


def test_the_picture_of_a_seed_is_up_to_date():
    assert seed_picture.PICTURE.read_text() == seed_picture.picture()


def test_the_picture_of_a_seed_shows_the_hits_that_gpuseed_finds():
    def hits(seed, columns):
        edges = [(at, letter, at + 1) for at, letter in enumerate(columns)]
        only_these = gpuseed.Automaton(edges, start=0, accepting=[len(columns)])
        target = gpuseed.Target(automaton=only_these)
        return gpuseed.sensitivity(seed, length=len(columns), target=target) > 0

    pairs = zip(seed_picture.READ, seed_picture.GENOME, strict=True)
    columns = ["1" if ours == theirs else "0" for ours, theirs in pairs]
    span = len(seed_picture.SEED)
    windows = [columns[start : start + span] for start in range(len(columns) - span + 1)]
    drawn = re.findall(r">(hit|miss)<", seed_picture.PICTURE.read_text())
    assert drawn == ["hit" if hits(seed_picture.SEED, one) else "miss" for one in windows]
    assert not hits("#####", columns)  # As docs/seeds.md says under the picture.


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
