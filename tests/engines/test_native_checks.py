"""The extension must refuse arrays that would make it read out of bounds."""

import contextlib
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gpuseed
from gpuseed.automata.batch import seed_source
from gpuseed.kernels.extension import native
from gpuseed.planning.fused_steps import fuse
from gpuseed.planning.plan import Plan
from gpuseed.seeds.packed import pack_seeds
from gpuseed.seeds.space import Space

pytestmark = pytest.mark.kernels
TASK = Plan([gpuseed.Problem(model=gpuseed.load_model("nt"), length=9)]).task(())
SPACE = Space.of(gpuseed.Problem().alphabet, 4, (4, 7))
SPELLING = np.frombuffer(SPACE.symbols, np.uint8)


@pytest.mark.parametrize(
    "call",
    [
        lambda: native.batch_source(np.full((1, 2, 2), 2, np.int32), np.array([2], np.int32), 9),
        lambda: native.batch_source(np.zeros((1, 2, 2), np.int32), np.array([3], np.int32), 9),
        lambda: native.seed_source(np.full((1, 3), 200, np.uint8), TASK.table.native_rule),
        lambda: native.make_space(SPACE.table() + np.uint64(1), SPELLING, False),
        lambda: native.range_source(
            native.make_space(SPACE.table(), SPELLING, False),
            TASK.table.native_rule,
            0,
            999,
            0,
            1,
            False,
        ),
        lambda: native.score(
            seed_source(pack_seeds(["#,,#"]), TASK.table), TASK.native_chains, "portable"
        ),
        lambda: native.score(seed_source(pack_seeds(["#"]), TASK.table), TASK.native_chains, "mmx"),
        lambda: native.sum_unbounded(
            seed_source(pack_seeds(["#"]), TASK.table), TASK.native_chains[0], True, [10]
        ),
        lambda: native.lossless([[5, 4, 1, 2]], 20, 1, 10, 10),
        lambda: native.lossless([[5, 9, 1, 8]], 20, 1, 10, 10),
        lambda: native.worst_case(["##"], (9, 10, 1, 0, "#", "#"), False, 0, 10),
        lambda: native.find_missed([""], (9, 1, 1, 0, "#", "#"), 10),
        lambda: native.periodic_blocks(5, 2, 9, [32], 1, 10, 1),
        lambda: native.anneal(
            ["##"], [1], ("_", "#", 1, 5, 1, False), (9, np.ones(129), 0), 1, 1, 1
        ),
    ],
)
def test_bad_arrays_are_refused(call):
    with pytest.raises(ValueError, match=r"bad|ASCII|range|no such"):
        call()


@pytest.mark.parametrize(
    "edges", [[[0, 0]], [[0], [1]], [[0, 1], [1, 0]], [[0, 0], [2, 0]], [[0, 0], [-1, 0]]]
)
def test_a_bad_tracker_is_refused(edges):
    def tracker(spans):
        return np.array(edges, np.int32)

    tracker.one_hit_is_enough = False
    source = seed_source(pack_seeds(["##"]), replace(TASK.table, trackers=tracker, is_plain=False))
    with pytest.raises(ValueError, match="bad tracker"):
        native.score(source, TASK.native_chains, "portable")


@settings(max_examples=300)
@given(
    st.sampled_from([0, 1, 2, 3, 4, 7]),
    st.integers(0, 999),
    st.sampled_from([-1, 0, 1, 3, 40, 2**31 - 1]),
)
def test_a_damaged_chain_is_refused_or_stays_in_bounds(which, place, value):
    parts = [
        *map(np.copy, TASK.chains[0].flat),
        np.zeros(0),
        *map(np.copy, fuse(TASK.chains[0])[:2]),
        4,
        np.zeros(0),
    ]
    parts[which].flat[place % parts[which].size] = value
    with contextlib.suppress(ValueError):
        chain, source = (
            native.make_chain(2, *parts),
            seed_source(pack_seeds(["##_#"]), TASK.table),
        )
        assert native.score(source, [chain], "portable").shape == (1, 1, 2)
        assert native.sum_unbounded(source, chain, True, [3, 9]).shape == (1, 2, 2)
        cutoff = (1, False, np.nan, 1, 0, True)
        assert len(native.screen(source, chain, cutoff, None, "portable")[0]) <= 1
