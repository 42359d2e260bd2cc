"""Checkpoints in `checkpoint/3` resume from where they stopped."""

import json
import shutil

import pytest

from support.commands import ROOT

STORED = ROOT / "tests" / "promises" / "checkpoint-3"


@pytest.fixture
def state_of(tmp_path):
    def copied(name):
        shutil.copytree(STORED / name, tmp_path / "saved")
        return json.loads((STORED / name / "checkpoint.json").read_text())["state"]

    return copied


def test_a_lossless_search_finishes_its_branches(cli, state_of):
    assert state_of("branches")["branches"]
    line = "search -w 9 -l 22 --max-mismatches 2 --lossless"
    assert cli(f"{line} --checkpoint saved").rows == cli(line).rows


def test_a_subset_design_goes_on_from_its_spaced_start(cli, state_of):
    (state,) = state_of("design")["weights"]
    assert state["spaced"]["best"]
    line = "design -n 2 -w 6 --transitions 2 -l 24 --checkpoint saved --evaluations"
    (spent,) = cli(f"{line} 10").rows
    assert set(spent["seed"].split(",")) == set(state["best"][0])
    assert float(cli(f"{line} 600").rows[0]["sensitivity"]) > float(spent["sensitivity"])


def test_a_lossless_design_keeps_its_seed_and_finishes_its_proof(cli, state_of):
    (state,) = state_of("lossless-design")["weights"]
    assert state["branches"]
    (row,) = cli("design --lossless -l 32 --max-mismatches 2 --checkpoint saved").rows
    assert ([row["seed"]], row["optimal"]) == (state["best"], "true")
