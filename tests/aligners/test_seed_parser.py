import pytest

import gpuseed
from gpuseed.aligners.seed_parser import Notation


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
    assert Notation(name=notation).parse(text) == seed


def test_iupac_patterns_are_read_in_their_tools_notation():
    iupac = gpuseed.load_alphabet("iupac")
    assert Notation(iupac, "last").parse("RRYRRY,YYYRRR") == "RRYRRY,YYYRRR"
    assert Notation(iupac, "yass").parse("RY#X-T") == "RYN@nT"
    with pytest.raises(gpuseed.InputError, match="unknown letter '1'"):
        Notation(iupac, "last").parse("1T01")


def test_a_name_that_needs_bases_brings_its_alphabet(cli):
    """RY4 picks a quarter of all positions, and nine columns must match there."""
    outcome = cli("eval RY4 k9 110100111 -l 9 -p 0.8")
    assert outcome.column("sensitivity", float) == pytest.approx([0.8**9 / 4, 0.8**9, 0.8**6])
    assert "needs --alphabet iupac" in cli("eval RY4 --alphabet dna").err
    assert "the limit is 512" in cli("eval k513").err


@pytest.mark.parametrize("share", [4, 8, 16, 32, 64, 128])
def test_lasts_ry_seeds_pick_the_share_that_their_names_say(share):
    members = Notation(gpuseed.load_alphabet("iupac")).parse(f"RY{share}").split(",")
    assert len(set(members)) * share == 2 ** len(members[0])
