import signal
from itertools import combinations

import pytest

import gpuseed
from gpuseed import HitRule, Model, Problem
from gpuseed.families.lossy import enumeration
from gpuseed.families.lossy.proposals import Proposer
from gpuseed.threads import poll
from support import brute

SHORT = Problem(length=20)


@pytest.mark.parametrize("enumerable", [0, 20_000])
@pytest.mark.parametrize(
    "problem",
    [
        SHORT,
        Problem(model=gpuseed.load_model("dt2"), length=15),
        Problem(length=16, rule=HitRule(hits=2)),
    ],
)
def test_design_finds_the_true_optimum(monkeypatch, problem, enumerable):
    monkeypatch.setattr(enumeration, "MOST_FAMILIES", enumerable)
    families = list(map(",".join, combinations(brute.listed_seeds(5, range(11)), 2)))
    best = gpuseed.rank(families, problem, top=1)
    # Without enumeration, the budget is far too small to come upon the best by chance.
    budget = len(families) + 10 if enumerable else len(families) // 10
    found = gpuseed.design(problem, weight=5, span=(5, 10), seeds=2, evaluations=budget)
    assert found.miss[0] == pytest.approx(best.miss[0], rel=1e-12)
    assert found["optimal"][0] == bool(enumerable)


def test_a_budget_in_evaluations_repeats_on_any_threads_and_engine():
    def run(**options):
        return gpuseed.design(
            SHORT, weight=6, seeds=3, evaluations=900, **{"random_seed": 4, **options}
        ).to_dict()

    assert run(threads=1) == run(threads=3) == run(backend="numpy")


def test_design_runs_on_every_engine(backend):
    arguments = {"weight": 4, "seeds": 3, "evaluations": 40}
    found = gpuseed.design(Problem(length=12), **arguments, backend=backend)
    assert found.to_dict() == gpuseed.design(Problem(length=12), **arguments).to_dict()
    assert found.sensitivity[0] == gpuseed.evaluate(found.seed, Problem(length=12)).sensitivity[0]


@pytest.mark.kernels
@pytest.mark.parametrize(
    ("weight", "transitions", "symmetric"),
    [(6, 2, False), (6, 0, True), (7, 2, True), (6.5, 1, True)],
)
def test_constraints_hold(weight, transitions, symmetric):
    shape = {"weight": weight, "span": (8, 15), "transitions": transitions, "symmetric": symmetric}
    members = (
        gpuseed.design(SHORT, seeds=5, fixed="#######", evaluations=500, **shape).seed[0].split(",")
    )
    members.remove("#######")
    assert len(set(members)) == 4
    for member in members:
        assert (member.count("@"), member.count("#")) == (transitions, weight - transitions / 2)
        assert 8 <= len(member.strip("_")) == len(member) <= 15
        assert member == member[::-1] or not symmetric


def test_a_start_is_never_made_worse():
    start = gpuseed.design(SHORT, weight=6, seeds=3, evaluations=2000)
    again = gpuseed.design(SHORT, weight=6, start=start.seed, evaluations=5)
    assert again.sensitivity[0] >= start.sensitivity[0]


def test_a_range_of_weights_gives_a_row_each():
    assert gpuseed.design(SHORT, weight=(4, 6), seeds=2, seconds=0.3).weight.tolist() == [4, 5, 6]


def test_families_past_the_limit_are_passed_over():
    found = gpuseed.design(weight=8, seeds=2, evaluations=300, max_states=100)
    assert found.sensitivity[0] == gpuseed.evaluate(found.seed, max_states=100).sensitivity[0]


def test_an_estimated_design_is_marked():
    found = gpuseed.design(
        Problem(model=Model.bernoulli(0.9), length=100),
        weight=20,
        span=60,
        estimate=5000,
        evaluations=20,
    )
    assert (found["estimate"][0], found["optimal"][0]) == (True, False)


def test_an_estimated_design_is_reported_from_a_sample_that_did_not_choose_it():
    found = gpuseed.design(SHORT, weight=5, span=(5, 9), estimate=500, evaluations=99)
    choosing, fresh = (
        gpuseed.evaluate(found.seed, SHORT, estimate=500, random_seed=n).sensitivity for n in (0, 1)
    )
    assert choosing != found.sensitivity == fresh


def test_the_time_budget_cuts_a_round_short(monkeypatch):
    """After the first family, no proposal ever finishes, so only the deadline can end the run."""
    make_family = Proposer.make_family

    def stall(self, proposal):
        while proposal.kicks or proposal.steps:
            poll()
        return make_family(self, proposal)

    monkeypatch.setattr(Proposer, "make_family", stall)
    found = gpuseed.design(SHORT, weight=6, seeds=3, seconds=0.3)
    assert (found.candidates, found["optimal"][0]) == (1, False)
    assert found.miss[0] == gpuseed.evaluate(found.seed, SHORT).miss[0]


def test_an_interrupt_carries_the_best_so_far():
    def progress(done, _):
        if done > 100:
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(gpuseed.DesignInterrupted) as interrupt:
        gpuseed.design(SHORT, weight=6, seeds=3, seconds=100, progress=progress)
    best = interrupt.value.results
    assert best.sensitivity[0] == gpuseed.evaluate(best.seed, SHORT).sensitivity[0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"weight": 11, "span": (5, 10)}, "span must be at least 11"),
        ({"weight": 30}, "fits an alignment of 20"),
        ({"weight": 4, "span": 4, "seeds": 2}, "only 1;"),
        ({"weight": 4, "seeds": 1, "fixed": "##"}, "no room"),
        ({"weight": 4, "start": "##_#"}, "is not a seed of weight 4"),
        ({"weight": 3.5, "transitions": 1, "symmetric": True}, "palindrome"),
    ],
)
def test_impossible_constraints_are_refused(arguments, message):
    with pytest.raises(gpuseed.InputError, match=message):
        gpuseed.design(SHORT, **arguments)


def test_a_resumed_run_remembers_that_it_passed_over_families(tmp_path):
    def progress(done, _):
        if done > 1:
            signal.raise_signal(signal.SIGINT)

    arguments = {"weight": 5, "span": (5, 12), "max_states": 20, "checkpoint": tmp_path}
    with pytest.raises(gpuseed.DesignInterrupted):
        gpuseed.design(**arguments, progress=progress)
    assert not gpuseed.design(**arguments)["optimal"][0]


def test_a_design_that_was_too_large_resumes_under_a_higher_limit(cli):
    line = "design -n 2 -w 6 --evaluations 30"
    assert "--max-states" in cli(f"{line} --max-states 5 --checkpoint saved").err
    assert cli(f"{line} --checkpoint saved").rows == cli(line).rows
