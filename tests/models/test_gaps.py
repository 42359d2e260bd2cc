import json

import pytest

import gpuseed
from gpuseed import Model, Problem
from support.commands import EXAMPLES


def test_no_seed_letter_accepts_a_gap(backend):
    problem = Problem(identity=0.7, p_indel=0.1, length=4)
    results = gpuseed.evaluate(["####", "#__#", "#@_#"], problem, backend=backend)
    assert results.sensitivity == pytest.approx([0.7**4, 0.49 * 0.81, 0.49 * 0.8 * 0.9])


def test_gaps_hide_a_models_columns_but_keep_its_frame():
    problem = Problem(model=Model.codon([{"110": 1}]), p_indel=0.2, length=5)
    assert gpuseed.evaluate("##_##", problem).sensitivity[0] == pytest.approx(0.8**5)


def test_the_identity_is_a_share_of_all_columns():
    problem = Problem(identity=0.8, p_indel=0.05, length=9)
    assert (problem.identity, repr(problem)) == (
        0.8,
        "Problem(identity=0.8, p_indel=0.05, length=9)",
    )


def test_a_list_of_gap_rates_gives_what_each_gives_alone(cli):
    rows = cli("eval 11011 --p-indel 0,0.05 -l 10:200:10").rows
    for row in (rows[3], rows[-1]):
        (alone,) = cli(f"eval 11011 --p-indel {row['p_indel']} -l {row['length']}").rows
        assert float(row["miss"]) == pytest.approx(float(alone["miss"]), rel=1e-11)


def test_a_gap_is_a_mismatch_that_no_joker_survives(cli):
    line = "eval '#_#' -l 4 --max-mismatches 1"
    (row,) = cli(f"{line} --p-indel 0.01").rows
    assert (cli(line).column("lossless"), row["lossless"]) == (["true"], "false")
    assert row["missed"] in ("1-11", "11-1")
    search = "search -w 4 -l 9 --max-mismatches 1 --lossless"
    assert cli(f"{search} --p-indel 0.01").column("seed") == ["####"] != cli(search).column("seed")


def test_compiled_seeds_serve_problems_with_and_without_gaps():
    problem = Problem(p_indel=0.1, length=12)
    compiled = gpuseed.compile_seeds("##_#")
    assert gpuseed.evaluate(compiled, problem).miss == gpuseed.evaluate("##_#", problem).miss


def test_train_reports_the_gap_rate_and_saves_it_if_asked(cli, tmp_path):
    (tmp_path / "pair.fa").write_text(">a\nACGT---ACGTACGT-AC\n>b\nACGTTTTACG-ACATTAC\n")
    line = "train pair.fa --kind bernoulli -o model.json"
    assert cli(line).column("p_indel", float) == [3 / 16]
    assert gpuseed.load_model("model.json").p_indel == 0
    assert cli(f"{line} --indels").code == 0
    assert json.loads((tmp_path / "model.json").read_text())["schema"] == "gpuseed.model/2"
    assert cli("eval 1 -l 1 --model model.json").column("sensitivity", float) == [
        pytest.approx(12 / 16)
    ]


def test_with_gaps_real_windows_run_through_them(cli, tmp_path):
    (tmp_path / "pair.fa").write_text(">a\nACG---TACGTA\n>b\nACGTTTTACGTA\n")
    line = "eval '#_#' -l 3 --alignments pair.fa"
    counts = [cli(f"{line} {more}").rows[0] for more in ("", "--p-indel 0.1")]
    assert [(row["windows_hit"], row["windows"]) for row in counts] == [("3", "3"), ("2", "3")]


def test_a_model_with_gaps_predicts_real_windows_under_the_new_rules():
    alignments = gpuseed.read_alignments(EXAMPLES / "ecoli-klebsiella.maf.gz")
    model = gpuseed.train(alignments, indels=True).model
    problems = [
        Problem(model=model, aligner=name, length=100) for name in ("minimap2", "dc-megablast")
    ]
    results = gpuseed.observe(gpuseed.evaluate(problem=problems, estimate=20_000), alignments)
    assert results.sensitivity == pytest.approx(results["observed"], abs=0.05)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("-p 0.95 --p-indel 0.1", "sum to over 1"),
        ("-p 0.8 --p-indel 0.1 --p-transition 0.15", "sum to over 1"),
        ("--model nt --p-indel 1", "below 1"),
        ("--p-indel 0.1 --polynomial", "no gaps"),
        (f"--p-indel 0.1 --target {EXAMPLES}/codons-target.json", "no letter for a gap"),
    ],
)
def test_gaps_with_no_meaning_are_refused(cli, line, message):
    outcome = cli(f"eval 11 {line}")
    assert (outcome.code > 0, message in outcome.err) == (True, True), outcome.err
