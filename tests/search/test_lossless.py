import json
import math
import signal

import pytest

import gpuseed
from gpuseed import Problem, Target
from gpuseed.guarantees.tree import Tree
from gpuseed.search import lossless as lossless_search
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


@pytest.mark.kernels
@pytest.mark.parametrize("top", [None, 400])
def test_branches_that_split_and_are_interrupted_lose_and_repeat_nothing(
    monkeypatch, tmp_path, top
):
    whole = lossless(24, 2, weight=9, top=top)
    monkeypatch.setattr(lossless_search, "STEPS_PER_SECOND", 20_000)
    calls = []

    def progress(*_):
        calls.append(1)
        if len(calls) % 40 == 0:
            signal.raise_signal(signal.SIGINT)

    deepest = 0
    while True:
        try:
            resumed = lossless(24, 2, weight=9, top=top, checkpoint=tmp_path, progress=progress)
            break
        except KeyboardInterrupt:
            state = json.loads((tmp_path / "checkpoint.json").read_text())["state"]
            deepest = max([deepest, *map(len, state["branches"])])
            if state["branches"]:
                with pytest.raises(gpuseed.CheckpointError, match="done"):
                    gpuseed.merge([tmp_path])
    assert deepest > 4
    assert resumed.seed == whole.seed


def test_a_search_of_years_reports_and_is_forecast_at_once():
    problem = Problem(length=100, target=Target(max_mismatches=5))
    assert gpuseed.forecast_search(problem, goal="lossless", weight=27).candidates > 10**23

    def progress(done, total):
        signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        lossless(100, 5, weight=27, span=70, progress=progress)


def test_the_size_of_the_tree_is_estimated_from_a_sample():
    tree, roots = Tree(30, 2), [[13, span] for span in range(13, 31)]
    assert tree.size(roots, 200).nodes == pytest.approx(tree.size(roots, 10**9).nodes, rel=0.3)


def test_an_empty_result_says_why():
    assert "can leave too few hits" in lossless(25, 2, weight=13).verdict
    assert "each mismatch can spoil at least 20 in 25" in lossless(25, 2, weight=20).verdict
