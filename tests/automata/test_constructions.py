import subprocess
from dataclasses import replace
from statistics import mean

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gpuseed
from gpuseed.automata.batch import Batch, compile_batches
from gpuseed.automata.reference import HIT, START, build_automaton
from gpuseed.automata.sizes import CONSTRUCTIONS, construct
from gpuseed.engines.sums.fixed_order import fixed_order
from gpuseed.planning.plan import Plan
from gpuseed.seeds.packed import pack_seeds, unpack_seeds
from gpuseed.seeds.space import Space
from support import brute, strategies
from support.commands import needs

PLAN = Plan([gpuseed.Problem(length=14)])
subset_seeds = st.text("#@_", min_size=1, max_size=9)


def value(table, task):
    return fixed_order(
        Batch(table[None], np.array([len(table)], np.int32)), task.chains[0]
    ).tolist()


@pytest.mark.kernels
@given(strategies.rules("1h0"), strategies.families)
def test_all_constructions_accept_the_same_words(rule, seed):
    task = strategies.task_for(seed, gpuseed.Problem(length=12, rule=rule))
    expected = value(build_automaton(seed.encode(), task.table), task)
    assert all(value(construct(seed, task.table, name), task) == expected for name in CONSTRUCTIONS)


@pytest.mark.kernels
@given(subset_seeds)
def test_the_papers_bounds_on_size_hold(seed):
    sizes = gpuseed.automaton_sizes(seed)
    assert sizes["minimal"] <= sizes["subset"] <= sizes["aho_corasick"]
    assert sizes["aho_corasick"] == len(construct(seed, PLAN.table(seed), "aho_corasick"))
    musts = seed.count("#")
    assert sizes["subset"] <= (musts + 1) * 2 ** (len(seed) - musts) + (musts == 0)
    if seed[0] == "#":
        assert sizes["subset"] <= musts * 2 ** (len(seed) - musts) + 1
        assert len(construct(seed, PLAN.table("@"), "compiled")) == sizes["subset"]


@pytest.mark.parametrize(("hits", "columns"), [(1, 7), (2, 9), (3, None)])
def test_the_papers_example_hits_at_positions_four_and_six(hits, columns):
    table = Plan([gpuseed.Problem(rule=gpuseed.HitRule(hits=hits))]).table("@")
    edges, states = construct("#@_#", table, "subset"), [START]
    for letter in "10h1h1101":
        states.append(edges[states[-1], table.classes["1h0".index(letter)]])
    assert (states.index(HIT) if HIT in states else None) == columns


@pytest.mark.parametrize("jokers", range(8))
def test_the_automaton_of_two_distant_matches_is_already_minimal(jokers):
    sizes = gpuseed.automaton_sizes(f"#{'_' * jokers}#")
    assert sizes["subset"] == sizes["minimal"] == 2 ** (jokers + 1) + 1


def test_sizes_average_what_an_independent_count_gives():
    space, table = Space.of(PLAN.alphabet, 9, (9, 16)), Plan([gpuseed.Problem()]).table(())
    seeds = unpack_seeds(space.seeds(np.arange(space.size)))
    averages = [mean(len(construct(seed, table, name)) for seed in seeds) for name in CONSTRUCTIONS]
    assert averages == pytest.approx([346.27, 146.41, 113.32], abs=0.005)


def test_one_large_seed_does_not_inflate_the_rest():
    seeds = pack_seeds(["##_#"] * 50 + ["#__________#"])
    batches = [batch for _, batch in compile_batches(seeds, PLAN.table(()))]
    assert sum(batch.next_state.size for batch in batches) == sum(
        2 * batch.sizes.sum() for batch in batches
    )


@pytest.mark.kernels
@given(strategies.rules("1h0"), strategies.families)
def test_selectivity_is_the_chance_of_a_hit_at_one_start(rule, seed):
    of_one_hit = ("tolerate_transitions", "letter_scores", "threshold")
    one = gpuseed.HitRule(step=9, **{name: getattr(rule, name) for name in of_one_hit})
    edges = [(0, "1", 0, 0.25), (0, "h", 0, 0.25), (0, "0", 0, 0.5)]
    ((expected, _),) = brute.hit_and_miss(
        brute.Case(gpuseed.Problem(length=5, rule=one), edges, [seed])
    )
    results = gpuseed.evaluate(seed, gpuseed.Problem(length=5, rule=replace(rule, syncmer=None)))
    assert results["selectivity"][0] == pytest.approx(expected / rule.step / (rule.scaled or 1))


@needs("dot")
def test_graphviz_reads_the_drawing():
    plain = subprocess.run(
        ["dot", "-Tplain"], input=gpuseed.draw_automaton("#@_#"), capture_output=True, text=True
    )
    assert plain.stdout.count("\nnode ") == gpuseed.automaton_sizes("#@_#")["subset"] + 1


@pytest.mark.kernels
def test_states_that_are_never_reached_are_not_counted():
    """The hit state, and one for each column of the step."""
    sizes = gpuseed.automaton_sizes("_#", gpuseed.Problem(rule=gpuseed.HitRule(step=3)))
    assert (sizes["subset"], sizes["minimal"]) == (4, 4)
