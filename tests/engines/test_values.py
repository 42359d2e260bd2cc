import math
import shlex
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given

import gpuseed
from gpuseed import Model, Problem
from gpuseed.engines.choice import choose_engine
from gpuseed.engines.values import score_seeds
from gpuseed.planning.plan import Plan
from gpuseed.seeds.packed import pack_seeds
from support import brute, strategies
from support.commands import PATTERNHUNTER, table

pytestmark = pytest.mark.filterwarnings("ignore:.*longer than the alignment")


def test_reference_values_hold(cli, backend):
    for row in table("reference_values.tsv"):
        (answer,) = cli(
            f"eval {row['options']} --backend {backend} -- {shlex.quote(row['seed'])}"
        ).rows
        for column in ("sensitivity", "miss"):
            assert math.isclose(float(answer[column]), float(row[column]), rel_tol=1e-9), row


def test_the_papers_seeds_have_their_recomputed_values(cli):
    for row in table("paper_best_seeds.tsv"):
        (value,) = cli(f"eval '{row['seed']}' {row['options']}").column("sensitivity", float)
        assert value == pytest.approx(float(row["recomputed"]), abs=1e-6)
        if row["model"] == "DT2":  # That table follows from the parameters printed for DT1.
            (value,) = cli(f"eval '{row['seed']}' --model dt1").column("sensitivity", float)
        if row["model"] != "DT1":
            assert value == pytest.approx(float(row["printed"]), abs=1.2e-4)


def test_any_rule_target_model_and_alphabet_agree_with_brute_force(backend):
    engine, reference = choose_engine(backend, 1), choose_engine("numpy", 1)

    @given(strategies.cases())
    def check(case):
        plan, seeds = Plan([case.problem]), pack_seeds(case.seeds)
        if (expected := brute.hit_and_miss(case)) is None:
            with pytest.raises(gpuseed.InputError, match=r"impossible|probability 0"):
                score_seeds(engine, plan, seeds)
            return
        np.testing.assert_allclose(score_seeds(engine, plan, seeds)[:, 0, :2], expected, rtol=1e-11)
        fixed = score_seeds(engine, plan, seeds, fixed_order=True)
        np.testing.assert_array_equal(fixed, score_seeds(reference, plan, seeds, fixed_order=True))

    check()


@given(strategies.cases())
def test_estimates_lie_near_brute_force(case):
    if expected := brute.hit_and_miss(case):
        results = gpuseed.evaluate(case.seeds, case.problem, estimate=10_000)
        hit = np.clip(np.array(expected)[:, 0], 0, 1)
        assert (
            abs(results.sensitivity - hit) <= 5 * np.sqrt(hit * (1 - hit) / 10_000) + 1e-9
        ).all()


def test_an_estimates_interval_covers_the_truth_as_often_as_it_says():
    runs = [
        gpuseed.evaluate("##_#", Problem(length=8), estimate=500, random_seed=n) for n in range(200)
    ]
    truth = sum(c * 0.7**m * 0.3 ** (8 - m) for m, c in enumerate([5, 25, 41, 27, 8, 1], 3))
    assert 180 <= sum(run["low"][0] <= truth <= run["high"][0] for run in runs) <= 198


@pytest.mark.parametrize(("identity", "span"), [(0.9, 1), (0.5, 256), (0.1, 299)])
def test_tiny_values_keep_their_precision(backend, identity, span):
    results = gpuseed.evaluate(
        "#" * span, Problem(model=Model.bernoulli(identity), length=299), backend=backend
    )
    if span == 1:
        assert results.miss[0] == pytest.approx((1 - identity) ** 299, rel=1e-9, abs=0)
    else:  # With no room for two separate runs, a run starts at column 0 or after a mismatch.
        expected = identity**span * (1 + (299 - span) * (1 - identity))
        assert results.sensitivity[0] == pytest.approx(expected, rel=1e-9, abs=0)


def test_the_numpy_engine_needs_no_extension():
    script = f"""
import sys
sys.modules["gpuseed.kernels._native"] = None
import gpuseed
results = gpuseed.evaluate("{PATTERNHUNTER}")
print(results.engine, round(results.sensitivity[0], 10))
print(gpuseed.exhaustive_search(weight=3).seed[0])
gpuseed.evaluate("#", backend="cpu")
"""
    done = subprocess.run([sys.executable, "-I", "-c", script], capture_output=True, text=True)
    assert done.stdout.split() == [
        "numpy",
        "0.4671220541",
        gpuseed.exhaustive_search(weight=3).seed[0],
    ]
    assert "the cpu engine cannot run" in done.stderr


@pytest.mark.parametrize("engine", ["numpy", pytest.param("cpu", marks=pytest.mark.kernels)])
def test_polynomials_count_the_words_that_are_hit(engine):
    def counts(seed, **problem):
        return gpuseed.evaluate(seed, Problem(**problem), polynomial=True, backend=engine)[
            "counts"
        ][0]

    assert counts("##_#", length=8) == [0, 0, 0, 5, 25, 41, 27, 8, 1]
    assert counts("#", length=200) == [0] + [math.comb(200, m) for m in range(1, 201)]
    assert counts("##", length=90) == [math.comb(90, m) - math.comb(91 - m, m) for m in range(91)]
    settings = {
        "length": 7,
        "rule": gpuseed.HitRule(hits=2),
        "target": gpuseed.Target(max_mismatches=3),
    }
    words = [word for word in brute.target_words(Problem(**settings)) if "h" not in word]
    hit = [word.count("1") for word in words if brute.is_hit("#_#,##", word, Problem(**settings))]
    assert counts("#_#,##", **settings) == [hit.count(matches) for matches in range(8)]
