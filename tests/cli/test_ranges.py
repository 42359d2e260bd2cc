import pytest

from support import brute


@pytest.mark.parametrize(
    "line",
    [
        "eval 101 -l {}",
        "search -w {} -s 4-7 --pareto",
        "search -w 3 -s {}",
        "design -w 3 -s {} --evaluations 20",
    ],
)
def test_both_spellings_of_a_range_mean_the_same(cli, line):
    dashed, *others = (cli(line.format(text)).rows for text in ("4-6", "4:6", "4:6:1"))
    assert len(dashed) >= 1
    assert others == [dashed, dashed]


def test_a_step_leaves_out_the_weights_and_spans_between(cli):
    expected = [seed for musts in (2, 4) for seed in brute.listed_seeds(musts, [3, 6, 9])]
    assert sorted(cli("search -w 0:5:2 -s 3:10:3 --all").column("seed")) == sorted(expected)


def test_a_design_keeps_to_the_steps(cli):
    rows = cli("design -n 4 -w 6:8:2 -s 8:20:4 -l 30 --evaluations 600").rows
    members = [row["seed"].split(",") for row in rows]
    assert [{member.count("#") for member in family} for family in members] == [{6}, {8}]
    assert {len(member) for family in members for member in family} <= {8, 12, 16, 20}


def test_checkpoints_remember_the_steps(cli):
    line = "search -w 5 -s 5:11:2"
    for shard in (1, 2):
        cli(f"{line} --shard {shard}/2 --checkpoint s{shard}")
    assert cli("merge s1 s2").rows == cli(line).rows
    assert "another job" in cli("search -w 5 -s 5:11 --shard 1/2 --checkpoint s1").err


@pytest.mark.parametrize("text", ["6-4", "6:4", "4:6:0", "4:6:1:1", "4-6:1", "4-", "-4", "4:6:0.5"])
@pytest.mark.parametrize("line", ["eval 1 -l", "search -w", "search -w 3 -s"])
def test_a_bad_range_is_refused_with_the_spellings(cli, line, text):
    outcome = cli(line, text)
    assert (outcome.code, "expected" in outcome.err) == (2, True)
