import numpy as np
import pytest

import gpuseed
from gpuseed import Problem
from support.proteins import PAIRS, pair_chances

SEEDS = ["#####", "##_#_###", "####_###_###,###_##_#__#_###"]
LENGTH = 30


def write_patchy(path, count, random):
    """Stretches of 85% and of 25% identity take turns. Returns the pairs of rows."""
    is_conserved = (
        np.cumsum(random.random((count, LENGTH)) < 0.05, axis=1) + np.arange(count)[:, None]
    ) % 2
    drawn = [
        random.choice(400, (count, LENGTH), p=list(pair_chances(p).values())) for p in (0.85, 0.25)
    ]
    columns = np.array(PAIRS)[np.where(is_conserved, *drawn)].tolist()
    rows = [["".join(pair[side] for pair in row) for side in (0, 1)] for row in columns]
    path.write_text("".join(f"{top}\t{bottom}\n" for top, bottom in rows))
    return rows


def test_levels_predict_held_out_rates_that_independent_columns_miss(cli, tmp_path):
    random = np.random.default_rng(0)
    write_patchy(tmp_path / "train.tsv", 6000, random)
    write_patchy(tmp_path / "test.tsv", 6000, random)
    errors = {}
    for options in ("--levels 2", "--kind bernoulli"):
        cli(f"train train.tsv --alphabet protein -l {LENGTH} {options} -o model.json")
        line = f"eval --groups diamond --model model.json -l {LENGTH} --alignments test.tsv"
        outcome = cli(line, *SEEDS)
        predicted, observed = (outcome.column(name, float) for name in ("sensitivity", "observed"))
        errors[options] = abs(np.subtract(predicted, observed)).max()
    assert errors["--levels 2"] < 0.02 < 0.08 < errors["--kind bernoulli"]


def test_observed_rates_are_those_of_a_plain_count(tmp_path):
    rows = write_patchy(tmp_path / "pairs.tsv", 300, np.random.default_rng(1))
    groups = ["A", "KR", "EDNQ", "C", "G", "H", "ILVM", "FYW", "P", "ST"]
    group_of = {residue: group for group in groups for residue in group}
    words = [
        "".join("01"[group_of[a] == group_of[b]] for a, b in zip(*pair, strict=True))
        for pair in rows
    ]
    results = gpuseed.evaluate("k8", Problem(groups="diamond", length=LENGTH))
    alignments = gpuseed.read_alignments(tmp_path / "pairs.tsv", alphabet="protein")
    (row,) = gpuseed.observe(results, alignments)
    assert (row["windows_hit"], row["windows"]) == (sum("1" * 8 in word for word in words), 300)
    with pytest.raises(gpuseed.InputError, match="the seeds are for DNA"):
        gpuseed.observe(gpuseed.evaluate("k8"), alignments)


def test_with_indels_the_levels_are_fitted_to_short_runs_too(cli, tmp_path):
    """Only the conserved rows have no gaps."""
    conserved, broken = "MKVLEW" * 5, "MKVLE-" * 5
    rows = f"{conserved}\t{conserved}\n{broken}\t{conserved[::-1]}\n"
    (tmp_path / "pairs.tsv").write_text(rows * 200)
    cli("train pairs.tsv --alphabet protein -l 30 --levels 2 --indels -o model.json")
    (row,) = cli("eval k4 --model model.json -l 30 --alignments pairs.tsv").rows
    assert float(row["sensitivity"]) == pytest.approx(float(row["observed"]), abs=0.06)
