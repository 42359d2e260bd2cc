import numpy as np
import pytest
from hypothesis import given

import gpuseed
from gpuseed import Model, Problem
from support import brute, strategies

pytestmark = pytest.mark.filterwarnings("ignore:.*longer than the alignment")


def test_several_problems_at_once_equal_separate_runs(backend):
    problems = [
        Problem(model=Model.bernoulli(p / 12), length=n) for n in (9, 20) for p in range(1, 12)
    ]
    together = gpuseed.evaluate(["##_#", "#@_#"], problems, backend=backend).sensitivity
    apart = [
        gpuseed.evaluate(seed, problem).sensitivity[0]
        for seed in ("##_#", "#@_#")
        for problem in problems
    ]
    np.testing.assert_allclose(together, apart, rtol=1e-12)


def test_compiled_seeds_serve_any_model(backend):
    seeds = ["##_#", "#@#,#__##", "#" * 11, "#_____#"]
    compiled = gpuseed.compile_seeds(seeds)
    for problem in (Problem(length=8), Problem(model=gpuseed.load_model("nt"), length=20)):
        values = gpuseed.evaluate(compiled, problem, backend=backend).miss
        np.testing.assert_allclose(values, gpuseed.evaluate(seeds, problem).miss, rtol=1e-12)
    with pytest.raises(gpuseed.InputError, match="another hit rule"):
        gpuseed.evaluate(compiled, Problem(rule=gpuseed.HitRule(hits=2)))


def test_a_users_own_automaton_is_evaluated(backend):
    edges = [("wait", "1", "wait"), ("wait", "0", "wait"), ("wait", "h", "seen")]
    results = gpuseed.evaluate(
        gpuseed.Automaton(edges, "wait", ["seen"]), Problem(length=10), backend=backend
    )
    assert results.miss[0] == pytest.approx(0.85**10)


def test_no_seeds_give_no_rows(backend):
    assert (
        len(gpuseed.evaluate([], backend=backend))
        == len(gpuseed.rank([], top=3, backend=backend))
        == 0
    )


@pytest.mark.kernels
@given(strategies.cases())
def test_a_seed_is_lossless_or_misses_the_alignment_shown(case):
    problem = case.problem
    if problem.target.max_mismatches is not None and brute.hit_and_miss(case):
        words = brute.target_words(problem)
        for row in gpuseed.evaluate(case.seeds, problem):
            missed = {
                "".join(word) for word in words if not brute.is_hit(row["seed"], word, problem)
            }
            assert row["missed"] in missed if missed else row["lossless"]


def test_lossless_is_not_decided_by_rounding():
    problem = Problem(model=Model.bernoulli(1), length=25, target=gpuseed.Target(max_mismatches=3))
    (row,) = gpuseed.evaluate("###_#__###_#__###_#", problem)
    assert (row["miss"], row["lossless"]) == (0, False)


def test_a_seed_too_large_for_a_selectivity_leaves_the_others_theirs():
    results = gpuseed.evaluate(["##", "k40", "#"], estimate=10, max_states=10)
    np.testing.assert_array_equal(results["selectivity"], [1 / 16, np.nan, 1 / 4])
