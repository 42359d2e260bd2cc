import pytest

import gpuseed
from gpuseed import Problem

PROBLEMS = [Problem(length=32), Problem(length=32, model=gpuseed.load_model("dt2"))]
SHAPE = {"weight": 7, "transitions": 2, "span": (8, 13)}


def respellings(spaced, weight):
    """The seeds with two @ that it becomes when some # are weakened, and some jokers are not."""
    padded = f"_{spaced}_"
    for first in range(len(padded)):
        for second in range(first):
            letters = list(padded)
            letters[first] = letters[second] = "@"
            seed = "".join(letters).strip("_")
            if seed.count("#") == weight - 1 and len(seed) <= SHAPE["span"][1]:
                yield seed


@pytest.mark.slow
@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("random_seed", range(2))
def test_a_small_budget_beats_the_best_spaced_seeds_and_all_their_respellings(problem, random_seed):
    spaced = [gpuseed.exhaustive_search(problem, weight=w, span=(7, 13), top=1) for w in (7, 8)]
    rivals = [seed for best in spaced for seed in [*best.seed, *respellings(best.seed[0], 7)]]
    found = gpuseed.design(problem, **SHAPE, evaluations=2000, random_seed=random_seed)
    assert found.sensitivity[0] >= gpuseed.evaluate(rivals, problem).sensitivity.max() - 1e-12
    assert not found.optimal[0]


@pytest.mark.slow
@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_budget_of_the_exhaustive_search_gives_its_optimum(problem):
    best = gpuseed.exhaustive_search(problem, **SHAPE, top=1)
    for budget in ({"evaluations": best.candidates + 1}, {"seconds": 1000}):
        found = gpuseed.design(problem, **SHAPE, **budget)
        assert found.miss[0] == pytest.approx(best.miss[0], rel=1e-12)
        assert found.optimal[0]
