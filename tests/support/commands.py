"""Running the command line, and the tables of published values."""

import csv
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"
GPUSEED = str(Path(sys.executable).with_name("gpuseed"))
PATTERNHUNTER = "###_#__#_#__##_###"


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def rows(self):
        assert self.code == 0, self.err
        return list(csv.DictReader(self.out.splitlines(), delimiter="\t"))

    def column(self, name, kind=str):
        return [kind(row[name]) for row in self.rows]


def process(*arguments, **options):
    done = subprocess.run(
        [GPUSEED, *map(str, arguments)], capture_output=True, text=True, timeout=200, **options
    )
    return Outcome(done.returncode, done.stdout, done.stderr)


def table(name):
    text = (ROOT / "tests" / "data" / name).read_text()
    return list(csv.DictReader(text.splitlines(), delimiter="\t"))


needs = pytest.mark.needs  # It takes the names of programs. See conftest.py.


def output(program, *arguments):
    return subprocess.run([program, *arguments], capture_output=True, text=True, check=True).stdout
