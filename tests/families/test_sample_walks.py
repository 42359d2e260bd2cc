import signal

import numpy as np
import pytest

import gpuseed
from gpuseed import Problem
from gpuseed.families.lossy import sample_walks
from gpuseed.families.lossy.weighted_alignments import WeightedAlignments
from gpuseed.kernels.extension import native
from gpuseed.planning.plan import Plan

PILOTS = ["##_#_##", "###__##", "#_#_###", "#####", "##___#_##"]


@pytest.mark.kernels
@pytest.mark.parametrize(
    ("problem", "families"),
    [
        (Problem(length=30), ["##_#_##,###__##", "#####,######"]),
        (Problem(length=40, identity=0.9), ["####_###,##_#__####", "########,###_#_####"]),
        (Problem(length=25, p_indel=0.03), ["##@_#@#,###__##", "#@###@,######"]),
    ],
)
def test_the_sample_gives_the_ratio_of_exact_misses(problem, families):
    task = Plan([problem]).task("@" if "@" in families[0] else "")
    sample = WeightedAlignments(
        task.table.fit, task.chains[0].memoryless, problem.length, PILOTS, 2, 6, 1
    )
    for batch in range(6):
        sample.fill(batch)
    one, other = (sample.slices.missed_weight(family.split(",")) for family in families)
    exact = gpuseed.evaluate(families, problem).miss
    assert abs(np.log(exact[0] / exact[1])) > 0.15
    assert one / other == pytest.approx(exact[0] / exact[1], rel=0.03)
    for variant in native.variants():
        assert native.sample_misses(sample.slices, families[0].split(","), variant)[1] == one


@pytest.fixture
def early_short_walks(monkeypatch):
    monkeypatch.setattr(sample_walks, "FIRST_COST", 0)
    monkeypatch.setattr(sample_walks, "_EFFORT_PER_MEMBER", 20_000)


@pytest.mark.kernels
def test_walks_keep_the_constraints(early_short_walks):
    shape = {"weight": 6, "transitions": 2, "span": (9, 13, 2), "symmetric": True}
    found = gpuseed.design(Problem(length=24), seeds=3, fixed="######", evaluations=300, **shape)
    members = set(found.seed[0].split(",")) - {"######"}
    assert [
        (one == one[::-1], one.count("@"), one.count("#"), len(one) % 2) for one in members
    ] == [(True, 2, 5, 1)] * 2


def test_threads_and_interruptions_change_no_walk(early_short_walks, tmp_path):
    def progress(done, _):
        if done > 150:
            signal.raise_signal(signal.SIGINT)

    def design(**options):
        return gpuseed.design(Problem(length=40), weight=8, seeds=3, evaluations=400, **options)

    with pytest.raises(gpuseed.DesignInterrupted):
        design(checkpoint=tmp_path, progress=progress)
    assert '"walks": 0' not in (tmp_path / "checkpoint.json").read_text()
    assert design(checkpoint=tmp_path, threads=3).to_dict() == design(threads=1).to_dict()


@pytest.mark.slow
def test_walks_pass_a_published_record_that_the_climb_alone_does_not(monkeypatch):
    """That of rasbhari, in Hahn et al. 2016."""
    arguments = {"weight": 16, "seeds": 4, "evaluations": 120}
    problem = Problem(length=50, identity=0.95)
    assert gpuseed.design(problem, **arguments).sensitivity[0] > 0.999441
    monkeypatch.setattr(sample_walks, "MAX_LENGTH", 0)
    assert gpuseed.design(problem, **arguments).sensitivity[0] < 0.999441


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("members", [16, 200])
def test_a_sample_that_no_pilot_misses_still_has_weights(members):
    task = Plan([Problem(length=200, identity=0.99)]).task("")
    sample = WeightedAlignments(
        task.table.fit, task.chains[0].memoryless, 200, PILOTS * 6, members, 1, 1
    )
    sample.fill(0)
    assert sample.slices.missed_weight(["#" * 190]) > 0
