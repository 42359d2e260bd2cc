import json
import math
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import gpuseed
from gpuseed import Problem
from gpuseed.planning.plan import Plan
from gpuseed.search import pilot
from gpuseed.search.best import Best
from gpuseed.seeds.rows import NO_SEEDS

SHAPES = [
    {"weight": 6},
    {"weight": (5, 7)},
    {"weight": 4.5, "transitions": 1},
    {"weight": 8, "symmetric": True},
    {"weight": 1},
]


@given(
    st.sampled_from(SHAPES),
    st.sampled_from([0, 0.3, 0.5, 0.7, 0.9, 1]),
    st.sampled_from([0, 0.03]),
    st.integers(8, 17),
    st.sampled_from([1, 4, 60]),
)
def test_any_span_gives_the_ranking_of_all_spans(shape, identity, p_indel, length, top):
    problem = Problem(identity=identity * (1 - p_indel), p_indel=p_indel, length=length)
    everything = gpuseed.exhaustive_search(problem, **shape, span=(1, length), top=10**6)
    found = gpuseed.exhaustive_search(problem, **shape, span="any", top=top)
    assert list(found) == list(everything[:top])
    _, longest = found.spans_searched
    assert found.spans_excluded == ((longest + 1, length) if longest < length else None)


def test_spans_are_excluded_just_where_the_closed_form_says(cli):
    outcome = cli("search -w 9 -s any -l 40 --top 3 --format json")
    document = json.loads(outcome.out)
    third = document["results"][2]["sensitivity"]
    longest = max(span for span in range(9, 41) if 1 - (1 - 0.7**9) ** (41 - span) >= third)
    assert f"searched spans 9-{longest}; spans {longest + 1}-40 are excluded by" in outcome.err
    assert document["settings"]["spans_excluded"] == [longest + 1, 40]
    assert document["candidates"] == math.comb(longest - 1, 8)
    (forecast,) = cli("search -w 9 -s any -l 40 --top 3 --dry-run").rows
    assert (forecast["spans"], int(forecast["candidates"])) == (
        f"9-{longest}",
        document["candidates"],
    )


def test_every_engine_gives_the_same(cli, backend):
    line = "search -w 7 -s any -l 18 -p 0.5 --top 3"
    assert (
        cli(f"{line} --backend {backend}").out
        == cli("search -w 7 -s 7-18 -l 18 -p 0.5 --top 3").out
    )


@pytest.mark.parametrize(
    "option", ["--model nt", "--hits 2", "--pareto", "--max-mismatches 2", "--conservation"]
)
def test_where_no_bound_holds_all_spans_are_searched(cli, option):
    outcome = cli(f"search -w 5 -l 12 -s any {option}")
    assert outcome.rows == cli(f"search -w 5 -l 12 -s 5-12 {option}").rows
    assert "searched spans 5-12; none was excluded" in outcome.err


def test_the_outcome_does_not_depend_on_the_pilot(cli, monkeypatch):
    expected = cli("search -w 9 -s any -l 30")
    monkeypatch.setattr(pilot, "climb", lambda *_: NO_SEEDS)
    outcome = cli("search -w 9 -s any -l 30")
    assert (outcome.out, outcome.err) == (expected.out, expected.err)


def test_shards_merge_and_an_interrupted_one_resumes(cli, tmp_path):
    def interrupt(done, total):
        if done > 2000:
            raise KeyboardInterrupt

    shape = {"weight": (10, 11), "span": "any", "shard": (2, 3), "checkpoint": tmp_path / "2"}
    with pytest.raises(KeyboardInterrupt):
        gpuseed.exhaustive_search(Problem(length=36), **shape, progress=interrupt)
    line = "search -w 10-11 -s any -l 36"
    for number in (1, 3):
        assert "this shard alone" in cli(f"{line} --shard {number}/3 --checkpoint {number}").err
    assert "% done" in cli("merge 1 2 3").err
    assert cli(f"{line} --shard 2/3 --checkpoint 2").rows
    merged, whole = cli("merge 1 2 3 --format json"), cli(f"{line} --format json")
    assert json.loads(merged.out) == json.loads(whole.out)
    assert merged.err in whole.err


@pytest.mark.parametrize("options", ["-w 24 -p 0.9 -l 150", "-w 11 --model nt", "-w 12 --all"])
def test_a_proof_that_would_take_days_is_refused_with_its_forecast(cli, options):
    outcome = cli(f"search -s any {options}")
    assert outcome.code == 1
    assert re.search(r"candidates: .* (days|years) here.*narrow the span", outcome.err)


def test_the_pilot_builds_no_automaton_that_it_cannot_afford():
    plan = Plan([Problem(length=1000)], max_states=200_000)
    search = Best(plan, Best.space_of(plan, 3, "any", 0, None, False))
    assert len(pilot.early_finds(search).seeds) == 10


def test_with_a_checkpoint_such_a_proof_goes_ahead_after_a_warning(tmp_path):
    def interrupt(*_):
        raise KeyboardInterrupt

    shape = {"weight": 32, "span": "any", "checkpoint": tmp_path, "threads": 1}
    with pytest.warns(gpuseed.GpuseedWarning, match="days|years"), pytest.raises(KeyboardInterrupt):
        gpuseed.exhaustive_search(Problem(identity=0.92), **shape, progress=interrupt)


def test_design_and_lossless_take_any_span_and_other_words_are_refused(cli):
    assert cli("design -w 5 -l 14 -s any --evaluations 200").rows
    line = "search -w 6 -l 16 --max-mismatches 2 --lossless"
    assert cli(f"{line} -s any").rows == cli(line).rows
    with pytest.raises(gpuseed.InputError, match="or \"any\", not 'all'"):
        gpuseed.exhaustive_search(weight=5, span="all")
