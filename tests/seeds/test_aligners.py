import pytest

import gpuseed
from gpuseed.seeds.notation import Speller
from support import brute
from support.commands import GPUSEED, output

SHAPES = brute.listed_seeds(9, [12])


@pytest.mark.parametrize(
    ("notation", "text", "seed"),
    [
        (None, "11-0*_#@", "##____#@"),
        (None, "1T01", "#@_#"),
        (None, " PatternHunter , 101", "###_#__#_#__##_###,#_#"),
        (None, "k3,K1,match2,half4", "###,#,##,@@@@"),
        (None, "12of19,NEAR", "###_#__##__#_#_####,######_"),
        ("lastz", "14of22", "###_#_##__##__#_#_####"),
        ("lastz", "1TX01", "#@__#"),
        ("yass", "#X-*1", "#@__#"),
        ("last", "1T@-#", "#@@_#"),
        ("clark-s", "1*1", "#_#"),
    ],
)
def test_notations_are_read(notation, text, seed):
    assert Speller(notation=notation).parse(text) == seed


def test_iupac_patterns_are_read_in_their_tools_notation():
    iupac = gpuseed.load_alphabet("iupac")
    assert Speller(iupac, "last").parse("RRYRRY,YYYRRR") == "RRYRRY,YYYRRR"
    assert Speller(iupac, "yass").parse("RY#X-T") == "RYN@nT"
    with pytest.raises(gpuseed.InputError, match="unknown letter '1'"):
        Speller(iupac, "last").parse("1T01")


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
    with pytest.raises(gpuseed.InputError, match="--twins"):
        gpuseed.convert("1110101", "lastz", hits=2)


@pytest.mark.parametrize("tool", ["lastz", "lastdb", "yass", "mmseqs2", "bfast", "iedera"])
def test_options_arrive_whole_through_a_substitution_or_pasted(tool):
    conversion = gpuseed.convert("##_##", tool)
    substituted = f"$({GPUSEED} convert '##_##' --to {tool})"
    for words in (substituted, str(conversion)):
        arrived = output("bash", "-c", f"printf '%s\\n' {words}").splitlines()
        assert arrived == list(conversion.commands[0][1])


def test_a_name_that_needs_bases_brings_its_alphabet(cli):
    """RY4 picks a quarter of all positions, and nine columns must match there."""
    outcome = cli("eval RY4 k9 110100111 -l 9 -p 0.8")
    assert outcome.column("sensitivity", float) == pytest.approx([0.8**9 / 4, 0.8**9, 0.8**6])
    assert "needs --alphabet iupac" in cli("eval RY4 --alphabet dna").err
    assert "the limit is 512" in cli("eval k513").err


@pytest.mark.parametrize("share", [4, 8, 16, 32, 64, 128])
def test_lasts_ry_seeds_pick_the_share_that_their_names_say(share):
    members = Speller(gpuseed.load_alphabet("iupac")).parse(f"RY{share}").split(",")
    assert len(set(members)) * share == 2 ** len(members[0])
