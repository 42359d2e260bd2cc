import numpy as np
from hypothesis import example, given, settings
from hypothesis import strategies as st

import gpuseed
from gpuseed import Model, Problem
from support import brute, strategies


def test_the_front_holds_each_weights_best_unless_a_heavier_seed_is_as_good():
    front = gpuseed.exhaustive_search(
        Problem(length=20), weight=(3, 6), span=(3, 10), goal="pareto"
    )
    assert front.seed == [
        gpuseed.rank(brute.listed_seeds(w, range(11)), Problem(length=20)).seed[0]
        for w in range(3, 7)
    ]
    assert front["selectivity"].tolist() == [4.0**-w for w in range(3, 7)]
    certain = gpuseed.exhaustive_search(
        Problem(model=Model.bernoulli(1)), weight=(3, 6), goal="pareto"
    )
    assert certain.seed == ["######"]


@settings(max_examples=40)
@given(strategies.score_rows("1h0"), strategies.score_rows("1h0"), st.integers(0, 8), st.booleans())
@example([2, 0, -1], [1, 0, -1], 7, True)
def test_the_front_of_vector_seeds_is_that_of_all_candidates(must, joker, threshold, both):
    scores = {"#": must, "_": joker} if both else {"#": must}
    problem = Problem(length=12, rule=gpuseed.HitRule(letter_scores=scores, threshold=threshold))

    def points(results):
        logs = np.maximum(results.log10_miss, -1e9)
        return set(zip(logs.round(9), results["selectivity"].round(12), strict=True))

    listed = [seed for weight in (2, 3, 4) for seed in brute.listed_seeds(weight, range(8))]
    every = points(gpuseed.evaluate(listed, problem))
    beaten = {a for a in every for b in every if a != b and b[0] <= a[0] and b[1] <= a[1]}
    front = gpuseed.exhaustive_search(problem, weight=(2, 4), span=(2, 7), goal="pareto")
    assert (points(front), len(front)) == (every - beaten, len(every - beaten))
