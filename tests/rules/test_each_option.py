"""Each option of HitRule on its own, on alignments long enough to show an error of one column."""

from dataclasses import replace
from functools import cache
from itertools import product

import pytest

import gpuseed
from gpuseed import HitRule, Problem
from gpuseed.planning.plan import Plan
from gpuseed.rules.condition import Symmetry
from gpuseed.rules.hit_rule import OPTIONS
from support import brute

# Every option must be in one of these. Choose values that matter at the spans and length below.
EXAMPLES = [
    {"hits": 3},
    {"coverage": 6},
    {"step": 3},
    {"step": 4, "phase": 1},
    {"step": 3, "phase": "any"},
    {"tolerate_transitions": 1},
    {"letter_scores": {"#": (2, 1, -1)}, "threshold": 5},
    {"hit_window": 5},
    {"hit_distance": (2, 4)},
    {"hit_distance": (0, 1)},
    {"scaled": 3},
    {"syncmer": 1},
    {"syncmer": (2, 2), "hits": 2},
]
SAMPLED = {"minimizer", "sequences"}  # test_minimizers.py has their twins.
FOR_PROTEINS = {"neighbours", "seed_matrix"}  # test_neighbours.py has theirs.
LENGTH, IDENTITY = 11, 0.6
SEEDS = ["###", "##_#", "#_#__#", "###,#_#__#", "##_#,#__##"]
each_example = pytest.mark.parametrize("number", range(len(EXAMPLES)), ids=list(map(str, EXAMPLES)))


def problem_of(number):
    """All its mismatches are transitions, which keeps the alignments few."""
    rule = HitRule(**EXAMPLES[number])
    return Problem(identity=IDENTITY, p_transition=1 - IDENTITY, length=LENGTH, rule=rule)


@cache
def truth(number, seed):
    problem, total = problem_of(number), 0
    for word in product("1h", repeat=LENGTH):
        chance = IDENTITY ** word.count("1") * (1 - IDENTITY) ** word.count("h")
        total += chance * brute.share_found(seed, word, problem)
    return total


def test_every_option_has_an_example():
    covered = {name for example in EXAMPLES for name in example}
    assert covered | SAMPLED | FOR_PROTEINS == set(OPTIONS)


@each_example
def test_exact_values_and_estimates_are_those_of_the_twin(number):
    problem, expected = problem_of(number), [truth(number, seed) for seed in SEEDS]
    assert gpuseed.evaluate(SEEDS, problem).sensitivity == pytest.approx(expected, rel=1e-11)
    estimates = gpuseed.evaluate(SEEDS, problem, estimate=40_000).sensitivity
    assert estimates == pytest.approx(expected, abs=0.01)
    plain = gpuseed.evaluate(SEEDS, replace(problem, rule=HitRule())).sensitivity
    assert plain != pytest.approx(expected)


@each_example
def test_a_rule_is_as_symmetric_as_it_claims(number):
    claim = Plan([problem_of(number)]).symmetry
    for seed in SEEDS:
        if claim >= (Symmetry.FAMILIES if "," in seed else Symmetry.SEEDS):
            assert truth(number, seed) == pytest.approx(truth(number, seed[::-1]), rel=1e-11)
