from statistics import mean

import pytest

import gpuseed
from gpuseed import HitRule, Problem


def test_any_phase_is_the_mean_over_all_of_them(backend):
    def misses(phase):
        problem = Problem(model=gpuseed.load_model("nt"), rule=HitRule(hits=2, step=7, phase=phase))
        return gpuseed.evaluate(["##_#", "#@#,##_##"], problem, backend=backend).miss

    by_phase = zip(*(misses(phase) for phase in range(7)), strict=True)
    assert misses("any") == pytest.approx([mean(values) for values in by_phase], rel=1e-12)


def test_a_step_alone_keeps_phase_0_and_says_so_in_a_line(cli):
    line = "eval k12 --step 12 -l 24 --max-mismatches 1"
    alone, first, every = (cli(f"{line} {more}") for more in ("", "--phase 0", "--phase any"))
    assert (len(alone.err.splitlines()), "--phase any" in alone.err) == (1, True)
    assert (alone.rows, first.err, every.err) == (first.rows, "", "")
    assert alone.column("lossless") + every.column("lossless") == ["true", "false"]


def test_lossless_in_any_phase_is_lossless_in_every_phase(cli):
    def lossless(phase):
        rows = cli(
            f"search -w 4 -s 4-8 -l 17 --max-mismatches 2 --lossless --step 2 --phase {phase}"
        ).rows
        return {row[name] for row in rows for name in ("seed", "mirror") if name in row}

    assert lossless("any") == lossless(0) & lossless(1) != lossless(0)
    assert lossless("any")


@pytest.mark.parametrize(
    ("options", "code", "message"),
    [
        ("--step 3 --phase 3", 2, "needs a larger --step"),
        ("--phase 1", 2, "needs a larger --step"),
        ("--step 3 --phase all", 2, "or 'any'"),
        ("--step 3 --phase any --polynomial", 1, "leaves that to chance"),
    ],
)
def test_a_phase_with_no_meaning_is_refused(cli, options, code, message):
    outcome = cli(f"eval 11 {options}")
    assert (outcome.code, message in outcome.err) == (code, True)
