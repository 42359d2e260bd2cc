"""Rules that the package does not have: no engine, kernel or sampler can know them."""

from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gpuseed
from gpuseed import Model, Problem, Target
from gpuseed.automata.batch import Batch
from gpuseed.automata.reference import build_automaton
from gpuseed.automata.sizes import CONSTRUCTIONS, construct
from gpuseed.engines.sums.fixed_order import fixed_order
from gpuseed.planning import plan
from gpuseed.rules.condition import FOUND, Condition, Picks, Symmetry, Tracker
from support import brute, strategies
from support.strategies import task_for

pytestmark = pytest.mark.filterwarnings("ignore:.*longer than the alignment")


class Apart(Condition):
    """Two hits that share no column."""

    def tracker(self, spans):
        def after_column(since):
            return None if since is None else min(since + 1, spans[0])

        def after_hit(since, span):
            if since is None:
                return 0
            return FOUND if since >= span else since

        return Tracker(None, after_hit, after_column)

    def holds(self, hits):
        return any(a + len(first) <= b for (first, a), (_, b) in product(hits, hits))


class LongestFirst(Condition):
    """Of the hits that end first, one is of span 2 or less, and the one before it is longer."""

    def tracker(self, spans):
        def after_hit(state, span):
            if state == "late":
                return state
            if span > 2:
                return "long"
            return FOUND if state == "long" else "late"

        return Tracker("none", after_hit, lambda state: "none" if state == "none" else "late")

    def holds(self, hits):
        end = min((start + len(member) for member, start in hits), default=None)
        spans = [len(member) for member, start in hits if start + len(member) == end]
        return bool(spans) and min(spans) <= 2 < max(spans)


class Pattern(Condition):
    def __init__(self, pattern):
        self.pattern = pattern

    def open_starts(self):
        return self.pattern


class Runs(Condition):
    """A picked start is followed by another with probability 0.6, and a skipped one with 0.2."""

    symmetry = Symmetry.SEEDS

    def picks(self, span):
        edges = [(0, True, 0, 0.6), (0, False, 1, 0.4), (1, True, 0, 0.2), (1, False, 1, 0.8)]
        return Picks([1 / 3, 2 / 3], edges)

    def chance(self, picked):
        total = 1 / 3 if picked[0] else 2 / 3
        for before, now in pairwise(picked):
            again = 0.6 if before else 0.2
            total *= again if now else 1 - again
        return total


def use(monkeypatch, conditions):
    built_in = plan.conditions_of
    monkeypatch.setattr(plan, "conditions_of", lambda rule: [*built_in(rule), *conditions])


def share_found(seed, word, problem, conditions):
    hits = brute.hits_in(seed, word, problem)
    for one in conditions:
        if isinstance(one, Pattern):
            hits = [hit for hit in hits if one.pattern[hit[1] % len(one.pattern)]]
    chances = {(True,) * len(word): 1}
    for one in conditions:
        if isinstance(one, Runs):
            both = dict.fromkeys(product([True, False], repeat=len(word)), 0)
            for (old, p), new in product(chances.items(), list(both)):
                both[tuple(map(min, old, new))] += p * one.chance(new)
            chances = both
    total = 0
    for picked, p in chances.items():
        kept = [hit for hit in hits if picked[hit[1]]]
        own = all(one.holds(kept) for one in conditions if hasattr(one, "holds"))
        total += p * (own and brute.are_enough(kept, word, problem))
    return total


def expected(seed, problem, conditions):
    edges = brute.edges_of(problem.model)
    words = {word: brute.probability(word, edges) for word in brute.target_words(problem)}
    found = sum(p * share_found(seed, word, problem, conditions) for word, p in words.items() if p)
    return found / sum(words.values())


patterns = st.lists(st.booleans(), min_size=1, max_size=4).map(Pattern)
condition_lists = st.lists(
    st.sampled_from([Apart(), LongestFirst(), Runs()]) | patterns,
    min_size=1,
    max_size=2,
    unique_by=id,
)
problems = st.builds(
    Problem,
    model=st.sampled_from([Model.bernoulli(0.7, 0.3), strategies.MODELS["markov"]]),
    length=st.sampled_from([2, 5]),
    rule=st.sampled_from([gpuseed.HitRule(), gpuseed.HitRule(hits=2, coverage=2)]),
    target=st.sampled_from([Target(), Target(max_mismatches=2)]),
)


def test_any_conditions_agree_with_brute_force(backend):
    @settings(max_examples=25)
    @given(condition_lists, problems, strategies.short_families)
    def check(conditions, problem, seed):
        with pytest.MonkeyPatch.context() as monkeypatch:
            use(monkeypatch, conditions)
            (value,) = gpuseed.evaluate(seed, problem, backend=backend).sensitivity
        assert value == pytest.approx(expected(seed, problem, conditions), rel=1e-11)

    check()


@given(condition_lists, problems, strategies.short_families)
def test_the_sampler_follows_any_conditions(conditions, problem, seed):
    with pytest.MonkeyPatch.context() as monkeypatch:
        use(monkeypatch, conditions)
        exact, estimate = (
            gpuseed.evaluate(seed, problem, estimate=samples).sensitivity[0]
            for samples in (False, 20_000)
        )
    assert abs(estimate - exact) <= 5 * np.sqrt(abs(exact * (1 - exact)) / 20_000) + 1e-9


@pytest.mark.kernels
@given(condition_lists, strategies.rules("1h0"), strategies.families)
def test_all_builders_accept_the_same_words(conditions, rule, seed):
    with pytest.MonkeyPatch.context() as monkeypatch:
        use(monkeypatch, conditions)
        made = task_for(seed, Problem(length=12, rule=rule))
    tables = [construct(seed, made.table, name) for name in CONSTRUCTIONS]
    tables.append(build_automaton(seed.encode(), made.table))
    values = [fixed_order(Batch(one[None], np.array([len(one)])), made.chains[0]) for one in tables]
    assert all((value == values[0]).all() for value in values)


def test_two_sources_of_picks_are_independent(monkeypatch):
    conditions = [Runs(), Runs()]
    use(monkeypatch, conditions)
    problem = Problem(model=Model.bernoulli(0.7, 0.3), length=4)
    (row,) = gpuseed.evaluate("#_#,##", problem)
    assert row["sensitivity"] == pytest.approx(expected("#_#,##", problem, conditions))
    assert row["selectivity"] == pytest.approx(0.25 * (1 - 0.75**2) / 9)


def test_a_rule_that_is_symmetric_for_seeds_leaves_families_as_they_are(monkeypatch):
    use(monkeypatch, [Runs()])
    problem = Problem(model=Model.bernoulli(0.7, 0.3), length=5)
    seeds = ["##,#_##", "##_#,##"]
    values = [expected(seed, problem, [Runs()]) for seed in seeds]
    assert values[0] != pytest.approx(values[1])
    assert gpuseed.evaluate(seeds, problem).sensitivity == pytest.approx(values)
    assert "mirror" in gpuseed.exhaustive_search(problem, weight=3, span=4).columns


def test_a_rule_that_says_nothing_of_symmetry_has_both_mirror_images_searched(monkeypatch):
    use(monkeypatch, [Apart()])
    found = gpuseed.exhaustive_search(Problem(length=12), weight=3, span=4)
    assert sorted(found.seed) == ["##_#", "#_##"]


@pytest.mark.kernels
def test_a_tracker_that_never_ends_is_refused(monkeypatch):
    class Endless(Condition):
        def tracker(self, spans):
            return Tracker(0, lambda count, span: count + 1, most_states=1000)

    use(monkeypatch, [Endless()])
    with pytest.raises(gpuseed.LimitError, match="over 1,000 states of its own"):
        gpuseed.evaluate("##")


def test_picks_that_are_not_stationary_are_refused(monkeypatch):
    class Drifting(Runs):
        def picks(self, span):
            return super().picks(span)._replace(initial=[1, 0])

    use(monkeypatch, [Drifting()])
    with pytest.raises(ValueError, match="stationary"):
        gpuseed.evaluate("##")
