"""The C++ pipeline against its Python twins, step by step, and the twins against definitions."""

from functools import partial

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from gpuseed import HitRule, Problem
from gpuseed.aligners.tools import kraken2, minimap2
from gpuseed.io.alignments.columns import DNA_CODING, NO_BASE, pair_code
from gpuseed.kernels.extension import native
from gpuseed.pipeline import compiled
from gpuseed.pipeline.pairs import given_pair
from gpuseed.pipeline.picks import Minimizers
from gpuseed.pipeline.trace import trace
from gpuseed.pipeline.words import compress, spell
from gpuseed.planning.plan import Plan
from gpuseed.rules.minimizer import SEQUENCE_KINDS, order_of
from gpuseed.seeds.packed import pack_seeds
from support.minimizers import least_of_each_window

pytestmark = pytest.mark.kernels

MATCHES = [base + base for base in "ACGT"]
COLUMNS = 12 * MATCHES + [a + b for a in "ACGT-" for b in "ACGT-" if a != b]
flanks = st.text("ACGT", max_size=12)
members = st.text("###@_", max_size=6).map(lambda inner: f"#{inner}#") | st.just("#" * 32)
rules = st.builds(
    HitRule,
    sequences=st.sampled_from(SEQUENCE_KINDS),
    minimizer=st.integers(1, 8),
    hits=st.integers(1, 4),
    coverage=st.integers(0, 60),
)


def compiled_steps(seed, rule, columns, left, right):
    """The trace of the pair, and whether the fast count finds it."""
    every = [*(base + "-" for base in left), *columns, *(base + "-" for base in right)]
    numbers = [["ACGT".find(base) if base != "-" else NO_BASE for base in one] for one in every]
    bases = np.array([pair_code(*one) for one in numbers], dtype=np.uint8)
    table = Plan([Problem(rule=rule, p_indel=0.1)]).table("@")
    letters = table.classes[np.minimum(DNA_CODING.columns(bases), 3)].astype(np.int32)
    pair = letters, bases, np.array([[0, len(left), len(left) + len(columns), len(every)]])
    seeds = pack_seeds([seed])
    (count,) = compiled.seeding(seeds, table).count_given_pairs(*pair)
    return compiled.trace(seeds, table, *pair), count


@settings(max_examples=300)
@given(
    st.lists(members, min_size=1, max_size=3, unique=True).map(",".join),
    rules,
    st.integers(1, 90).flatmap(
        lambda n: st.lists(st.sampled_from(COLUMNS), min_size=n, max_size=n)
    ),
    flanks,
    flanks,
)
@example("###", HitRule(sequences="hpc"), ["-A", "-A", "CC", "GG", "TT"], "", "")
@example("###", HitRule(sequences="hpc"), ["A-"], "", "")
def test_each_step_does_what_its_twin_does(seed, rule, columns, left, right):
    rows = ("".join(column[side] for column in columns) for side in (0, 1))
    order = partial(compiled.ranks, order_of(rule.sequences))
    expected = trace(given_pair(*rows, left, right), seed, rule, order, minimap2.gap_cost)
    assert compiled_steps(seed, rule, columns, left, right) == (expected, expected.is_reported)


def test_a_gap_between_two_anchors_costs_what_minimap2_charges():
    before, after = "ACGGTCATTGCA", "GATCCGTAAGCT"
    columns = [*(2 * base for base in before), *["T-"] * 15, *(2 * base for base in after)]
    steps, _ = compiled_steps("#" * 12, HitRule(sequences="hashed", coverage=99), columns, "", "")
    assert steps.members[0].anchors == [(0, 0), (12, 27)]
    assert steps.chain_score == 24 - 3  # 0.008 x 12 x 15 + 0.5 x log2(16) is 3.44.


@pytest.mark.parametrize(("name", "twin"), [("hashed", minimap2.rank), ("sorted", kraken2.rank)])
@pytest.mark.parametrize("span", [1, 15, 28, 32])
def test_each_tools_order_is_that_of_its_twin(name, twin, span):
    words = np.random.default_rng(0).integers(4**span, size=200, dtype=np.uint64)
    assert (native.ranks(name, words, span) == twin(words, span)).all()


@given(st.lists(st.integers(0, 5), max_size=20), st.integers(1, 7))
def test_minimizers_are_the_least_of_some_window(ranks, window):
    picks = Minimizers(window).picks(np.array(ranks, dtype=np.uint64))
    assert set(np.flatnonzero(picks)) == least_of_each_window(ranks, min(window, len(ranks)) or 1)


def test_a_word_is_read_on_the_strand_where_it_sorts_first_and_then_masked():
    words, is_reversed = spell(given_pair("TTGCA", "TTGCA").read, "#_#")
    # TTG is read as CAA, TGC as GCA, and GCA as it is.
    assert (words.tolist(), is_reversed.tolist()) == ([0b010000, 0b100000, 0b100000], [1, 1, 0])


def test_compression_keeps_one_base_of_each_run():
    pair = compress(given_pair("AAC-CGT", "A-CCCGG", left="A"))
    assert (pair.read.tolist(), pair.length.tolist()) == ([0, 1, 2], [1, 3, 2])
    assert (pair.reference.tolist(), pair.partner.tolist()) == ([0, 1, 2, 3], [0, 1, 2])


@pytest.mark.parametrize("bounds", [[-1, 0, 1, 2], [0, 2, 1, 2], [0, 0, 2, 3], [0, 0, 2]])
def test_bounds_outside_the_alignment_are_refused(bounds):
    table = Plan([Problem(rule=HitRule(sequences="hashed"))]).table(())
    pair = np.zeros(2, dtype=np.int32), np.zeros(2, dtype=np.uint8), np.array([bounds])
    with pytest.raises(ValueError, match="bad bounds"):
        compiled.seeding(pack_seeds(["##"]), table).count_given_pairs(*pair)
