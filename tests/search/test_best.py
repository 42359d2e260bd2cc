import pytest

from support.commands import PATTERNHUNTER


@pytest.mark.parametrize(
    ("options", "seed", "value"),
    [
        ("-w 11 -s 11-22", PATTERNHUNTER[::-1], 0.467122),
        ("-w 9 -s 9-19 --model nt", "##_##_##____##_#", 0.525197),
        ("-w 9 --transitions 2 -s 10-14", "###_#__#@#_@##", 0.736570),
    ],
)
def test_searches_find_the_published_seeds(cli, options, seed, value):
    best = cli(f"search {options}").rows[0]
    assert (best["seed"], round(float(best["sensitivity"]), 6)) == (seed, value)
