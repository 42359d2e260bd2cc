"""The shortest and the longest alignments, and probabilities that no float can hold."""

import json
import math

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import gpuseed
from gpuseed import HitRule, Model, Problem, Target
from gpuseed.engines import base
from gpuseed.engines.choice import choose_engine
from gpuseed.engines.values import LOG, score_seeds
from gpuseed.planning import lengths
from gpuseed.planning.plan import Plan
from gpuseed.seeds.packed import pack_seeds
from support import brute, stepwise, strategies

pytestmark = pytest.mark.filterwarnings("ignore:.*longer than the alignment")
LETTERS = "1h0"
NEARLY_PERFECT = [(0, "1", 0, 1.0), (0, "h", 0, 1e-150), (0, "0", 0, 1e-150)]
short_seeds = st.lists(st.text("##@_", min_size=1, max_size=3), min_size=1, max_size=2).map(
    ",".join
)


@pytest.mark.slow
@pytest.mark.parametrize("name", strategies.MODELS)
def test_every_model_is_right_from_length_one(backend, name):
    model = strategies.MODELS[name]
    edges = brute.edges_of(model)

    @settings(max_examples=4)
    @given(strategies.rules(LETTERS), strategies.families)
    def check(rule, seed):
        seeds = [seed, "#", "@#"]
        for length in (1, 2, 3, 4):
            problem = Problem(model=model, length=length, rule=rule)
            results = gpuseed.evaluate(seeds, problem, backend=backend)
            expected = brute.hit_and_miss(brute.Case(problem, edges, seeds))
            found = np.transpose([results.sensitivity, results.miss])
            np.testing.assert_allclose(found, expected, rtol=1e-11)
            best = gpuseed.rank(seeds, problem, top=1, backend=backend)
            assert best.sensitivity[0] == pytest.approx(results.sensitivity.max(), rel=1e-11)

    check()


@st.composite
def lopsided_transducers(draw):
    """One letter is all but certain, so that a hit or a miss is very rare."""
    states, edges = draw(st.integers(1, 2)), []
    usual, rare = draw(st.sampled_from("1110")), draw(st.sampled_from([1e-4, 1e-30, 1e-200]))
    for state in range(states):
        for letter in LETTERS:
            p = 1 - 2 * rare if letter == usual else rare
            edges.append((state, letter, draw(st.integers(0, states - 1)), p))
    return edges


def test_any_rule_agrees_with_decimals_far_below_the_smallest_float(backend):
    engine, reference = choose_engine(backend, 1), choose_engine("numpy", 1)

    @settings(max_examples=25)
    @given(
        lopsided_transducers(),
        strategies.rules(LETTERS).map(stepwise.known_part),
        short_seeds,
        st.sampled_from([7, 90, 300]),
        strategies.rarely(st.integers(1, 3)),
    )
    @example(NEARLY_PERFECT, HitRule(hits=3, coverage=4, step=2), "#_#,@#", 300, None)
    @example(NEARLY_PERFECT, HitRule(tolerate_transitions=1), "##", 300, None)
    @example(NEARLY_PERFECT, HitRule(letter_scores={"#": (0, 1, 1)}, threshold=3), "###", 9, 3)
    def check(edges, rule, seed, length, mismatches):
        model, target = Model.transducer(edges, 0), Target(max_mismatches=mismatches)
        problem = Problem(model=model, length=length, rule=rule, target=target)
        plan, seeds = Plan([problem]), pack_seeds([seed])
        hit, miss = stepwise.log10_hit_and_miss(seed, problem, edges)
        values = score_seeds(engine, plan, seeds)[0, 0]
        assert values[LOG] == pytest.approx(min(hit, miss), rel=1e-9)
        np.testing.assert_array_equal(
            *(score_seeds(e, plan, seeds, True) for e in (engine, reference))
        )

    check()


@pytest.mark.parametrize("name", strategies.MODELS)
def test_every_model_is_right_on_a_long_alignment(backend, name):
    problem = Problem(model=strategies.MODELS[name], length=1500)
    _, expected = stepwise.log10_hit_and_miss("#,@@", problem, brute.edges_of(problem.model))
    found = gpuseed.evaluate("#,@@", problem, backend=backend).log10_miss[0]
    assert found == pytest.approx(expected, rel=1e-9)


@pytest.mark.kernels
def test_closed_forms_hold_at_the_longest_length():
    results = gpuseed.evaluate(["#", "##"], Problem(model=Model.bernoulli(0.5), length=10**6))
    golden = math.log10((1 + math.sqrt(5)) / 2)  # A Fibonacci number counts the words with no 11.
    fibonacci = (10**6 + 2) * golden - math.log10(5) / 2
    expected = [-(10**6) * math.log10(2), fibonacci - 10**6 * math.log10(2)]
    assert results.log10_miss == pytest.approx(expected, rel=1e-12)
    assert (results.miss.tolist(), results.sensitivity.tolist()) == ([0, 0], [1, 1])


def test_values_of_one_column_may_lie_further_apart_than_floats_can():
    """Fewer than 2,000 matches in 2,400 columns: a binomial tail."""
    tail = sum(math.comb(2400, m) * 999**m for m in range(2000))
    problem = Problem(model=Model.bernoulli(0.999), length=2400, rule=HitRule(hits=2000))
    expected = math.log10(tail) - 3 * 2400
    assert gpuseed.evaluate("#", problem).log10_miss[0] == pytest.approx(expected, rel=1e-11)


def test_log10_miss_is_whole_at_both_ends(cli):
    outcome = cli("eval k40 -l 40 -p 0,0.1,1")
    assert outcome.column("log10_miss")[::2] == ["0", "-inf"]
    assert outcome.column("log10_miss", float)[1] == pytest.approx(
        -1e-40 / math.log(10), rel=1e-9, abs=0
    )
    text = cli("eval k40 -p 1 --format json").out
    assert json.loads(text, parse_constant=pytest.fail)["results"][0]["log10_miss"] is None
    assert "log10_miss" not in cli("eval 1 -l 9 --format table").out
    assert "-1568.636" in cli("eval 1 -l 3000 --format table").out


def test_long_alignments_are_ranked_by_their_true_misses(cli):
    best = cli("search -w 11 -s 11-16 -l 3000 -p 0.99 --top 1").rows[0]
    assert (best["seed"], round(float(best["log10_miss"]), 6)) == ("#####_#_#_##__##", -642.848299)
    (contiguous,) = cli("eval k11 -l 3000 -p 0.99").column("log10_miss", float)
    assert round(contiguous, 6) == -400.356680
    assert set(cli("search -w 9 -s 9-12 -l 10000 -p 0.9").column("miss")) == {"0"}


@pytest.mark.parametrize(("identity", "length", "better"), [(0.9999, 400, -1), (1e-90, 12, 0)])
def test_every_way_to_rank_agrees_below_the_smallest_float(backend, identity, length, better):
    problem = Problem(model=Model.bernoulli(identity), length=length)
    edges = [(0, "1", 0, identity), (0, "0", 0, 1 - identity)]
    listed = [seed for seed in brute.listed_seeds(4, range(4, 7)) if seed <= seed[::-1]]
    logs = {seed: stepwise.log10_hit_and_miss(seed, problem, edges)[better] for seed in listed}
    assert max(logs.values()) < -330
    expected = sorted(listed, key=lambda s: (round(logs[s] if better else -logs[s], 7), len(s), s))
    shape = {"weight": 4, "span": (4, 6), "backend": backend}
    assert gpuseed.rank(listed, problem, backend=backend).seed == expected
    assert gpuseed.rank(listed, problem, top=2, backend=backend).seed == expected[:2]
    assert gpuseed.exhaustive_search(problem, top=3, **shape).seed == expected[:3]
    assert gpuseed.exhaustive_search(problem, goal="pareto", **shape).seed == expected[:1]
    assert gpuseed.design(problem, evaluations=99, **shape).seed[0] in (
        expected[0],
        expected[0][::-1],
    )


def test_a_list_of_lengths_gives_the_bits_of_each_length_alone(backend, monkeypatch):
    monkeypatch.setattr(lengths, "SWEEPS_THAT_REPAY_SHARING", 1)

    @settings(max_examples=12)
    @given(
        st.lists(st.sampled_from([*strategies.MODELS.values()]), min_size=1, max_size=2),
        strategies.rules(LETTERS),
        strategies.members,
        st.lists(st.integers(1, 30), min_size=2, max_size=5),
    )
    def check(models, rule, seed, given_lengths):
        problems = [Problem(model=m, length=n, rule=rule) for n in given_lengths for m in models]
        problems.insert(1, Problem(length=5, rule=rule, target=Target(min_score=1)))
        seeds = [min(seed, seed[::-1]), "#"]
        apart = [gpuseed.evaluate(s, problem).miss[0] for s in seeds for problem in problems]
        together = gpuseed.evaluate(seeds, problems, backend=backend).miss
        compiled = gpuseed.evaluate(gpuseed.compile_seeds(seeds, problems[0]), problems).miss
        np.testing.assert_allclose(together, apart, rtol=1e-13)
        assert compiled.tolist() == apart

    check()


def test_thousands_of_lengths_take_one_sweep_for_each_side(cli, monkeypatch):
    sweeps, sweep = [], base.Engine.sum_unbounded
    monkeypatch.setattr(base.Engine, "sum_unbounded", lambda *a: sweeps.append(a) or sweep(*a))
    logs = cli("eval 1 -l 1:8000:1").column("log10_miss", float)
    assert logs == pytest.approx(np.arange(1, 8001) * math.log10(0.3), rel=1e-12)
    assert len(sweeps) == 2
