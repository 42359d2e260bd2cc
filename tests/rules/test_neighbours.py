from collections import Counter
from itertools import product
from math import prod

import numpy as np
import pytest
from programs import homologues, share_found

import gpuseed
from gpuseed import HitRule, LimitError, Problem
from support.commands import needs
from support.proteins import PAIRS, pair_chances

LENGTH = 4


def chances_of_scores(chances, matrix):
    by_score = Counter()
    for pair, score in zip(PAIRS, gpuseed.load_matrix(matrix).scores, strict=True):
        by_score[score] += chances[pair]
    return by_score


def brute_force(seed, length, by_score, threshold, hits=1):
    total = 0
    for word in product(by_score, repeat=length):
        scores = [
            sum(word[start + at] for at, letter in enumerate(seed) if letter == "#")
            for start in range(length - len(seed) + 1)
        ]
        if sum(score >= threshold for score in scores) >= hits:
            total += prod(by_score[score] for score in word)
    return total


@pytest.mark.parametrize(
    ("seed", "rule"),
    [
        ("###", HitRule(neighbours=11)),
        ("#_#", HitRule(neighbours=7, hits=2)),
        ("##", HitRule(neighbours=-1, hits=3)),
        ("##", HitRule(neighbours=9, seed_matrix="vtml80")),
    ],
)
def test_exact_values_estimates_and_selectivity_are_those_of_brute_force(seed, rule):
    problem = Problem(identity=0.4, length=LENGTH, rule=rule)
    matrix = rule.seed_matrix or "blosum62"
    by_score = chances_of_scores(pair_chances(0.4), matrix)
    expected = brute_force(seed, LENGTH, by_score, rule.neighbours, rule.hits)
    (row,) = gpuseed.evaluate(seed, problem)
    assert row["sensitivity"] == pytest.approx(expected, rel=1e-10)
    estimated = gpuseed.evaluate(seed, problem, estimate=40_000).sensitivity[0]
    assert estimated == pytest.approx(expected, abs=0.01)
    by_chance = chances_of_scores(
        dict(zip(PAIRS, problem.alphabet.background, strict=True)), matrix
    )
    assert row["selectivity"] == pytest.approx(
        brute_force(seed, len(seed), by_chance, rule.neighbours)
    )


def test_a_seed_too_large_for_an_automaton_is_estimated_unless_exact_was_asked_for():
    problem = Problem(aligner="mmseqs2", length=60, identity=0.35)
    (row,) = gpuseed.evaluate(problem=problem)
    assert row["estimate"]
    assert row["high"] - row["low"] < 0.006
    with pytest.raises(LimitError):
        gpuseed.evaluate(problem=problem, max_states=10_000)


@pytest.mark.parametrize(
    ("seed", "rule"), [("k6", HitRule()), ("k3", HitRule(neighbours=11, seed_matrix="vtml80"))]
)
def test_convert_refuses_what_blastp_would_not_do(seed, rule):
    with pytest.raises(gpuseed.InputError, match="cannot use"):
        gpuseed.convert(seed, "blastp", rule=rule)


def test_only_equal_words_reach_the_threshold_of_blastp_short():
    common = {"length": 12, "identity": 0.4}
    scores = np.reshape(gpuseed.load_matrix("pam30").scores, (20, 20))
    assert scores.max() + scores[~np.eye(20, dtype=bool)].max() < 16
    ours = gpuseed.evaluate(problem=Problem(aligner="blastp:blastp-short", **common))
    plain = gpuseed.evaluate("##", Problem(rule=HitRule(hit_window=14), **common))
    assert ours.sensitivity == pytest.approx(plain.sensitivity)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("aligner", "length", "identity"),
    [
        pytest.param("blastp", 30, 0.25, marks=needs("blastp")),
        pytest.param("mmseqs2:s1", 60, 0.6, marks=needs("mmseqs")),
    ],
)
def test_the_real_program_finds_about_the_share_that_we_predict(aligner, length, identity):
    problem = Problem(aligner=aligner, length=length, identity=identity)
    pairs = list(homologues(problem, 1000, np.random.default_rng(0)))
    (predicted,) = gpuseed.evaluate(problem=problem, estimate=20_000).sensitivity
    assert 0.3 < predicted < 0.7
    assert share_found(problem, pairs) == pytest.approx(predicted, abs=0.05)
