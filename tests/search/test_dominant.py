import numpy as np
import pytest

import gpuseed
from gpuseed import Model, Problem
from support import brute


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
