import numpy as np

import gpuseed
from gpuseed import Model, Problem
from gpuseed.evaluation.order import best_first
from gpuseed.seeds.packed import pack_seeds
from gpuseed.seeds.rows import KEY, SeedRows


def test_true_ties_break_by_span_then_spelling():
    ranked = gpuseed.rank(["#_####__#_#", "####_#__#_#", "#" * 7], Problem(length=16)).seed
    assert ranked.index("#_####__#_#") == ranked.index("####_#__#_#") + 1
    assert gpuseed.rank(["#_#", "@#", "##"], Problem(model=Model.bernoulli(1))).seed == [
        "##",
        "@#",
        "#_#",
    ]


def test_ranking_stays_right_when_sensitivities_round_to_one():
    """As ties, they would go by span and then by spelling, which is the reverse."""
    best_first = ["#___#", "#_##", "####"]
    problem = Problem(model=Model.bernoulli(0.95), length=300)
    for top in (None, 3):
        ranked = gpuseed.rank(best_first[::-1], problem, top=top)
        assert ranked.seed == best_first
        assert ranked.sensitivity.tolist() == [1, 1, 1]


def test_noise_in_an_objectives_key_breaks_no_tie():
    values = np.array([[0.25, 0.75, -0.6], [0.5, 0.5, -0.3], [0.125, 0.875, -0.9]])
    keys = np.array([[0.1 + 0.2], [0.3], [0.31]])
    rows = SeedRows(pack_seeds(["#", "##", "###"]), values, measures={KEY: keys})
    assert best_first(rows).tolist() == [2, 1, 0]
