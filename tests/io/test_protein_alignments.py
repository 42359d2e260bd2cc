import gzip

import numpy as np
import pytest

import gpuseed
from gpuseed import GpuseedWarning, InputError
from gpuseed.io.alignments.columns import PROTEIN_CODING, batches
from support.commands import EXAMPLES, needs, output
from support.proteins import PAIRS

# Lower case counts, a run of gaps is one, and X, U and * end a run.
TOP, BOTTOM = "MKvl--EWXDFUPH*", "MRVIGGE-ADYCPQ*"
RUNS = "MM KR VV LI - EE - | DD FY | PP HQ | |"
FILES = {
    "fasta": f">a\n{TOP}\n>b\n{BOTTOM[:7]}\n{BOTTOM[7:]}\n",
    "a3m": "#A3M\n>ss_pred\nCCHH\n>a\nMKVLEWXDFUPH*\n>b\nMRVIggE-ADYCPQ*\n",
    "a2m": ">a\nMKVL..EWXDFUPH*\n>b\nMRVIggE-ADYCPQ*\n",
    "stockholm": (
        f"# STOCKHOLM 1.0\n#=GF ID x\na/1-9 MKvl..E\nb/2-9 {BOTTOM[:7]}\n#=GR b/2-9 PP 9999999\n\n"
        f"a/1-9 {TOP[7:]}\nb/2-9 {BOTTOM[7:]}\n//\n"
    ),
    "blast": f"SAME\tNAME\t55.0\t15\t{TOP}\t{BOTTOM}\n",
    "diamond": f"qseqid\tqseq\tsseq\tqseq_gapped\tsseq_gapped\nq\tMK\tMR\t{TOP}\t{BOTTOM}\n",
    "mmseqs2": f"query\ttaln\tqaln\nq\t{BOTTOM}\t{TOP}\n",
}


def runs(path, **options):
    alignments = gpuseed.read_alignments(path, alphabet="protein", **options)
    columns = PROTEIN_CODING.with_single_gaps(np.concatenate(list(batches(alignments))))
    return " ".join([*PAIRS, "|", "-"][code] for code in columns)


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "file").write_text(text)
        return tmp_path / "file"

    return write


@pytest.mark.parametrize("format", FILES)
def test_every_format_gives_the_same_runs(file, format):
    path = file(FILES[format])
    assert runs(path) == RUNS
    path.write_bytes(gzip.compress(FILES[format].replace("\n", "\r\n").encode("utf-8-sig")))
    assert runs(path) == RUNS


def test_a_family_pairs_its_first_row_with_each_other_unless_two_are_named(file):
    path = file(">a\nMK\n>b\nMR\n>c\nLW\n")
    with pytest.warns(GpuseedWarning, match="first row"):
        assert runs(path) == "MM KR | ML KW |"
    assert runs(path, species=("b", "c")) == "ML RW |"


def test_pairs_of_different_lengths_need_nothing_between_them(file):
    assert runs(file(">a\nMK\n>b\nMR\n>c\nLWE\n>a\nLWD\n")) == "MM KR | LL WW ED |"


def test_a_query_without_hits_among_several_files_is_skipped(tmp_path, file):
    (tmp_path / "alone").write_text(">q\nMKVL\n")
    with pytest.warns(GpuseedWarning, match="skipped 1 block"):
        assert runs([tmp_path / "alone", file(FILES["a3m"])]) == RUNS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (">a\nMKVL\n>b\nMK1L\n", "line 4: '1' at column 3 is not an amino acid"),
        (">a\nMKVL\n>b\nMKV\n", "'b' has 3 columns, and 'a' 4"),
        (FILES["stockholm"].removesuffix("//\n"), "truncated"),
        ("qseqid\tqseq\tsseq\nq\tMKVLE\tMKVE\n", "qseq_gapped"),
        (">a\nACGTTGCA\n>b\nACGTTGCN\n", "this is DNA, not protein"),
    ],
)
def test_bad_input_is_refused_with_its_cause(file, text, message):
    with pytest.raises(InputError, match=message):
        runs(file(text))


def test_the_wrong_kind_of_sequence_is_named(cli, file):
    assert "needs --alphabet protein" in cli(f"train {file(FILES['fasta'])} -o m.json").err
    genomes = EXAMPLES / "ecoli-klebsiella.maf.gz"
    assert "this is DNA" in cli(f"train {genomes} --alphabet protein -o m.json").err
    assert "this is DNA" in cli(f"eval k5 --groups diamond --alignments {genomes}").err


@needs("diamond", "blastp")
def test_diamonds_and_blasts_own_tables_are_read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    left, right = "MKTAYIAKQRQISFVKSHFSRQLEERLGLIEVQAP", "DGTQDNLSGAEKAVQVKVKALPDAQFEVVHSLAKW"
    (tmp_path / "a.fa").write_text(f">a\n{left}{right}\n")
    (tmp_path / "b.fa").write_text(f">b\n{left}WWW{right}\n")
    expected = " - ".join(" ".join(2 * one for one in part) for part in (left, right)) + " |"
    fields = ["qseqid", "sseqid", "pident", "qseq_gapped", "sseq_gapped"]
    for table in (
        output("diamond", "blastp", "-q", "a.fa", "-d", "b.fa", "--header", "-f", "6", *fields),
        output("blastp", "-query", "a.fa", "-subject", "b.fa", "-outfmt", "7 std qseq sseq"),
    ):
        (tmp_path / "hits").write_text(table)
        assert runs("hits") == expected
