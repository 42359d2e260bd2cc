import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gpuseed
from gpuseed.engines.host.cpu import CpuEngine
from gpuseed.engines.host.reference import ReferenceEngine
from gpuseed.engines.screening import Cutoff
from gpuseed.planning.plan import Plan
from gpuseed.seeds.alphabet import DNA
from gpuseed.seeds.packed import unpack_seeds
from gpuseed.seeds.space import Chunk, Space
from support import brute


@given(st.integers(1, 5), st.integers(0, 2), st.booleans(), st.integers(1, 4))
def test_shards_list_every_candidate_once(musts, transitions, symmetric, shards):
    expected = [
        s
        for s in brute.listed_seeds(musts, range(1, 9), transitions)
        if s == s[::-1] or not symmetric
    ]
    shape = (DNA, musts + transitions / 2, (1, 8), transitions, None, symmetric)
    if not expected:
        with pytest.raises(gpuseed.InputError, match="there is no"):
            Space.of(*shape)
        return
    space = Space.of(*shape)
    chunks = [
        Chunk(0, Chunk(0, 0, n, shards).position_of(space.size), n, shards) for n in range(shards)
    ]
    listed = [seed for chunk in chunks for seed in unpack_seeds(space.seeds(chunk.indices()))]
    assert sorted(listed) == sorted(expected)
    assert all(map(space.holds, listed))


@pytest.mark.kernels
def test_indices_past_32_bits_name_the_same_seeds_in_the_kernels():
    space, engine = Space.of(DNA, 60, (60, 70)), CpuEngine(1)
    assert space.size == math.comb(69, 10) > 2**32
    task, chunk = (
        Plan([gpuseed.Problem(length=90, rule=gpuseed.HitRule(step=2))]).task(()),
        Chunk(2**38, 2**38 + 40),
    )
    seeds = space.seeds(chunk.indices())
    best = seeds[np.argmax(engine.score(seeds, task)[:, 0, 0])]
    assert best in (kept := engine.shortlist_chunk(space, chunk, task, Cutoff(1)))
    assert len(kept) < 20


def test_a_space_too_large_to_index_is_refused():
    with pytest.raises(gpuseed.LimitError, match="too many candidates"):
        gpuseed.exhaustive_search(gpuseed.Problem(length=200), weight=50, span=(50, 200))


@given(st.integers(2, 300), st.integers(0, 2), st.integers(0, 1), st.integers(0, 2**40))
def test_all_engines_take_the_same_seed_of_a_mirror_pair(musts, transitions, tolerance, place):
    space = Space.of(DNA, musts + transitions / 2, musts + transitions + 3, transitions)
    rule = gpuseed.HitRule(tolerate_transitions=tolerance)
    task = Plan([gpuseed.Problem(length=1, rule=rule)]).task(space.letters)
    chunk = Chunk(place % space.size, min(place % space.size + 50, space.size))
    ours, plain = (
        e.shortlist_chunk(space, chunk, task, Cutoff(50))
        for e in (CpuEngine(1), ReferenceEngine(1))
    )
    assert ours.tolist() == plain.tolist()
