"""The overlap bound may drop a seed only if its true miss is worse than the one to beat."""

import math
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gpuseed
from gpuseed import Model, Problem
from gpuseed.automata.batch import seed_source
from gpuseed.engines.choice import choose_engine
from gpuseed.engines.cuda.cascade import Cascade, Listed
from gpuseed.engines.cuda.stream import Limits, Stream
from gpuseed.engines.screening import Cutoff
from gpuseed.kernels.extension import native
from gpuseed.planning.plan import Plan
from gpuseed.seeds.packed import as_matrix, pack_seeds, unpack_seeds
from gpuseed.seeds.space import Chunk, Space

pytestmark = pytest.mark.filterwarnings("ignore:.*longer than the alignment")

identities = st.sampled_from([0.05, 0.3, 0.5, 0.6, 0.7, 0.8, 0.9, 0.99]) | st.floats(0.4, 0.95)
models = st.builds(Model.bernoulli, identities)
models |= models.map(lambda model: model.with_indels(0.02))


def passing(seeds, task, shifts, log_miss, variant):
    source = seed_source(pack_seeds(seeds), task.table)
    length = len(task.chains[0].columns)
    return native.pass_overlap_bound(
        source, task.levels, length, shifts, log_miss, variant
    ).tolist()


@st.composite
def permuted_seeds(draw):
    letters = "#" * draw(st.integers(1, 44)) + "@" * draw(st.sampled_from([0, 0, 1, 4]))
    letters += "_" * draw(st.integers(1, 10))
    random = Random(draw(st.integers(0, 1000)))
    count = draw(st.sampled_from([1, 31, 33, 70]))
    return ["".join(random.sample(letters, len(letters))) for _ in range(count)]


@pytest.mark.kernels
@settings(max_examples=120)
@given(permuted_seeds(), models, st.integers(2, 50) | st.just(400), st.integers(1, 11))
def test_no_seed_is_dropped_at_its_own_miss_and_all_variants_agree(seeds, model, starts, shifts):
    span = len(seeds[0])
    problem = Problem(model=model, length=span + starts - 1)
    task = Plan([problem]).task(set(seeds[0]) & {"@"})
    shifts = min(shifts, span, 64 - span, starts - 1)
    log_misses = gpuseed.evaluate(seeds, problem).log10_miss * math.log(10)
    for log_miss in np.quantile(log_misses, [0, 0.5, 1], method="nearest"):
        kept, *others = (passing(seeds, task, shifts, log_miss, one) for one in native.variants())
        assert all(other == kept for other in others)
        assert set(np.flatnonzero(log_misses <= log_miss)) <= set(kept)


@pytest.mark.kernels
@pytest.mark.parametrize("variant", native.variants())
@pytest.mark.parametrize("seed", ["###_#__#_#__##_###", "##@_#__#@#_###", "#########_#"])
@pytest.mark.parametrize("p_indel", [0, 0.02])
def test_with_all_its_shifts_the_bound_is_the_sensitivity(variant, seed, p_indel):
    problem = Problem(length=len(seed) + 8, p_indel=p_indel)
    task = Plan([problem]).task(set(seed) & {"@"})
    hit = gpuseed.evaluate(seed, problem).sensitivity[0]
    assert passing([seed], task, 8, math.log1p(-hit), variant) == [0]
    assert passing([seed], task, 8, math.log1p(-hit * 1.005), variant) == []


@given(
    models,
    st.sampled_from([24, 40, 64, 100, 300]),
    st.sampled_from([(14, 18, 0), (24, 27, 0), (6, 15, 0), (7, 11, 1), (6, 9, 2)]),
    st.sampled_from([1, 10, 100]),
    st.sampled_from([(1, 1), (2, 3)]),
)
def test_a_search_and_a_top_equal_the_plain_ranking(model, length, shape, top, shard):
    problem = Problem(model=model, length=length)
    weight, longest, transitions = shape
    weight += transitions % 2 / 2
    space = Space.of(problem.alphabet, weight, (1, longest), transitions)
    whole = Chunk(0, space.size, shard[0] - 1, shard[1]).within(0, space.size)
    listed = space.seeds(whole.indices())
    plain = gpuseed.rank(unpack_seeds(listed), problem)
    assert gpuseed.rank(unpack_seeds(listed), problem, top=top).seed == plain.seed[:top]
    arguments = {"weight": weight, "span": (1, longest), "transitions": transitions, "shard": shard}
    unpruned = gpuseed.exhaustive_search(problem, **arguments, top=10**6)
    assert gpuseed.exhaustive_search(problem, **arguments, top=top).seed == unpruned.seed[:top]


@pytest.mark.kernels
@pytest.mark.parametrize("p_indel", [0, 0.01])
@pytest.mark.parametrize(("weight", "span"), [(9, 14), (12, 15), (20, 26), (34, 41), (58, 63)])
def test_masks_name_the_seeds_and_mirror_images_that_numpy_does(weight, span, p_indel):
    """With room for all, a shortlist is the enumeration. Short alignments keep automata small."""
    plan = Plan([Problem(length=2, p_indel=p_indel)])
    space = Space.of(plan.alphabet, weight, span)
    for start, shards in ((0, 1), (space.size // 2, 1), (0, max(1, space.size // 900))):
        chunk = Chunk(start, start + 900, 0, shards).within(0, space.size)
        arguments = (space, chunk, plan.task(()), Cutoff(1000))
        cpu, reference = (
            choose_engine(name).shortlist_chunk(*arguments) for name in ("cpu", "numpy")
        )
        assert cpu.tolist() == reference.tolist()


@pytest.mark.parametrize("transitions", [0, 1])
def test_the_cuda_cascade_keeps_what_the_cpu_keeps(new_gpu, transitions):
    problem = Problem(length=40)
    space = Space.of(problem.alphabet, 14 + transitions / 2, 20, transitions)
    seeds = space.seeds(np.linspace(0, space.size - 1, 300).astype(np.int64))
    task = Plan([problem]).task(space.letters)
    bound = gpuseed.rank(unpack_seeds(seeds), problem).sensitivity[20]
    device = new_gpu().device()
    with device:
        rows = device.upload(np.arange(300, dtype=np.int32))
        listed = Listed(device.upload(as_matrix(seeds)), 20, rows, 300)
        counts = device.upload(np.array([300, 0, 0, 0], np.int32))
        cascade = Cascade(Stream(device, Limits.of(device)))
        kept = cascade.thin(listed, counts, task, Cutoff(1, bound=bound))
    expected = set(range(300))
    for shifts in (4, 8, 12):
        expected &= set(passing(unpack_seeds(seeds), task, shifts, math.log1p(-bound), "portable"))
    assert set(kept.rows[: kept.size].tolist()) == expected
    assert 20 < kept.size < 100


@pytest.mark.kernels
@settings(max_examples=150)
@given(
    st.lists(st.text("###@__", min_size=2, max_size=14), min_size=2, max_size=8),
    st.floats(0.8, 0.99),
    st.integers(30, 250),
)
def test_a_slow_decay_drops_no_seed_at_its_own_miss(seeds, identity, length):
    problem = Problem(identity=identity, length=length)
    task = Plan([problem]).task(set("".join(seeds)) & {"@"})
    source = seed_source(pack_seeds(seeds), task.table)
    misses = gpuseed.evaluate(seeds, problem).miss
    for miss in misses:
        cutoff = (100, True, miss * (1 + 1e-8) + 1e-300, 1, math.inf, True)
        rows, _ = native.screen(source, task.native_chains[0], cutoff, None, native.variants()[0])
        assert set(np.flatnonzero(misses <= miss)) <= set(rows)


def test_a_slow_decay_drops_a_seed_that_blocks_of_starts_cannot():
    problem = Problem(identity=0.9, length=150)
    task = Plan([problem]).task(())
    seed = "###_#__#_#__##_###"
    cutoff = (1, True, 0.97 * gpuseed.evaluate(seed, problem).miss[0], 1, math.inf, True)
    source = seed_source(pack_seeds([seed]), task.table)
    assert not len(native.screen(source, task.native_chains[0], cutoff, None, "portable")[0])
