import math

import pytest

import gpuseed
from gpuseed import Problem, Target
from support import brute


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
