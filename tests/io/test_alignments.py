import gzip

import numpy as np
import pytest

import gpuseed
from gpuseed.training.columns import batches

# One alignment in every format: soft-masked bases count, and gaps and N end a run.
TOP, BOTTOM = "ACGTacgt--ACGTNACGT", "ACATACtTGGAC-TAATGT"
RUNS = ["11h11101", "11", "1", "1h11"]
MAF = f"##maf version=1\n\na score=1\ns hg.1 0 17 + 99 {TOP}\ns mm.2 0 18 + 99 {BOTTOM}\n"
SAM = (
    "@HD\tVN:1.6\n@SQ\tSN:t\tLN:99\n"
    "q\t0\tt\t1\t60\t2S8M2I2M1D6M\t*\t0\t0\tTTACATACTTGGACTAATGT\t*\tMD:Z:2G3G3^G1N1C2\n"
    "u\t4\t*\t0\t0\t*\t*\t0\t0\tAC\t*\n"
)
PAF = "q\t99\t0\t18\t+\tt\t99\t0\t17\t1\t1\t60\tcs:Z:{}\n"
FILES = {
    "maf": MAF,
    "axt": f"# note\n0 t 1 17 q 1 18 + 9\n{TOP}\n{BOTTOM}\n\n",
    "fasta": f">t first\n{TOP[:9]}\n{TOP[9:]}\n>q\n{BOTTOM}\n",
    "paf": PAF.format(":2*ga:3*gt:1+gg:2-g:1*na:1*ct:2"),
    "long paf": PAF.format("=AC*ga=TAC*gt=T+gg=AC-g=T*na=A*ct=GT"),
    "sam": SAM,
}


def runs(path, **options):
    columns = np.concatenate(list(batches(gpuseed.read_alignments(path, **options))))
    return "".join("1h0 "[code] for code in columns).split()


@pytest.mark.parametrize("format", FILES)
def test_every_format_gives_the_same_runs(tmp_path, format):
    for data in (
        FILES[format].encode(),
        gzip.compress(FILES[format].replace("\n", "\r\n").encode("utf-8-sig")),
    ):
        (tmp_path / "file").write_bytes(data)
        assert runs(tmp_path / "file") == RUNS


def test_bam_is_read_and_its_truncation_seen(tmp_path):
    pysam = pytest.importorskip("pysam")
    (tmp_path / "in.sam").write_text(SAM)
    (tmp_path / "in.bam").write_bytes(bam := pysam.view("-b", str(tmp_path / "in.sam")))
    assert runs(tmp_path / "in.bam") == RUNS
    (tmp_path / "in.bam").write_bytes(bam[:-40])
    with pytest.raises(gpuseed.InputError, match="truncated"):
        runs(tmp_path / "in.bam")


def test_two_species_are_chosen_from_a_multiple_alignment(tmp_path):
    (path := tmp_path / "file").write_text(
        "a\ns hg.1 0 4 + 9 AC-GT\ns rn.1 0 5 + 9 TTTTT\ns mm.1 0 4 + 9 AC-AT\n"
        "\na\ns hg.1 4 1 + 9 A\n"
    )
    assert runs(path, species=("hg", "mm")) == ["11h1"]
    with pytest.raises(gpuseed.InputError, match="choose two of hg, rn, mm"):
        runs(path)
    with pytest.raises(gpuseed.InputError, match="no alignments between 'hg' and 'dog'"):
        runs(path, species=("hg", "dog"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MAF[:-5], "line 5: .*truncated"),
        (MAF[: MAF.index("s mm")], "line 4: .*two sequences"),
        (MAF.replace("acgt", "ac!t"), "line 4: '!' at column 7"),
        (FILES["axt"][:-8], "line 4: .*truncated"),
        (FILES["fasta"][:-3], "line 5: .*19 and 17 columns"),
        (FILES["paf"][:-3], "line 1: the cs tag does not fit"),
        (FILES["paf"].replace("cs:Z", "xx:Z"), "line 1: .*--cs"),
        (SAM.replace("1C2", "1C9"), "line 3: the MD tag covers"),
        (SAM.replace("MD:Z", "XX:Z"), "line 3: .*calmd"),
        ("hello\n", "line 1: this is not MAF"),
        ("", "holds no alignments"),
    ],
    ids=range(11),
)
def test_a_malformed_file_is_an_error_with_its_line(tmp_path, text, message):
    (tmp_path / "file").write_text(text)
    with pytest.raises(gpuseed.InputError, match=message):
        runs(tmp_path / "file")
