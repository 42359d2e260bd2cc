import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import gpuseed
from gpuseed import HitRule
from gpuseed.guarantees.set_cover import SetCover
from gpuseed.guarantees.target import mismatch_target
from gpuseed.guarantees.tree import heaviest_by_counting
from support import brute
from support.mismatches import is_lossless, measures, within

pytestmark = pytest.mark.kernels
members = st.text("##_", min_size=1, max_size=14).filter(lambda member: "#" in member)
families = st.lists(members, min_size=1, max_size=3, unique=True).map(",".join)
RULES = [HitRule(), HitRule(step=2, phase=1), HitRule(step=3, phase="any")]
# No two rotations of this block cover all 13 residues, since its jokers are a difference set.
BLOCK = "__#_#####_###"


@given(families, st.integers(14, 80), st.integers(0, 4), st.sampled_from(RULES))
def test_it_gives_what_the_automaton_gives(seed, length, mismatches, rule):
    problem = within(length, mismatches, rule=rule, identity=0.9)
    (expected,) = gpuseed.evaluate(gpuseed.compile_seeds([seed], problem), problem)
    cover = SetCover(seed, mismatch_target(problem, [], "a test"), 10**6).as_last_resort()
    assert float(cover._counted_miss(0.9)) == pytest.approx(expected["miss"], rel=1e-12, abs=0)
    missed = cover.missed_alignment()
    assert (missed == "") == (expected["miss"] == 0)
    if missed:
        assert missed.count("0") <= mismatches
        assert min(one["hits"] for one in measures(seed, missed, problem)) == 0


def test_a_seed_far_past_any_automaton_is_checked_and_counted():
    seed = (BLOCK * 23)[2:290].strip("_")
    lossless, lossy = gpuseed.evaluate(seed, [within(300, 2), within(300, 3, identity=0.99)])
    assert (lossless["lossless"], lossless["miss"], lossy["lossless"]) == (True, 0, False)
    assert is_lossless(seed, 300, 2)
    assert lossy["missed"].count("0") == 3
    assert not brute.hits_in(seed, lossy["missed"], within(300, 3))
    # With few starts there is an automaton after all.
    few = within(300, 3, identity=0.99)
    compiled = gpuseed.evaluate(seed, within(300, 3, identity=0.99, rule=HitRule(coverage=1)))
    assert gpuseed.rank([seed, "k200"], few, top=1).miss[0] == lossy["miss"]
    assert lossy["miss"] == pytest.approx(compiled.miss[0], rel=1e-12)


def test_a_miss_below_the_floats_keeps_its_logarithm():
    seed = "#" + "_" * 20 + "#"
    (row,) = gpuseed.evaluate(seed, within(42, 21, identity=1 - 2**-53))
    # Each of the 21 starts has two columns of its own.
    assert (row["miss"], row["log10_miss"]) == (0, pytest.approx(21 * math.log10(2**-52)))


def test_a_sensitivity_that_is_out_of_reach_still_says_what_is_missed(cli):
    seed = ("##_#__" * 30).strip("_")
    printed = cli(f"eval {seed} -l 300 --max-mismatches 9 --max-states 10000")
    assert "is not lossless, since it misses mismatches in columns" in printed.err


@pytest.mark.parametrize(("seed", "p_indel"), [("@" * 30, 0), ("#_" * 30 + "#", 0.01)])
def test_a_long_seed_that_cannot_be_counted_may_have_a_small_automaton(seed, p_indel):
    problem = within(100, 3, p_indel=p_indel)
    by_automaton = gpuseed.evaluate(gpuseed.compile_seeds([seed], problem), problem)
    assert gpuseed.evaluate(seed, problem).miss[0] == by_automaton.miss[0] > 0


@pytest.mark.parametrize(("length", "mismatches"), [(9, 1), (11, 2), (12, 3), (10, 5), (4, 4)])
def test_counting_excludes_no_lossless_seed(length, mismatches):
    bound = heaviest_by_counting(length, mismatches)
    heavier = brute.listed_seeds(bound + 1, range(length + 1)) if bound else ["#"]
    assert bound <= length - mismatches
    assert not any(is_lossless(seed, length, mismatches) for seed in heavier)
