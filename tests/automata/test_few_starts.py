"""A seed with many jokers has a small automaton if it fits the alignment in few places."""

import numpy as np
import pytest
from hypothesis import given, reject
from hypothesis import strategies as st

import gpuseed
from gpuseed import Problem
from gpuseed.automata.batch import Batch
from gpuseed.automata.reference import build_automaton
from gpuseed.engines.sums.fixed_order import fixed_order
from support import strategies

LONG = "111001001100100010100100001010010001000010010100010001001011"


@st.composite
def loose_seeds(draw):
    letters = "_" * draw(st.integers(7, 8)) + draw(st.text("##@", min_size=2, max_size=4))
    return "".join(draw(st.permutations(letters)))


@pytest.mark.kernels
@given(
    st.lists(loose_seeds(), min_size=1, max_size=2).map(",".join),
    st.sampled_from([*strategies.MODELS.values()]),
    strategies.rules("1h0"),
    st.sampled_from([0, 0.1]),
    st.integers(0, 2),
)
def test_values_are_those_of_the_automaton_for_all_starts(seed, model, rule, p_indel, spare):
    """That one is built when a longer alignment is asked for in the same call."""
    length = max(map(len, seed.split(","))) + spare
    short, long = (Problem(model=model, rule=rule, p_indel=p_indel, length=n) for n in (length, 22))
    try:
        expected = gpuseed.evaluate(seed, [short, long], max_states=100_000).sensitivity[0]
    except gpuseed.LimitError:
        reject()
    assert gpuseed.evaluate(seed, short).sensitivity[0] == pytest.approx(
        expected, rel=1e-11, abs=1e-15
    )
    task = strategies.task_for(seed, short)
    table = build_automaton(seed.encode(), task.table)
    batch = Batch(table[None], np.array([len(table)], dtype=np.int32))
    assert fixed_order(batch, task.chains[0])[0, 0] == pytest.approx(expected, rel=1e-11, abs=1e-15)


@pytest.mark.slow
@pytest.mark.parametrize("options", ["--model nt", "--hits 2 -p 0.95", "--max-mismatches 6"])
def test_a_long_seed_lies_in_the_interval_of_its_estimate(cli, backend, options):
    (exact,) = cli(f"eval {LONG} -l 65 {options} --backend {backend}").column("sensitivity", float)
    (row,) = cli(f"eval {LONG} -l 65 {options} --estimate --samples 200000").rows
    reach = float(row["high"]) - float(row["low"])
    assert abs(exact - float(row["sensitivity"])) < reach


def test_long_seeds_can_be_searched(cli, backend):
    """Two starts hit together only if all of their columns match."""
    (row,) = cli(f"search -w 3 -s 39 -l 40 -p 0.5 --top 1 --backend {backend}").rows
    assert float(row["sensitivity"]) == 2 / 2**3 - 1 / 2**6


def test_the_other_construction_is_tried_before_a_seed_is_refused():
    seed, problem = "#" + "_" * 12 + "#", Problem(length=22, identity=0.5)
    assert gpuseed.evaluate(seed, problem, max_states=6000).miss == pytest.approx([0.75**9])
