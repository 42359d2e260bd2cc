import random
import subprocess

import pytest

import gpuseed
from gpuseed.seeds.notation import Speller
from support import brute
from support.commands import needs
from support.sequences import write_pair


@pytest.mark.parametrize(
    ("notation", "text", "seed"),
    [
        (None, "11-0*_#@", "##____#@"),
        (None, "1T01", "#@_#"),
        (None, " PatternHunter , 101", "###_#__#_#__##_###,#_#"),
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
        ("#@_#,##", "yass", "-p '#@-#,##' -c 1"),
        ("##_#,#_##", "diamond", "--shape-mask 1101 1011"),
        ("##_#", "mmseqs2", "--spaced-kmer-mode 1 --spaced-kmer-pattern 1101 -k 3"),
        ("##_#,#_##", "bfast", "bfast index -m 1101 -i 1\nbfast index -m 1011 -i 2"),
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
        ("##_#", "clark-s", "fixed"),
    ],
)
def test_convert_refuses_what_the_tool_cannot_express(seed, tool, reason):
    with pytest.raises(gpuseed.InputError, match=reason):
        gpuseed.convert(seed, tool)


@pytest.fixture
def pair(tmp_path, monkeypatch):
    """Writes a.fa and b.fa, and returns the word of their gapless alignment."""
    monkeypatch.chdir(tmp_path)
    source = random.Random(1)
    word = source.choices("1h0", (0.72, 0.16, 0.12), k=1500)
    write_pair(tmp_path, word, source)
    return word


def output(program, *arguments):
    return subprocess.run([program, *arguments], capture_output=True, text=True, check=True).stdout


def starts(seed, word, step=1, **rule):
    problem, span = (
        gpuseed.Problem(rule=gpuseed.HitRule(step=999, **rule)),
        max(map(len, seed.split(","))),
    )
    return {
        at
        for at in range(0, len(word) - span + 1, step)
        if brute.is_hit(seed, word[at : at + span], problem)
    }


@needs("lastz")
@pytest.mark.parametrize(
    ("seed", "rule"),
    [
        ("###_#__#@#_@##", {}),
        ("###_#__##__#_#_####", {"tolerate_transitions": 1}),
        ("###_#__##__#_#_####", {"tolerate_transitions": 2}),
        ("##_#_####", {"step": 3}),
        ("@@@_@__@@__@_@_@@@@", {}),
        ("########_#######", {}),
    ],
)
def test_lastz_hits_where_we_say(pair, seed, rule):
    ((_, options),) = gpuseed.convert(seed, "lastz", **rule).commands
    raw = [
        "--rawhits",
        "--nogfextend",
        "--nogapped",
        "--strand=plus",
        "--format=general-:zstart1,zstart2",
    ]
    hits = [line.split() for line in output("lastz", "a.fa", "b.fa", *options, *raw).splitlines()]
    assert {int(a) for a, b in hits if a == b} == starts(seed, pair, **rule) != set()


@needs("lastz")
def test_convert_accepts_just_the_seeds_that_lastz_accepts(pair):
    source = random.Random(2)
    for _ in range(12):
        pattern = "1" + "".join(source.choices("1T0", (5, 2, 1), k=source.randint(20, 30))) + "1"
        tried = subprocess.run(
            ["lastz", "a.fa[1..50]", "b.fa[1..50]", f"--seed={pattern}", "--notransition"],
            capture_output=True,
        )
        if tried.returncode:
            with pytest.raises(gpuseed.InputError):
                gpuseed.convert(pattern, "lastz")
        else:
            assert pattern in str(gpuseed.convert(pattern, "lastz"))


@needs("lastdb", "lastal")
@pytest.mark.parametrize("seed", ["###_#__#@#_@##", "####_#@###,##__#_#_#@##_##"])
def test_last_hits_where_we_say(pair, tmp_path, seed):
    """Each window is a query of its own, which LAST can align only from a hit that spans it."""
    (_, index), (_, search) = gpuseed.convert(seed, "last").commands
    span, query = max(map(len, seed.split(","))), (tmp_path / "b.fa").read_text().split()[1]
    windows = (f">{at}\n{query[at : at + span]}\n" for at in range(len(query) - span + 1))
    (tmp_path / "windows.fa").write_text("".join(windows))
    output("lastdb", *index, "db", "a.fa")
    lenient = ["-j1", "-s1", "-r9", "-q1", "-d1", "-e1", "-y99", "-m99", "-fTAB"]
    lines = output("lastal", *search, *lenient, "db", "windows.fa").splitlines()
    hits = [line.split() for line in lines if not line.startswith("#")]
    assert (
        {int(hit[6]) for hit in hits if int(hit[2]) - int(hit[7]) == int(hit[6])}
        == starts(seed, pair)
        != set()
    )
