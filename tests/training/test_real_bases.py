"""Under a tool's preset, `observed` uses that tool's own picks on the real bases."""

import random

import pytest
from programs import share_found

import gpuseed
from gpuseed import Problem
from support.commands import needs, output
from support.true_columns import bases_of


def simulated(count, length, identity, seed=0):
    source = random.Random(seed)
    other = (1 - identity) / 2
    words = (source.choices("1h0", [identity, other, other], k=length) for _ in range(count))
    return [bases_of(word, source) for word in words]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("aligner", "length", "identity"),
    [
        pytest.param("minimap2:map-ont", 90, 0.94, marks=needs("minimap2")),
        pytest.param("minimap2:sr", 100, 0.93, marks=needs("minimap2")),
        pytest.param("minimap2:map-pb", 150, 0.95, marks=needs("minimap2")),
        pytest.param("kraken2", 100, 0.92, marks=needs("kraken2")),
    ],
)
def test_it_counts_the_very_pairs_that_the_real_program_finds(tmp_path, aligner, length, identity):
    """Sorted by our verdict, each half must get the same verdict from the program."""
    problem = Problem(aligner=aligner, length=length, identity=identity)
    results = gpuseed.evaluate(problem=problem, estimate=1)
    halves = ([], [])
    for pair in simulated(150, length, identity):
        (tmp_path / "pair.fa").write_text(">reference\n{}\n>read\n{}\n".format(*pair))
        seen = gpuseed.observe(results, gpuseed.read_alignments(tmp_path / "pair.fa"))
        halves[seen["windows_hit"][0]].append(pair)
    assert min(map(len, halves)) > 30
    assert [share_found(problem, half) for half in halves] == pytest.approx([0, 1], abs=0.03)


@needs("minimap2")
def test_every_format_that_spells_its_bases_gives_one_answer(cli, tmp_path):
    source = random.Random(1)
    word = ["1"] * 30 + source.choices("1h0-", [92, 3, 3, 2], k=9000) + ["1"] * 30
    for name, row in zip(("reference.fa", "read.fa"), bases_of(word, source), strict=True):
        (tmp_path / name).write_text(f">{name}\n{row.replace('-', '')}\n")
    answers = {}
    for options in ("-c --cs=long", "-a --MD", "-c --cs"):
        (tmp_path / "mapped").write_text(
            output("minimap2", *options.split(), "reference.fa", "read.fa")
        )
        line = (
            "eval --aligner minimap2 -l 100 -p 0.9 --p-indel 0.02 --samples 9 --alignments mapped"
        )
        answers[options] = cli(line)
    spelled, from_md, short = answers.values()
    assert (spelled.rows, spelled.err) == (from_md.rows, "")
    assert 0.2 < spelled.column("observed", float)[0] < 0.8
    assert "random minimizers" in short.err
    assert short.column("windows") == spelled.column("windows")


def test_a_tool_whose_hash_is_not_used_says_so(cli, tmp_path):
    (tmp_path / "pair.fa").write_text(">a\n{}\n>b\n{}\n".format(*simulated(1, 200, 0.95)[0]))
    outcome = cli("eval --aligner strobealign -l 50 -p 0.9 --alignments pair.fa")
    assert "not by the hash of strobealign" in outcome.err
