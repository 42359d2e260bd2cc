"""Checkpoints in `checkpoint/2` resume from where they stopped."""

import json
import shutil

import pytest

from support.commands import ROOT

STORED = ROOT / "tests" / "promises" / "checkpoint-2"


def comparable(rows):
    """The last bit of a logarithm depends on the processor, and these are from another one."""
    return [
        {**row, "log10_miss": pytest.approx(float(row["log10_miss"]), rel=1e-15, abs=0)}
        for row in rows
    ]


@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("long", "search -w 7 -s 7-11 -l 3000 -p 0.99 --top 3"),
        ("all-tsv", "search -w 4 -s 4-9 -l 16 --all"),
    ],
)
def test_a_search_finishes_as_a_fresh_one_does(cli, tmp_path, name, line):
    shutil.copytree(STORED / name, tmp_path / name)
    resumed = cli(f"{line} --checkpoint {tmp_path / name}")
    assert (resumed.code, resumed.err) == (0, "")
    rows = [{**row, "log10_miss": float(row["log10_miss"])} for row in resumed.rows]
    fresh = cli(line).rows
    assert list(rows[0]) == list(fresh[0])
    assert rows == comparable(fresh)


def test_a_parquet_file_is_finished(cli, tmp_path, monkeypatch):
    parquet = pytest.importorskip("pyarrow.parquet")
    shutil.copytree(STORED / "all-parquet", tmp_path / "saved")
    monkeypatch.chdir(tmp_path)
    line = "search -w 4 -s 4-9 -l 16 --all"
    assert cli(f"{line} -o resumed.parquet --checkpoint saved").err == ""
    cli(f"{line} -o fresh.parquet")
    resumed, fresh = (parquet.read_table(f"{name}.parquet") for name in ("resumed", "fresh"))
    assert resumed.schema.equals(fresh.schema)
    assert resumed.to_pylist() == comparable(fresh.to_pylist())


def test_a_design_keeps_its_best_family(cli, tmp_path):
    shutil.copytree(STORED / "design", tmp_path / "saved")
    (state,) = json.loads((STORED / "design" / "checkpoint.json").read_text())["state"]["weights"]
    line = f"design -n 3 -w 6 -l 24 --checkpoint {tmp_path / 'saved'} --evaluations"
    (spent,) = cli(f"{line} 100").rows
    assert set(spent["seed"].split(",")) == set(state["best"][0])
    (finished,) = cli(f"{line} 3000").rows
    assert float(finished["sensitivity"]) >= float(spent["sensitivity"])
