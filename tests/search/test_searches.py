import math

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import gpuseed
from gpuseed import Model, Problem, Target
from support import brute, strategies
from support.commands import PATTERNHUNTER


@pytest.mark.parametrize(
    ("options", "seed", "value"),
    [
        ("-w 11 -s 11-22", PATTERNHUNTER[::-1], 0.467122),
        ("-w 9 -s 9-19 --model nt", "##_##_##____##_#", 0.525197),
        ("-w 9 --transitions 2 -s 10-14", "###_#__#@#_@##", 0.736570),
    ],
)
def test_searches_find_the_published_seeds(cli, options, seed, value):
    best = cli(f"search {options}").rows[0]
    assert (best["seed"], round(float(best["sensitivity"]), 6)) == (seed, value)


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


@pytest.mark.kernels
def test_dominant_seeds_are_the_best_over_their_ranges():
    found = gpuseed.exhaustive_search(Problem(length=32), weight=7, span=(7, 12), goal="dominant")
    assert len(found) == 10
    ranges = sorted((*ends, row["seed"]) for row in found for ends in row["best_identity"])
    assert [low for low, _, _ in ranges] + [1] == [0] + [high for _, high, _ in ranges]
    for low, high, seed in ranges:
        for identity in (
            low + 2e-6 if low else high / 2,
            high - 2e-6 if high < 1 else (1 + low) / 2,
        ):
            problem = Problem(model=Model.bernoulli(identity), length=32)
            assert gpuseed.exhaustive_search(problem, weight=7, span=(7, 12), top=1).seed == [seed]


@pytest.mark.parametrize("length", [12, 70])
def test_dominance_follows_its_definition(length):
    listed = [seed for seed in brute.listed_seeds(4, range(9)) if seed <= seed[::-1]]
    counts = np.array(
        gpuseed.evaluate(listed, Problem(length=length), polynomial=True)["counts"].tolist(),
        dtype=object,
    )
    expected = {
        s
        for s, mine in zip(listed, counts, strict=True)
        if not any((c >= mine).all() and (c > mine).any() for c in counts)
    }
    found = gpuseed.exhaustive_search(
        Problem(length=length), weight=4, span=(4, 8), goal="dominant"
    )
    assert set(found.seed) == expected


def lossless(length, mismatches, **shape):
    problem = Problem(length=length, target=Target(max_mismatches=mismatches))
    return gpuseed.exhaustive_search(problem, goal="lossless", **shape)


@pytest.mark.kernels
def test_the_known_lossless_seed_is_the_heaviest():
    assert lossless(25, 2, weight=12).seed == ["###_#__###_#__###_#"]
    none = lossless(25, 2, weight=13)
    assert (len(none), none.candidates) == (0, math.comb(24, 12))


def test_the_known_seed_for_five_mismatches_is_found():
    assert lossless(50, 5, weight=12, span=37).seed == ["#_#_#___#_____#_#_#___#_____#_#_#___#"]


@pytest.mark.kernels
@pytest.mark.parametrize(
    ("length", "mismatches", "musts", "transitions"),
    [
        (12, 2, 4, 0),
        (16, 2, 6, 0),
        (13, 1, 7, 0),
        (9, 2, 3, 0),
        (70, 10, 6, 0),
        (12, 2, 3, 1),
        (9, 0, 5, 0),
    ],
)
def test_pruning_keeps_exactly_the_lossless_seeds(length, mismatches, musts, transitions):
    listed = [
        seed for seed in brute.listed_seeds(musts, range(10), transitions) if seed <= seed[::-1]
    ]
    every = gpuseed.evaluate(
        listed, Problem(length=length, target=Target(max_mismatches=mismatches))
    )
    found = lossless(
        length, mismatches, weight=musts + transitions / 2, span=(1, 9), transitions=transitions
    )
    assert set(found.seed) == {row["seed"] for row in every if row["lossless"]} != set()


def test_lossless_seeds_need_no_automaton_and_top_takes_the_first():
    assert len(every := lossless(40, 1, weight=4, span=34)) > 100
    assert lossless(40, 1, weight=4, span=34, top=7).seed == every.seed[:7]
    assert (
        lossless(30, 1, weight=7, span=15, top=9).seed
        == lossless(30, 1, weight=7, span=15).seed[:9]
    )
    assert lossless(64, 1, weight=12, span=36, top=1).seed == ["#" * 11 + "_" * 24 + "#"]
