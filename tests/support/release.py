"""What release d1347b9 wrote. tests/promises/README.md lists the files."""

import json

import pytest

from support.commands import ROOT

RELEASE = ROOT / "tests" / "promises" / "d1347b9"


def recorded(name):
    return json.loads((RELEASE / name).read_text())


def _value(cell):
    try:
        return pytest.approx(float(cell), rel=1e-12, abs=0)
    except ValueError:
        return cell


def assert_prints(outcome, line):
    """The release's columns for that command line are all there, in their places."""
    assert outcome.code == 0, outcome.err
    printed = [row.split("\t") for row in outcome.out.splitlines()]
    for row, expected in zip(printed, recorded("outputs.json")[line], strict=True):
        assert len(row) >= len(expected)
        for cell, wanted in zip(row, expected, strict=False):
            assert cell == wanted or float(cell) == _value(wanted), (row, expected)
