import gpuseed
from gpuseed import Model, Problem


def test_true_ties_break_by_span_then_spelling():
    ranked = gpuseed.rank(["#_####__#_#", "####_#__#_#", "#" * 7], Problem(length=16)).seed
    assert ranked.index("#_####__#_#") == ranked.index("####_#__#_#") + 1
    assert gpuseed.rank(["#_#", "@#", "##"], Problem(model=Model.bernoulli(1))).seed == [
        "##",
        "@#",
        "#_#",
    ]


def test_ranking_stays_right_when_sensitivities_round_to_one():
    ranked = gpuseed.rank(
        ["####", "##", "###"], Problem(model=Model.bernoulli(0.95), length=300), top=3
    )
    assert ranked.seed == ["##", "###", "####"]
    assert ranked.sensitivity.tolist() == [1, 1, 1]
