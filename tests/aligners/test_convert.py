import pytest

import gpuseed
from support import brute
from support.commands import GPUSEED, output

SHAPES = brute.listed_seeds(9, [12])


@pytest.mark.parametrize(
    ("seed", "tool", "printed"),
    [
        ("###_#__#@#_@##", "lastz", "--seed=11101001T10T11 --notransition"),
        ("#@_#,##", "last", "lastdb -m 1T01,1100\nlastal -l 4 -L 4"),
        ("#@_#,##", "yass", "-p 1X01,11 -c 1"),
        ("#@_#", "iedera", "-transitive -BSymbols 0T1 -m 1T01"),
        ("k6", "mmseqs2", "--spaced-kmer-mode 0 -k 6"),
        ("k14", "shrimp2", f"-s {'1' * 14} -n 1"),
        ("##_#,k15", "shrimp2", f"-s 1101,{'1' * 15} -n 1 -H"),
        ("k22", "bfast", f"index -m {'1' * 22} -w 14 -i 1"),
        ("##_#,#_##", "nthash", "1101 1011"),
        ("##_#,#_##", "diamond", "--shape-mask 1101 1011"),
        ("##_#", "mmseqs2", "--spaced-kmer-mode 1 --spaced-kmer-pattern 1101 -k 3"),
        ("##_#,#_##", "bfast", "bfast index -m 1101 -w 3 -i 1\nbfast index -m 1011 -w 3 -i 2"),
    ],
)
def test_convert_prints_the_tools_options(seed, tool, printed):
    assert str(gpuseed.convert(seed, tool)) == printed


@pytest.mark.parametrize(
    ("seed", "tool", "reason"),
    [
        ("##,#_#", "lastz", "only one seed"),
        ("#" + "_" * 30 + "#", "lastz", "span"),
        ("#@#", "diamond", "no letter for the transition"),
        ("##,###", "diamond", "weights must be equal"),
        ("_##", "mmseqs2", "joker"),
        ("##_#", "nthash", "palindromes"),
        ("##_#,#_##,#__#,###_", "btllib", "mirror image"),
        (",".join(SHAPES[:65]), "diamond", "at most 64"),
        ("k65", "shrimp2", "span may be at most 64"),
        ("k16", "yass", "at most 15"),
        ("##_#", "clark-s", "fixed"),
    ],
)
def test_convert_refuses_what_the_tool_cannot_express(seed, tool, reason):
    with pytest.raises(gpuseed.InputError, match=reason):
        gpuseed.convert(seed, tool)


def test_two_hits_for_lastz_are_refused_with_a_way_out():
    with pytest.raises(gpuseed.InputError, match="--hit-distance"):
        gpuseed.convert("1110101", "lastz", hits=2)


@pytest.mark.parametrize("tool", ["lastz", "lastdb", "yass", "mmseqs2", "bfast", "iedera"])
def test_options_arrive_whole_through_a_substitution_or_pasted(tool):
    conversion = gpuseed.convert("##_##", tool)
    substituted = f"$({GPUSEED} convert '##_##' --to {tool})"
    for words in (substituted, str(conversion)):
        arrived = output("bash", "-c", f"printf '%s\\n' {words}").splitlines()
        assert arrived == list(conversion.commands[0][1])
