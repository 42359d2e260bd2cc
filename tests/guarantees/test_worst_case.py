import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gpuseed
from gpuseed import HitRule, Problem, Target
from support import brute
from support.mismatches import alignments, measures, within

pytestmark = pytest.mark.kernels
RULES = [
    {},
    {"step": 2},
    {"step": 3, "phase": 2},
    {"step": 3, "phase": "any"},
    {"tolerate_transitions": 1},
    {"hits": 2},
]
members = st.text("##_@", min_size=1, max_size=7).filter(lambda member: member.strip("_"))
families = st.lists(members, min_size=1, max_size=3, unique=True).map(",".join)


@pytest.mark.parametrize(
    ("seed", "length", "mismatches", "hits", "coverage"),
    [
        ("1101011", 20, 2, 4, 12),
        ("k19", 100, 3, 25, 43),
        ("####_####_#####_####_####", 100, 3, 13, 63),
    ],
)
def test_published_values(seed, length, mismatches, hits, coverage):
    """Zentgraf and Rahmann."""
    (row,) = gpuseed.evaluate(seed, within(length, mismatches, worst_case="hits"))
    assert (row["least_hits"], row["least_coverage"]) == (hits, coverage)


@given(
    families,
    st.integers(7, 13),
    st.integers(0, 3),
    st.sampled_from(RULES),
    st.sampled_from([0, 0, 0.1]),
    st.sampled_from(["hits", "coverage"]),
)
@settings(max_examples=50)
def test_both_are_the_least_over_every_alignment(seed, length, mismatches, rule, p_indel, named):
    mismatches = min(mismatches, 2) if p_indel else mismatches
    problem = within(length, mismatches, rule=HitRule(**rule), p_indel=p_indel, worst_case=named)
    (row,) = gpuseed.evaluate([seed], problem)
    every = [one for word in alignments(problem) for one in measures(seed, word, problem)]
    for name in ("hits", "coverage"):
        assert row[f"least_{name}"] == min(one[name] for one in every)
    shown = row["worst_alignment"]
    assert len(shown) == length <= shown.count("1") + mismatches
    assert min(one[named] for one in measures(seed, shown, problem)) == row[f"least_{named}"]
    assert row["lossless"] == (row["least_hits"] >= problem.rule.hits)
    (plain,) = gpuseed.evaluate(
        [seed], within(length, mismatches, rule=problem.rule, p_indel=p_indel)
    )
    assert row["miss"] == plain["miss"]


@pytest.mark.parametrize(
    ("seed", "length", "mismatches"),
    [
        ("###_#__###_#__###_#", 70, 4),
        ("##_#_##", 200, 7),
        ("#_##__#,####", 150, 9),
        ("#_#####_###__" * 5 + "#", 92, 2),
    ],
)
def test_automata_agree_that_so_much_is_always_reached_and_no_more(seed, length, mismatches):
    (row,) = gpuseed.evaluate([seed], within(length, mismatches, worst_case="coverage"))
    problem = within(length, mismatches)
    assert (
        next(measures(seed, row["worst_alignment"], problem))["coverage"] == row["least_coverage"]
    )
    for name in ("hits", "coverage") if len(seed) < 10 else ("hits",):
        least = row[f"least_{name}"]
        asked = [within(length, mismatches, rule=HitRule(**{name: n})) for n in (least, least + 1)]
        assert (gpuseed.evaluate([seed], asked).miss == 0).tolist() == [True, False]


@pytest.mark.parametrize(
    ("k", "length", "mismatches"), [(15, 1000, 50), (31, 150, 3), (130, 600, 2)]
)
def test_a_k_mer_has_the_closed_form(k, length, mismatches):
    (row,) = gpuseed.evaluate(f"k{k}", within(length, mismatches, worst_case="hits"))
    rest = length - mismatches * k
    assert (row["least_hits"], row["least_coverage"]) == (rest - k + 1, rest)


@pytest.mark.parametrize("named", ["hits", "coverage"])
@pytest.mark.parametrize(("length", "top"), [(26, 7), (17, 60)])
def test_rankings_go_by_it_and_then_by_sensitivity(named, length, top):
    problem = within(length, 2, worst_case=named)
    seeds = [seed for seed in brute.listed_seeds(7, range(12)) if seed <= seed[::-1]]
    rows = sorted(
        gpuseed.evaluate(seeds, problem),
        key=lambda row: (-row[f"least_{named}"], round(row["miss"], 13), row["span"], row["seed"]),
    )
    expected = [row["seed"] for row in rows]
    assert rows[0][f"least_{named}"] > rows[top + 5][f"least_{named}"]
    assert gpuseed.rank(seeds, problem).seed == expected
    assert gpuseed.rank(seeds, problem, top=top).seed == expected[:top]
    shape = {"weight": 7, "span": (7, 11)}
    assert gpuseed.exhaustive_search(problem, **shape, top=top).seed == expected[:top]
    lossless = [row["seed"] for row in rows if row["lossless"]]
    assert gpuseed.exhaustive_search(problem, **shape, goal="lossless", top=3).seed == lossless[:3]
    for evaluations in (150, 300):  # Too few to try them all, and enough.
        (designed,) = gpuseed.design(problem, **shape, evaluations=evaluations)
        assert designed[f"least_{named}"] == rows[0][f"least_{named}"]


def test_a_designed_family_keeps_more_than_the_most_sensitive_one():
    shape = {"weight": 8, "seeds": 2, "span": (8, 14), "evaluations": 600}
    problem = within(36, 3, worst_case="coverage")
    usual = gpuseed.evaluate(gpuseed.design(Problem(length=36), **shape).seed, problem)
    assert gpuseed.design(problem, **shape).least_coverage[0] > usual.least_coverage[0]


def test_shards_and_json_keep_the_question(cli):
    line = "search -w 7 -s 7-12 -l 30 --max-mismatches 2 --worst-case coverage --top 4"
    for shard in (1, 2):
        cli(f"{line} --shard {shard}/2 --checkpoint s{shard}")
    assert cli("merge s1 s2").out == cli(line).out
    assert json.loads(cli(f"{line} --format json").out)["problem"]["worst_case"] == "coverage"


def test_each_length_has_its_own(cli):
    printed = cli("eval k5 -l 20,30 -p 0.7,0.8 --max-mismatches 2 --worst-case hits")
    assert printed.column("least_hits", int) == [6, 16, 6, 16]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("eval k5", "needs --max-mismatches"),
        ("eval k5 --max-mismatches 2 --min-score 3", "no other target"),
        ("eval k5 --max-mismatches 2 --scaled 3", "does not go with --scaled"),
        ("eval --aligner minimap2 --max-mismatches 2", "of minimap2"),
        ("eval RY4 --max-mismatches 2", "accept every match"),
        ("search -w 5 --max-mismatches 2 --dominant", "no other goal"),
        ("search -w 5 --max-mismatches 2 --all", "no other goal"),
        ("eval 1101_011_0001 -l 300 --max-mismatches 9 --max-states 99", "raise --max-states"),
    ],
)
def test_what_has_no_worst_case_is_refused(cli, line, message):
    assert message in cli(f"{line} --worst-case hits").err


def test_an_unknown_measure_is_refused():
    with pytest.raises(gpuseed.InputError, match="worst_case"):
        Problem(target=Target(max_mismatches=1), worst_case="span")
