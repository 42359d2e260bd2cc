"""The layouts that other seed designers print, filled with seeds of our own."""

import pytest

import gpuseed

FIRST, BEST = "##_###,###__##", "###_##,##_#_##"

RASBHARI = """
====================================
Parameter for variance calculation:
====================================

Pattern weight              = 11
Sensitivity  ? [Y]          : 10 loops

\rCalculating sensitivity ...\r          \r # Initial Set #
0 110111
1 1110011
rasbhari coefficient        : 110
rasbhari coefficient (norm) : 11
rasbhari sensitivity        : 0.9

\rStep 0/10  Improvement +0\r         \rNumber of improvements: 1

 # Optimised Set #
1 111011
0 1101011
rasbhari coefficient        : 101
rasbhari coefficient (norm) : 10

rasbhari set written to file:
    '1011'
"""
OUTFILE = "111011\n1101011\n#rasbhari coefficient        : 101\n#rasbhari sensitivity : 0.9\n"
OPENING = """Generating 2 seeds of weight 5 for similarity level 0.8

{} seed set is:

110111
1110011

Computed in 0.001 seconds
Sensitivity is 0.9

The program starts computing better seeds ...
"""
TRY = "\n --- random try number 11 --- \nseeds: \n111011\n1101011\n{} = 0.91\ntime: 1\n"
END = "\nBest sensitivity is 0.91\n\nComputed in 1 seconds\n"
SPEED = OPENING.format("SpEED-fast") + TRY.format("sensitivity")
# ALeS prints the number of each try, on a line of its own.
ALES = OPENING.format("ALeS initial") + "10\n11\n" + TRY.format("Real sensitivity") + "100\n101\n"
ITERSEED = "Length of reads: 12\r\nNumber of mismatches: 2\r\nMinimum weight: 4\r\n"


def read(tmp_path, text, **options):
    (tmp_path / "log").write_bytes(text.encode())
    return list(gpuseed.read_seeds(tmp_path / "log", **options))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("format", "text", "seeds"),
    [
        ("rasbhari", RASBHARI, [BEST]),
        ("rasbhari", RASBHARI * 2, [BEST, BEST]),
        ("rasbhari", OUTFILE, [BEST]),
        ("rasbhari", OUTFILE * 2, [BEST, BEST]),
        ("speed", SPEED + END, [BEST]),
        ("speed", OPENING.format("SpEED-fast") + SPEED, [FIRST, BEST]),
        ("ales", ALES, [BEST]),
        ("ales", ALES + END, [BEST]),
        ("ales", "111011\n1101011\nReal sensitivity = 0.91\n", [BEST]),
        ("perfseeb", ITERSEED + "1111\t4\r\n10111\t4\r\n", ["####", "#_###"]),
        ("perfseeb", ITERSEED + "Length: 4\n1111\t4\nSolutions: 1\nIt took me 1 ms.\n", ["####"]),
        ("perfseeb", "10\t4\t3\t1\t1101\t1101110111011\r\n", ["##_###_###_##"]),
        ("iedera", "##-#\t0.9843750000000\t[lossless]\t0.015625\n", ["##_#"]),
        ("iedera", "#@-#,##:1/1\t0.9843750000000\t0.5\t0.5\t0,0=1;1,0=8;\n", ["#@_#,##"]),
        (
            "iedera",
            "\x1b[0m#runs:0,\tset size:3\x1b[0m\n\x1b[0m# seeds\t sel\t sens\t dist\x1b[0m\n"
            "1011\t0.8750000000000\t0.9\t0.1\n",
            ["#_##"],
        ),
    ],
    ids=lambda value: repr(value)[:12],
)
def test_a_designers_output_gives_its_seeds_and_nothing_else(tmp_path, format, text, seeds):
    for options in ({}, {"format": format}):
        (tmp_path / "log").write_bytes(text.encode())
        results = gpuseed.rank(gpuseed.read_seeds(tmp_path / "log", **options))
        assert "name" not in results.columns
        assert read(tmp_path, text, **options) == seeds


@pytest.mark.parametrize("text", [SPEED, RASBHARI])
def test_a_run_that_was_killed_gives_its_last_whole_set(tmp_path, text):
    with pytest.warns(gpuseed.GpuseedWarning, match="unfinished"):
        assert read(tmp_path, text[: text.index("1101011") + 3]) == [FIRST]


def test_iederas_cycles_are_not_dropped_silently(tmp_path):
    text = "##-#:1,3/4,###:1/2\t0.9843750000000\t0.5\t0.5\n"
    with pytest.raises(gpuseed.InputError, match=r"1,3 of every 4.*--input-format iedera"):
        read(tmp_path, text)
    with pytest.warns(gpuseed.GpuseedWarning, match="cycles"):
        assert read(tmp_path, text, format="iedera") == ["##_#,###"]
