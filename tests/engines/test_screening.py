"""Single precision, early bounds and mirror pairs must never change a ranking."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gpuseed
from gpuseed import HitRule, Model, Problem, Target
from gpuseed.automata.batch import seed_source
from gpuseed.engines.choice import choose_engine
from gpuseed.engines.screening import Cutoff, single_margin
from gpuseed.engines.values import seed_values
from gpuseed.evaluation.order import best_first, cutoff_for
from gpuseed.kernels.extension import native
from gpuseed.planning.plan import Plan
from gpuseed.seeds.alphabet import iupac
from gpuseed.seeds.packed import pack_seeds
from gpuseed.seeds.rows import SeedRows
from support import brute, strategies

pytestmark = pytest.mark.filterwarnings("ignore:.*longer than the alignment")

identities = st.sampled_from([0, 1e-30, 1e-6, 0.01, 0.3, 0.5, 0.7, 0.9, 0.999, 1 - 1e-12, 1])
models = identities.map(Model.bernoulli) | st.sampled_from([*strategies.MODELS.values()])
models |= models.map(lambda model: model.with_indels(0.03))
lengths = st.integers(1, 40) | st.sampled_from([64, 127, 300, 1200])
seeds = st.text("###@__", min_size=1, max_size=10) | st.text("#_", min_size=1, max_size=10)


def screen(source, task, miss, bound, variant="portable"):
    """With no cascade, and a margin so wide that only a proof drops a row."""
    cutoff = (1000, miss, bound, 1, math.inf, True)
    return native.screen(source, task.native_chains[0], cutoff, None, variant)


@pytest.mark.slow
def test_a_shortlist_holds_the_true_top_even_at_the_tightest_bound(backend):
    engine, reference = choose_engine(backend, 1), choose_engine("cpu", 1)

    @settings(max_examples=15 if backend in ("cuda", "numpy") else 200)
    @given(models, lengths, st.lists(seeds, min_size=2, max_size=14), st.integers(1, 14))
    def check(model, length, listed, top):
        spelled = pack_seeds(listed)
        task = Plan([Problem(model=model, length=length)]).task(set("".join(listed)) & {"@"})
        found = SeedRows(spelled, seed_values(reference, spelled, task)[:, 0])
        best = best_first(found, top)
        for cutoff in (cutoff_for(found.take(best), top), Cutoff(top), Cutoff(top, True)):
            assert set(best) <= set(engine.shortlist(spelled, task, cutoff))

    check()


@pytest.mark.kernels
@pytest.mark.parametrize("variant", native.variants())
@pytest.mark.parametrize("rule", [HitRule(), HitRule(hits=2), HitRule(hits=5)])
@given(
    models, lengths, st.lists(seeds | strategies.families, min_size=1, max_size=5), st.booleans()
)
def test_screened_values_lie_within_the_margin(variant, rule, model, length, listed, miss):
    task = Plan([Problem(model=model, length=length, rule=rule)]).task(set("".join(listed)) & {"@"})
    source = seed_source(pack_seeds(listed), task.table)
    _, rough = screen(source, task, miss, math.nan, variant)
    exact = native.score(source, task.native_chains, variant)[:, 0, int(miss)]
    factor, slack = single_margin(task.chains[0])
    assert (rough <= exact * math.sqrt(factor) + slack).all()
    assert (exact <= rough * math.sqrt(factor) + slack).all()


def test_the_early_bound_drops_poor_seeds_but_needs_nested_letters():
    task = Plan([Problem()]).task(())
    source = seed_source(pack_seeds(["#" * 11, "###_#__#_#__##_###"]), task.table)
    assert screen(source, task, False, 0.467)[0].tolist() == [1]
    task = Plan([Problem(model=gpuseed.load_model("nt"))]).task(())
    source = seed_source(pack_seeds(["#" * 9, "##_##_##____##_#"]), task.table)
    assert screen(source, task, False, 0.525)[0].tolist() == [1]
    pairs = Problem(model=Model.bernoulli(probabilities={"AA": 0.5, "CC": 0.5}), alphabet=iupac())
    assert not Plan([pairs]).task("AC").table.is_nested


ASYMMETRIC_TARGET = gpuseed.Automaton(
    [(at, a, at + 1) for at in range(9) for a in "1h0"[: 1 if at < 2 else 3]], 0, [9]
)
PROBLEMS = {
    "bernoulli": (Problem(length=16), True),
    "low": (Problem(model=Model.bernoulli(1e-9), length=30), True),
    "high": (Problem(model=Model.bernoulli(0.9999), length=40), True),
    "certain": (Problem(model=Model.bernoulli(1), length=12), True),
    "hits": (Problem(length=16, rule=HitRule(hits=2, coverage=6)), True),
    "homogeneous": (Problem(length=14, target=Target(homogeneous=True)), True),
    "any frame": (
        Problem(
            model=Model.codon([{"111": 0.4, "110": 0.3, "1h1": 0.2, "00h": 0.1}], any_frame=True),
            length=14,
        ),
        True,
    ),
    "gaps": (Problem(length=24, p_indel=0.05), True),
    "two hits": (Problem(length=24, rule=HitRule(hits=2)), True),
    "window": (Problem(length=20, p_indel=0.02, rule=HitRule(hit_window=9, hits=4)), False),
    "distance": (Problem(length=20, rule=HitRule(hit_distance=(3, 8), scaled=2)), True),
    "step": (Problem(length=14, rule=HitRule(step=3), target=Target(homogeneous=True)), False),
    "codons": (Problem(model=gpuseed.load_model("nt"), length=16), False),
    "automaton": (Problem(target=Target(automaton=ASYMMETRIC_TARGET)), False),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", PROBLEMS)
def test_a_search_equals_the_ranking_of_a_written_list(backend, name):
    problem, symmetric = PROBLEMS[name]
    for musts, spans, transitions in ((4, range(4, 8), 0), (3, range(4, 6), 1)):
        listed = brute.listed_seeds(musts, spans, transitions)
        ranked = gpuseed.rank(listed, problem, backend="numpy")
        value = dict(zip(ranked.seed, ranked.miss, strict=True))
        assert symmetric == all(math.isclose(value[s], value[s[::-1]]) for s in listed)
        expected = [seed for seed in ranked.seed if not symmetric or seed <= seed[::-1]]
        shape = {
            "weight": musts + transitions / 2,
            "span": (spans[0], spans[-1]),
            "transitions": transitions,
        }
        for top in (2, 1000):
            found = gpuseed.exhaustive_search(problem, **shape, top=top, backend=backend)
            assert found.seed == expected[:top]
            assert found.candidates == len(listed)
            assert ("mirror" in found.columns) == symmetric


@given(identities, lengths, st.integers(4, 7), st.integers(0, 1), st.sampled_from([1, 10, 300]))
def test_a_pruned_search_equals_the_plain_ranking(identity, length, musts, transitions, top):
    problem = Problem(model=Model.bernoulli(identity), length=length)
    shape = {"weight": musts + transitions / 2, "span": (1, 10), "transitions": transitions}
    listed = [
        seed for seed in brute.listed_seeds(musts, range(1, 11), transitions) if seed <= seed[::-1]
    ]
    plain = gpuseed.rank(listed, problem)
    for found in (
        gpuseed.exhaustive_search(problem, **shape, top=top),
        gpuseed.rank(listed, problem, top=top),
    ):
        assert found.seed == plain.seed[:top]
        assert found.log10_miss.tolist() == plain.log10_miss[:top].tolist()
