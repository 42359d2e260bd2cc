import signal

import pytest

import gpuseed
from gpuseed.families.lossless import periodic, search
from support import brute
from support.mismatches import is_lossless, within


def design(length, mismatches, **arguments):
    arguments = {"evaluations": 40_000, **arguments}
    return gpuseed.design(within(length, mismatches), lossless=True, **arguments)


@pytest.fixture
def short_rounds(monkeypatch):
    monkeypatch.setattr(search, "_STEPS", 1e6)


@pytest.mark.kernels
@pytest.mark.parametrize(("length", "mismatches"), [(8, 0), (12, 1), (14, 2), (15, 3), (13, 5)])
def test_the_heaviest_is_found_and_proved(short_rounds, length, mismatches):
    (row,) = design(length, mismatches)
    assert row["optimal"]
    assert is_lossless(row["seed"], length, mismatches)
    heavier = brute.listed_seeds(int(row["weight"]) + 1, range(length + 1))
    assert not any(is_lossless(seed, length, mismatches) for seed in heavier)


@pytest.mark.parametrize(
    ("members", "length", "mismatches", "weight"),
    [(1, 50, 3, 21), (1, 100, 2, 62), (1, 150, 4, 64), (2, 25, 2, 14)],
)
def test_published_weights_are_reached(short_rounds, members, length, mismatches, weight):
    """Those of PerFSeeB, and of iedera's tests."""
    found = design(length, mismatches, seeds=members, weight=weight)
    assert {member.count("#") for member in found.seed[0].split(",")} == {weight}
    assert "nothing was proved" in found.verdict
    assert not found.optimal[0]
    assert gpuseed.evaluate(found.seed, within(length, mismatches)).lossless[0]
    assert mismatches > 3 or is_lossless(found.seed[0], length, mismatches)


@pytest.mark.kernels
def test_walks_find_a_family_that_no_block_gives(short_rounds):
    by_blocks = design(20, 4, seeds=4, evaluations=2400)
    walked = design(20, 4, seeds=4, weight=by_blocks.weight[0] + 1)
    assert is_lossless(walked.seed[0], 20, 4)
    assert len(walked.seed[0].split(",")) == 4


@pytest.mark.parametrize("members", [1, 2, 5])
def test_a_shift_register_gives_a_valid_block(members):
    (block,) = periodic.shift_register_blocks(3, 40)
    stretches = periodic.heaviest_stretches(block, 40, members, 40)
    family = ",".join("".join("_#"[bit] for bit in one.tolist()) for one in stretches)
    assert (len(block), block.sum(), len(stretches)) == (15, 8, members)
    assert is_lossless(family, 40, 3)


def test_a_wrong_find_is_caught_by_the_other_method(short_rounds, monkeypatch):
    monkeypatch.setattr(search.LosslessSearch, "_stretches", lambda *_: ["#" * 20])
    with pytest.raises(gpuseed.EngineError, match="disagree"):
        design(50, 3)


def test_spans_hold_and_a_start_is_kept(short_rounds):
    found = design(40, 2, span=(20, 24), evaluations=5000)
    assert 20 <= found.span[0] <= 24
    assert is_lossless(found.seed[0], 40, 2)
    assert design(130, 64, span=(1, 9, 2), evaluations=900).span[0] % 2 == 1
    assert design(40, 2, start=found.seed, evaluations=1).seed == found.seed


def test_threads_and_interruptions_change_nothing(short_rounds, tmp_path):
    def progress(done, _):
        if done > 4000:
            signal.raise_signal(signal.SIGINT)

    arguments = {"evaluations": 8000, "random_seed": 3}
    with pytest.raises(gpuseed.DesignInterrupted) as interrupt:
        design(45, 3, **arguments, checkpoint=tmp_path, progress=progress)
    assert is_lossless(interrupt.value.results.seed[0], 45, 3)
    assert "was interrupted" in interrupt.value.results.verdict
    resumed = design(45, 3, **arguments, checkpoint=tmp_path, threads=3)
    assert resumed.to_dict() == design(45, 3, **arguments, threads=1).to_dict()


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ("-l 5 --max-mismatches 5", "no seed of weight 1 or more is lossless: with 5 of 5"),
        (
            "-l 100 --max-mismatches 5 -w 70 -n 2",
            "no family of 2 of weight 70 or more is lossless: each",
        ),
        ("-l 25 --max-mismatches 2 -w 13", "an exhaustive search found none"),
        ("-l 10 --max-mismatches 2 -s 10", "no seed of weight 2 or more and span 10 is lossless"),
        ("-l 100 --max-mismatches 5 -w 35 --evaluations 900", "so nothing was proved"),
    ],
)
def test_with_no_row_it_says_why(short_rounds, cli, options, reason):
    printed = cli(f"design --lossless {options}")
    assert printed.rows == []
    assert reason in printed.err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "needs --max-mismatches"),
        ("--max-mismatches 2 --symmetric", "takes no --symmetric"),
        ("--max-mismatches 2 --hits 2", "takes no hit rule"),
        ("--max-mismatches 2 -l 600", "at most 512"),
        ("--max-mismatches 2 -w 4.5", "whole number"),
        ("--max-mismatches 2 -w 1 -s 5-9", "has span 1"),
        ("--max-mismatches 2 --start k30", "is not lossless"),
        ("--max-mismatches 5 -l 512 --start k100,k101,k102", "is not lossless"),
    ],
)
def test_what_it_cannot_do_is_refused(cli, options, message):
    assert message in cli(f"design --lossless {options}").err


def test_any_other_design_needs_a_weight(cli):
    assert (cli("design").code, "--weight" in cli("design").err) == (2, True)
    with pytest.raises(gpuseed.InputError, match="weight"):
        gpuseed.design()
