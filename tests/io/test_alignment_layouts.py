"""Files as other programs write them: read as they are meant, or named with a way out."""

import csv
import random

import pytest

import gpuseed
from support.commands import needs, output, process

TOP = "GATTCAGGCTAACGTTAGCCATGGATCAAGTCCGATTACA"
BOTTOM = "GATTCAGGCTGACGTTAGCCATGGATCAAGACCGATTACA"
RESIDUES = "MKTAYIAKQRQISFVKSHFS"
CS = "cs:Z::10*ag:19*ta:9"
FOUR_WINDOWS = {
    "overlaps": f"r1\t40\t0\t40\t+\tr2\t40\t0\t40\t38\t40\t0\ttp:A:S\t{CS}\n",
    "overlaps in SAM": f"r1\t256\tr2\t1\t0\t40M\t*\t0\t0\t*\t*\t{CS}\n",
    "long CIGAR": f"b\t0\ta\t1\t9\t40S41N\t*\t0\t0\t{BOTTOM}\t*\tMD:Z:10A9^C10T9\t"
    "CG:B:I,320,18,320",
    "long CIGAR with cs": f"b\t0\ta\t1\t9\t40S40N\t*\t0\t0\t*\t*\t{CS}\tCG:B:I,640\n",
    "other lines": f"a\ns a 0 40 + 40 {TOP}\nr a 0 40 repeat\ns b 0 40 + 40 {BOTTOM}\n",
    "clustal": f"CLUSTAL O(1.2.4) multiple sequence alignment\n\n\na  {TOP[:25]}\t25\n"
    f"b  {BOTTOM[:25]}\t25\n   ********** ***\n\na  {TOP[25:]}\nb  {BOTTOM[25:]}\n   .*\n",
    "muscle": f"MUSCLE (3.8) multiple sequence alignment\n\na {TOP}\nb {BOTTOM}\n",
}


def trained(cli, tmp_path, text, options="--alphabet protein"):
    (tmp_path / "in").write_text(text)
    outcome = cli(f"train in {options} --kind bernoulli -o model.json")
    (row,) = outcome.rows
    return float(row["identity"]), float(row["p_indel"]), outcome.err


@pytest.mark.parametrize("name", FOUR_WINDOWS)
def test_each_layout_gives_its_windows(cli, tmp_path, name):
    (tmp_path / "in").write_text(FOUR_WINDOWS[name])
    outcome = cli("eval k5 k10 -l 10 --alignments in")
    assert outcome.column("windows") == ["4", "4"]
    assert outcome.column("windows_hit") == ["4", "2"]


@pytest.mark.parametrize("count", [3, 1500])
def test_secondary_alignments_count_only_where_there_is_no_primary_one(cli, tmp_path, count):
    secondary = FOUR_WINDOWS["overlaps"]
    primary = secondary.replace("tp:A:S", "tp:A:P")
    bare = secondary.replace(CS, "NM:i:2")
    for text, used in (
        (secondary * count, count),
        (secondary * count + primary + secondary, 1),
        (bare + primary, 1),
    ):
        (tmp_path / "in").write_text(text)
        assert cli("eval k5 -l 40 --alignments in").column("windows", int) == [used]


@pytest.mark.slow
@needs("minimap2")
def test_minimap2s_own_overlaps_and_long_cigars_are_read(cli, tmp_path):
    source = random.Random(0)
    reference = "".join(source.choices("ACGT", k=900_000))
    (tmp_path / "reads.fa").write_text(f">1\n{reference[:3000]}\n>2\n{reference[1000:4000]}\n")
    (tmp_path / "in").write_text(
        output("minimap2", "-cx", "ava-ont", "--cs", "reads.fa", "reads.fa")
    )
    assert cli("eval k5 -l 100 --alignments in").column("windows", int) == [20]
    read = "".join(reference[at : at + 24] for at in range(0, len(reference), 25))
    (tmp_path / "a.fa").write_text(f">a\n{reference}\n")
    (tmp_path / "b.fa").write_text(f">b\n{read}\n")
    sam = output("minimap2", "-a", "-L", "--MD", "a.fa", "b.fa")
    assert "CG:B:I" in sam
    assert trained(cli, tmp_path, sam, "--indels")[:2] == pytest.approx((0.96, 0.04), abs=1e-4)


@pytest.mark.parametrize(
    ("text", "name", "way_out"),
    [
        ("b\ta\t95.000\t40\t2\t0\t1\t40\t1\t40\t1e-15\t63.9\t10GA19AT9\n", "BTOP", "qseq sseq"),
        ("b\ta\t95.000\t40\t2\t0\t1\t40\t1\t40\t1e-15\t63.9\n", "a BLAST table", "qseq sseq"),
        ("BLASTN 2.12.0+\n\n", "a BLAST report", "qseq sseq"),
        ("38\t2\t0\t0\t0\t0\t0\t0\t+\tb\t40\t0\t40\ta\t40\t0\t40\t1\t40,\t0,\t0,\n", "PSL", "maf"),
        ("psLayout version 3\n\nmatch\tmis-\n", "PSL", "-out=maf"),
        ("##matrix=x\nchain 3400 a 40 + 0 40 b 40 + 0 40 1\n40\n", "chain", "chainToAxt"),
        ("/data/a.fa /data/b.fa\nNUCMER\n>a b 40 40\n1 40 1 40 2 2 0\n0\n", "delta", "--sam-long"),
        ('#:lav\nd {\n  "lastz"\n}\n', "LAV", "--format=maf"),
        (f" 2 40\na         {TOP}\nb         {BOTTOM}\n", "PHYLIP", "seqret"),
        ("# LAST\n36\ta\t0\t40\t+\t40\tb\t0\t40\t+\t40\t40\tEG2=1\n", "LAST's", "-f MAF"),
        (f"a\t10\t11\t+\t40\tb\t10\t11\t+\t40\tA\tG\t{TOP}\t{BOTTOM}\n", "differences", "=maf"),
        ("cigar: b 0 40 + a 0 40 + 3400 M 40\n", "LASTZ's", "=maf"),
        ("#NEXUS\nBEGIN DATA;\n", "NEXUS", "seqret"),
        (f"@read\n{TOP}\n+\n{'I' * 40}\n", "FASTQ", "minimap2"),
    ],
)
def test_a_format_that_is_not_read_is_named_with_a_way_out(cli, tmp_path, text, name, way_out):
    (tmp_path / "in").write_text(text)
    cause, _, remedy = cli("eval k5 -l 10 --alignments in").err.partition(";")
    assert (name in cause, way_out in remedy) == (True, True), cause


def test_sequences_that_were_never_aligned_get_a_warning(cli, tmp_path):
    long = "".join(random.Random(0).choices("ACGT", k=400))
    for first, second, alphabet, warns in [
        (TOP, TOP[1:] + "C", "dna", True),
        (long, long[:250] + long[253:] + "ACG", "dna", True),
        (RESIDUES * 2, (RESIDUES * 2)[1:] + "W", "protein", True),
        (long, long[:250] + long[290:] + TOP, "dna", True),
        (TOP, BOTTOM, "dna", False),
        (long, "".join(a if at % 3 else "A" for at, a in enumerate(long)), "dna", False),
    ]:
        *_, said = trained(cli, tmp_path, f">a\n{first}\n>b\n{second}\n", f"--alphabet {alphabet}")
        assert ("do not look aligned" in said) == warns


LEFT, RIGHT = RESIDUES[:10], RESIDUES[10:]


@pytest.mark.parametrize(
    ("text", "identity", "p_indel"),
    [
        (f">q\n{RESIDUES}\n>a\n{LEFT}{'-' * 10}\n>b\n{'-' * 10}{RIGHT}\n", 1, 0),
        (f">q\n{RESIDUES}\n>a\nww{RESIDUES[:-2]}--w\n", 1, 0),
        (f"CLUSTAL\n\nq --{RESIDUES}\na WW{RESIDUES[:-1]}-\n", 1, 0),
        (f">ec\n{RESIDUES}\n>sa_gyrA\n{LEFT}{'W' * 10}\n>ss_pred x\n{'C' * 20}\n", 0.5, 0),
        (f">q\n{LEFT}gsgs{RIGHT}\n>a\n{LEFT}dept{RIGHT}\n>b\n{LEFT}....{RIGHT}\n", 40 / 41, 1 / 41),
        (f">q\n{LEFT}gsgs{RIGHT}\n>a\n{LEFT}dept{RIGHT}\n", 20 / 24, 0),  # It may be a mask.
        (f"# STOCKHOLM 1.0\nq {LEFT}gsgs{RIGHT}\na {LEFT}dept{RIGHT}\n//\n", 1, 0),
        (f"# STOCKHOLM 1.0\nq {LEFT}gsgs{RIGHT}\na {LEFT}de..{RIGHT}\n//\n", 20 / 21, 1 / 21),
        (
            f"# STOCKHOLM 1.0\nq {LEFT}GSGS\na {LEFT}DEPT\n#=GC RF {'x' * 10}....\n\n"
            f"q {RIGHT}\na {RIGHT.lower()}\n#=GC RF {'x' * 10}\n//\n",
            1,
            0,
        ),
    ],
)
def test_only_aligned_columns_of_a_family_are_compared(cli, tmp_path, text, identity, p_indel):
    assert trained(cli, tmp_path, text)[:2] == pytest.approx((identity, p_indel))


def test_a_name_tells_insertions_from_a_mask_where_both_fit(cli, tmp_path):
    text = f">q\n{LEFT}giw{RIGHT}\n>a\n{RESIDUES[:15]}cde{RESIDUES[15:]}\n"
    assert "took lower case for a mask" in trained(cli, tmp_path, text)[2]
    (tmp_path / "in.a3m").write_text(text)
    outcome = cli("train in.a3m --alphabet protein --kind bernoulli --indels -o model.json")
    assert (outcome.column("identity", float), outcome.err) == ([20 / 22], "")


def test_padding_is_no_indel_in_dna_either(cli, tmp_path):
    assert trained(cli, tmp_path, f">a\n---{TOP}\n>b\nAAA{TOP[:-4]}----\n", "") == (1, 0, "")


def test_train_counts_gaps_in_the_identity_and_says_if_it_drops_them(cli, tmp_path):
    gapped = "".join("-" if at % 10 == 5 else base for at, base in enumerate(TOP))
    text = f">a\n{TOP}\n>b\n{gapped}\n"
    identity, p_indel, said = trained(cli, tmp_path, text, "")
    assert (identity, p_indel, "--indels" in said) == (0.9, 0.1, True)
    assert trained(cli, tmp_path, text, "--indels") == (0.9, 0.1, "")
    assert gpuseed.Problem(model=gpuseed.load_model("model.json")).identity == pytest.approx(0.9)


def test_observed_rates_say_when_gaps_take_many_windows_away(cli, tmp_path):
    (tmp_path / "in").write_text(f">a\n{TOP}\n>b\n{TOP[:15]}-{TOP[16:]}\n")
    assert "--p-indel" in cli("eval k3 -l 20 --alignments in").err
    assert cli("eval k3 -l 20 --p-indel 0.01 --alignments in").err == ""


PROTEIN_SEED = """# Two patterns.
1  A C D E F G H I K L M N P Q R S T V W Y *
2  ILMV FWY A C G H P KR ST DENQ
0  ACDEFGHIKLMNPQRSTVWY
12021
1221
"""


@pytest.mark.parametrize(
    ("options", "seed", "groups"),
    [
        ("--alphabet protein", "#2_2#,#22#", "--groups 2=diamond"),
        ("--groups diamond", "2#_#2,2##2", "--groups diamond --groups 2=none"),
        ("--groups 2=hp", "#3_3#,#33#", "--groups 3=diamond"),
    ],
)
def test_lasts_protein_seeds_bring_their_groups(cli, tmp_path, options, seed, groups):
    (tmp_path / "protein.seed").write_text(PROTEIN_SEED)
    outcome = cli(f"rank protein.seed {options} -l 9")
    assert outcome.rows == cli(f"eval '{seed}' {groups} -l 9").rows
    assert "stands for --groups" in outcome.err
    assert "--alphabet protein" in cli("rank protein.seed").err


def test_they_can_come_through_a_pipe():
    outcome = process("rank", "-", "--alphabet", "protein", input=PROTEIN_SEED)
    assert outcome.column("seed") == ["#2_2#,#22#"]


@pytest.mark.parametrize("letters", ["ACGT", "ATGCSWRYKMBVHDN"])
def test_a_dna_matrix_is_named(cli, tmp_path, letters):
    rows = [f"{a} {' '.join('1' if a == b else '-1' for b in letters)}" for a in letters]
    (tmp_path / "dna.mat").write_text("\n".join([" ".join(letters), *rows]))
    assert "a DNA matrix, and --matrix is for proteins" in cli("eval k5 --matrix dna.mat").err


def test_csv_protects_each_name_that_a_spreadsheet_would_change(cli, tmp_path):
    changed = ["007", "1e5", "0.10", ".5", "1,5", "50%", "$3", "(4)", "1-2", "3/4", "12:30", "TRUE"]
    changed += ["2026-01-02", "SEPT2", "MARCH1", "1-Mar", "#N/A"]
    kept = ["k11", "12of19", "1e", "marker", "v1.2", "true2", "decoy1"]
    rows = "".join(f"##_#\t{name}\n" for name in changed + kept)
    (tmp_path / "in.tsv").write_text(f"seed\tname\n{rows}")
    cli("rank in.tsv -o out.csv")
    written = [
        row["name"] for row in csv.DictReader((tmp_path / "out.csv").read_text().splitlines())
    ]
    assert written == [f"'{name}" for name in changed] + kept
    assert cli("rank out.csv").rows == cli("rank in.tsv").rows
