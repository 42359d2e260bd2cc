"""The launches that are planned for a real card's limits."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from gpuseed import Problem, load_model
from gpuseed.engines.cuda.stream import CAPACITIES, LAUNCH_TERMS, Limits
from gpuseed.engines.cuda.sweeps import groups
from gpuseed.engines.cuda.tensors import Tensor
from gpuseed.planning.plan import Plan

A100 = Limits(108, 163 * 1024, LAUNCH_TERMS, CAPACITIES)
PROBLEMS = [Problem(), Problem(length=20_000), Problem(model=load_model("nt"))]
CHAINS = [Plan([problem]).task(()).chains[0] for problem in PROBLEMS]


@given(
    st.lists(st.integers(0, 18).flatmap(lambda bits: st.integers(0, 2**bits)), min_size=1),
    st.sampled_from([1, 200]),
    st.sampled_from(CHAINS),
    st.sampled_from([4, 8]),
)
def test_launches_cover_every_automaton_and_column_within_the_limits(
    sizes, copies, chain, itemsize
):
    sizes = np.repeat(np.array(sizes[:8], np.int32), copies)
    tensor = Tensor(*[None] * 6, 2**18, 2, sizes)
    planned = groups(tensor, chain, itemsize, A100, 1 << 32)
    assert sorted(slot for one in planned for slot in one.slots) == list(np.flatnonzero(sizes))
    edges = np.cumsum([0, *(len(layer.source) for layer in chain.layers)])
    edges_before = np.cumsum(np.append(0, np.diff(edges)[chain.columns]))
    for group in planned:
        assert sizes[group.slots].max() <= group.stride <= max(2 * sizes[group.slots].min(), 512)
        assert group.shape.shared_bytes <= A100.shared_bytes
        firsts, lasts = np.array(group.stretches).T
        assert [len(chain.columns), *firsts] == [*lasts, 0]
        rounds = -(-len(group.slots) // A100.processors)
        terms = rounds * group.stride * (edges_before[lasts] - edges_before[firsts])
        assert ((terms <= LAUNCH_TERMS) | (lasts - firsts == 1)).all()
