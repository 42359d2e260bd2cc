"""What a notebook's user tries first."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

import gpuseed
from gpuseed import HitRule, Model, Problem, Target
from support.commands import EXAMPLES

SEEDS = ["1101011", "k5", "11011"]


def test_an_identity_stands_for_a_model():
    problem = Problem(identity=0.8, p_transition=0.15, length=100)
    assert problem == Problem(model=Model.bernoulli(0.8, 0.15), length=100)
    assert (problem.identity, replace(problem, length=5).model) == (0.8, problem.model)
    assert pickle.loads(pickle.dumps(problem)) == problem
    assert gpuseed.evaluate("#", Problem(identity=0.8, length=2)).miss[0] == pytest.approx(0.04)
    with pytest.raises(gpuseed.InputError, match="one or the other"):
        Problem(identity=0.8, model=Model.bernoulli())


@pytest.mark.parametrize(
    "text",
    [
        "Problem(identity=0.8, length=100)",
        "Problem(identity=0.8, p_transition=0.15, length=64, rule=HitRule(hits=2, step=3))",
        "Problem(identity=0.7, length=20, target=Target(max_mismatches=2))",
        "Model.bernoulli(identity=0.9)",
        "HitRule()",
    ],
)
def test_simple_values_print_as_the_call_that_makes_them(text):
    names = {kind.__name__: kind for kind in (HitRule, Model, Problem, Target)}
    assert repr(eval(text, names)) == text


def test_large_values_print_in_a_line():
    problem = Problem(
        model=gpuseed.load_model("nt"),
        target=Target(automaton=gpuseed.load_automaton(EXAMPLES / "codons-target.json")),
    )
    assert "codon" in repr(problem)
    assert len(repr(problem)) < 200
    assert len(repr(Problem(alphabet=gpuseed.load_alphabet("iupac")))) < 120


def test_results_print_as_the_command_prints_them(cli):
    results = gpuseed.evaluate(SEEDS, Problem(identity=0.8, length=100))
    printed = cli(f"eval {' '.join(SEEDS).replace('k5', '11111')} -p 0.8 -l 100 --format table")
    assert repr(results) == printed.out.rstrip("\n")


def test_long_results_show_their_first_rows_and_their_size():
    results = gpuseed.evaluate(["1" * 300, *["11"] * 999], Problem(length=300))
    lines = repr(results).splitlines()
    assert (len(lines), lines[-1]) == (12, "[the first 10 of 1,000 rows]")
    assert max(map(len, lines)) < 140
    assert results._repr_html_().count("<tr>") == 11
    assert "of 1,000 rows" in results._repr_html_()
    assert repr(results[:0]).split()[:2] == ["seed", "sensitivity"]


def test_a_name_stays_text_in_html(tmp_path):
    (tmp_path / "named.txt").write_text("11011\t<b>bold</b> & $x$\n")
    html = gpuseed.rank(gpuseed.read_seeds(tmp_path / "named.txt"))._repr_html_()
    assert "<code>&lt;b&gt;bold&lt;/b&gt; &amp; $x$</code>" in html


def test_a_number_gives_a_row_and_a_slice_gives_results():
    results = gpuseed.evaluate(SEEDS)
    rows = list(results)
    assert [results[0], results[np.int64(1)], results[-1]] == rows
    assert list(results[:2]) == rows[:2]
    assert list(results[results.span == 5]) == list(results[[1, 2]]) == rows[1:]
    assert len(results[[]]) == 0
    assert ("seed" in results, "name" in results, rows[1] in results) == (True, False, True)
    assert pickle.loads(pickle.dumps(results)).selectivity.tolist() == [4**-5, 4**-5, 4**-4]
    with pytest.raises(IndexError, match="3 rows"):
        results[3]
    with pytest.raises(KeyError, match="columns"):
        results["sens"]


def test_some_rows_of_several_problems_are_observed_under_their_own():
    alignments = gpuseed.read_alignments(EXAMPLES / "ecoli-klebsiella.maf.gz")
    results = gpuseed.evaluate(SEEDS, [Problem(length=n) for n in (8, 10, 12)])
    every = list(gpuseed.observe(results, alignments))
    assert list(gpuseed.observe(results[1:][::3], alignments)) == every[1::3]


def test_a_range_is_taken_as_python_means_it():
    found = gpuseed.exhaustive_search(weight=2, span=range(3, 7, 2))
    assert sorted(found.seed) == ["#_#", "#___#"]
