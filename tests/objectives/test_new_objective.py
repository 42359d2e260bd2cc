"""The manual's example of an objective, added to a copy of the package as the manual says."""

import csv
import io
import json
import os
import shlex
import shutil
import subprocess
import sys

import pytest

import gpuseed
from gpuseed.kernels.extension import native
from support import brute
from support.commands import ROOT
from support.manual import blocks


@pytest.fixture(scope="module")
def extended(tmp_path_factory):
    folder = tmp_path_factory.mktemp("extended")
    package = shutil.copytree(ROOT / "gpuseed", folder / "gpuseed")
    shutil.copytree(ROOT / "cli", package / "cli")
    shutil.copy(native.__file__, package / "kernels")
    source, line = blocks(ROOT / "docs" / "extending.md", "python")[3:]
    (package / "objectives" / "half_length.py").write_text(source)
    before, field, after = (package / "problem.py").read_text().partition("default=None)\n")
    (package / "problem.py").write_text(f"{before}{field}    {line}{after}")

    def run(line):
        """With -S, an editable install of the original stays out of sight."""
        return subprocess.run(
            [
                sys.executable,
                "-Sc",
                "from gpuseed.cli.main import main; main()",
                *shlex.split(line),
            ],
            cwd=folder,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(map(str, [folder, *sys.path]))},
            capture_output=True,
            text=True,
        )

    return run


def column(outcome, name):
    assert outcome.returncode == 0, outcome.stderr
    return [row[name] for row in csv.DictReader(io.StringIO(outcome.stdout), delimiter="\t")]


def test_eval_adds_its_column_for_each_problem(extended):
    outcome = extended("eval '##_#' '###' -l 10,21 --half-length")
    for name, lengths in (("sensitivity", (10, 21)), ("half_length", (5, 10))):
        expected = [
            gpuseed.sensitivity(seed, length=n) for seed in ("##_#", "###") for n in lengths
        ]
        assert list(map(float, column(outcome, name))) == pytest.approx(expected, rel=1e-12)


def test_search_rank_and_design_all_find_its_best(extended, tmp_path):
    seeds = brute.listed_seeds(5, range(5, 11))
    best, usual = (gpuseed.rank(seeds, gpuseed.Problem(length=n), top=3) for n in (20, 40))
    assert best.seed[0] != usual.seed[0]
    (tmp_path / "seeds.txt").write_text("\n".join(seeds))
    for line, rows in (
        ("search -w 5 -s 5-10 --top 3", 3),
        (f"rank {tmp_path}/seeds.txt --top 3", 3),
        ("design -w 5 -s 5-10 --evaluations 1000", 1),
    ):
        shares = column(extended(f"{line} -l 40 --half-length"), "half_length")
        assert list(map(float, shares)) == pytest.approx(best.sensitivity[:rows], rel=1e-12)


def test_checkpoints_and_results_record_it(extended):
    line = "search -w 5 -s 5-10 -l 20 --half-length"
    for shard in (1, 2):
        extended(f"{line} --shard {shard}/2 --checkpoint {shard}")
    assert column(extended("merge 1 2"), "seed") == column(extended(line), "seed")
    assert '"half_length": true' in json.dumps(json.loads(extended(f"{line} --format json").stdout))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("eval k5 -l 1", "a length of 2 or more"),
        ("eval k5 --conservation", "--conservation and --half-length each rank the seeds"),
        ("search -w 5 --pareto", "--half-length orders the best or the lossless seeds"),
    ],
)
def test_it_is_refused_where_it_has_no_meaning(extended, line, message):
    assert message in extended(f"{line} --half-length").stderr


def test_a_misspelt_keyword_of_a_problem_is_a_type_error():
    with pytest.raises(TypeError, match="unexpected keyword argument 'lenght'"):
        gpuseed.Problem(lenght=20)
