"""What `convert` prints, run through each tool that Debian has."""

import random
import shutil
import subprocess
from pathlib import Path

import pytest

import gpuseed
from support import brute
from support.commands import needs, output
from support.sequences import write_pair

pytestmark = pytest.mark.slow


@pytest.fixture
def pair(tmp_path, monkeypatch):
    """Writes a.fa and b.fa, and returns the word of their gapless alignment."""
    monkeypatch.chdir(tmp_path)
    source = random.Random(1)
    word = source.choices("1h0", (0.72, 0.16, 0.12), k=1500)
    write_pair(tmp_path, word, source)
    return word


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


GROUPS = ["A", "KR", "EDNQ", "C", "G", "H", "ILVM", "FYW", "P", "ST"]
GROUP_OF = {residue: group for group in GROUPS for residue in group}


def write_records(path, sequences):
    path.write_text("".join(f">{at}\n{text}\n" for at, text in enumerate(sequences)))


@needs("diamond")
@pytest.mark.parametrize(
    "seed",
    ["####_##_#####", "k11,####_##__#_#__###", ",".join(brute.listed_seeds(12, [15])[:64])],
    ids=len,
)
def test_diamond_finds_the_pairs_that_we_say(tmp_path, monkeypatch, seed):
    monkeypatch.chdir(tmp_path)
    source, residues = random.Random(4), sorted(GROUP_OF)
    firsts = ["".join(source.choices(residues, k=50)) for _ in range(150)]
    seconds = [
        "".join(a if source.random() < 0.68 else source.choice(residues) for a in text)
        for text in firsts
    ]
    write_records(tmp_path / "a.fa", firsts)
    write_records(tmp_path / "b.fa", seconds)
    ((_, options),) = gpuseed.convert(seed, "diamond").commands
    output("diamond", "makedb", "--in", "a.fa", "-d", "db")
    lines = output("diamond", "blastp", "-q", "b.fa", "-d", "db", "--masking", "0", *options)
    found = {int(a) for a, b, *_ in map(str.split, lines.splitlines()) if a == b}
    family, expected = gpuseed.evaluate(seed, estimate=1).seed[0], set()
    for at, (first, second) in enumerate(zip(firsts, seconds, strict=True)):
        word = ["1" if b in GROUP_OF[a] else "0" for a, b in zip(first, second, strict=True)]
        if brute.is_hit(family, word, gpuseed.Problem()):
            expected.add(at)
    assert 20 < len(expected) < 130
    assert found <= expected
    assert len(found) >= 0.95 * len(expected)  # Its later filters may drop a few.


@needs("mmseqs")
@pytest.mark.parametrize("seed", ["k10", "###_##__#_####"])
def test_mmseqs2_finds_the_pairs_with_two_hits(pair, tmp_path, seed):
    first, second = ((tmp_path / name).read_text().split()[1] for name in ("a.fa", "b.fa"))
    windows = [slice(at, at + 50) for at in range(0, len(pair), 50)]
    for name, text in (("a", first), ("b", second)):
        write_records(tmp_path / f"{name}.fa", [text[window] for window in windows])
        output("mmseqs", "createdb", f"{name}.fa", name, "--shuffle", "0")
    ((_, options),) = gpuseed.convert(seed, "mmseqs2", hits=2).commands
    plain = ["--exact-kmer-matching", "1", "--mask", "0", "--min-ungapped-score", "0"]
    output("mmseqs", "prefilter", "b", "a", "hits", "--threads", "1", *plain, *options)
    output("mmseqs", "createtsv", "b", "a", "hits", "hits.tsv")
    rows = map(str.split, (tmp_path / "hits.tsv").read_text().splitlines())
    found = {int(a) for a, b, *_ in rows if a == b}
    spelled = gpuseed.evaluate(seed).seed[0]
    counts = [len(starts(spelled, pair[window])) for window in windows]
    assert {at for at, count in enumerate(counts) if count >= 2} <= found != set()
    assert all(counts[at] for at in found)


HASHER = """
#include <iostream>
#include <%s/nthash.hpp>
int main(int count, char** words) {
  const std::string sequence = words[1];
  const std::vector<std::string> seeds(words + 2, words + count);
  %s::SeedNtHash hasher(sequence, seeds, 1, seeds[0].size());
  for (; hasher.roll(); std::cout << "\\n")
    for (std::size_t at = 0; at < seeds.size(); ++at) std::cout << hasher.hashes()[at] << " ";
}
"""


@pytest.mark.parametrize("library", ["nthash", "btllib"])
def test_hashes_agree_where_we_say_and_on_both_strands(pair, tmp_path, library):
    if not Path(f"/usr/include/{library}/nthash.hpp").exists():
        pytest.skip(f"lib{library}-dev is not installed")
    if not shutil.which("c++"):
        pytest.skip("there is no C++ compiler")
    (tmp_path / "hasher.cpp").write_text(HASHER % (library, library))
    output(
        "c++", "-std=c++17", "hasher.cpp", f"-l{library}", "-lbtllib", "-fopenmp", "-o", "hasher"
    )
    family = "###_#__##_##,##_##__#_###"
    ((_, seeds),) = gpuseed.convert(family, library).commands

    def hashes(sequence):
        return [line.split() for line in output("./hasher", sequence, *seeds).splitlines()]

    first, second = ((tmp_path / name).read_text().split()[1] for name in ("a.fa", "b.fa"))
    reverse = second[::-1].translate(str.maketrans("ACGT", "TGCA"))
    for others in (hashes(second), hashes(reverse)[::-1]):
        pairs = enumerate(zip(hashes(first), others, strict=True))
        assert {at for at, (a, b) in pairs if set(a) & set(b)} == starts(family, pair) != set()
