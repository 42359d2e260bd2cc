import gzip
import re

import pytest

import gpuseed
from support.commands import EXAMPLES

SEEDS = ["##_#", "#@#,###"]
PLAIN = "##_#\n#@#,###\n"
TABLE = 'name,seed\ncafé,##_#\nb,"#@#,###"\n'


def ranked(tmp_path, data, **options):
    (tmp_path / "list").write_bytes(data.encode() if isinstance(data, str) else data)
    results = gpuseed.rank(
        gpuseed.read_seeds(tmp_path / "list", **options), gpuseed.Problem(length=8)
    )
    return sorted((row["seed"], row.get("name", "")) for row in results)


@pytest.mark.parametrize(
    "data",
    [
        PLAIN,
        PLAIN.strip(),
        PLAIN.replace("\n", "\r\n"),
        PLAIN.replace("\n", "\r"),
        gzip.compress(PLAIN.encode(), mtime=0),
        *(PLAIN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        "# some words\n\n  1101 ;\n## More seeds\n1T1 , 111   # the family\n",
        "##_#;#@#,###\n",
        "##_#\n-----\n#@#,###\n",
        "| seed |\n|---|\n| ##_# |\n| #@#,### |\n",
        'My seeds\nSEED\n##_#\n# a remark\n"#@#,###"\n',
        "#\n# seeds for run 2\n#\n##_#\n#@#,###\n#\n",
        "##########\n# My seeds\n##########\n##_#\n#@#,###\n",
        "# seeds, sorted by weight\n##_#\n#@#,###\n",
        "#made by hand\n1101\n1T1,k3\n",
        "My best ones\n\n1101\n1T1,111\n",
        "```text\n1101\n1T1,111\n```\n",
        "seed\n##_#\nseed\n#@#,###\n",
        "\x1b[0m# seeds\t sel\t sens\t dist\x1b[0m\n##-#\t0.98\t0.78\t0.22\n#@#,###\t1\t1\t0\n",
    ],
)
def test_plain_lists_are_read_however_they_were_saved(tmp_path, data):
    assert ranked(tmp_path, data) == [(seed, "") for seed in SEEDS]


@pytest.mark.parametrize(
    "data",
    [
        TABLE,
        "Seeds for 2026;;\n\n Name ; Pattern ;\ncafé; ##_# ;\n;;\nb;#@#,###;\n",
        "seed\tweight\tNAME\n##_#\t3\tcafé\n#@#,###\t2.5\tb\n",
        "##_#\tcafé\n#@#,### b\n",
        "café\t##_#\nb\t#@#,###\n",
    ],
)
def test_names_are_carried(tmp_path, data):
    assert ranked(tmp_path, data) == list(zip(SEEDS, ["café", "b"], strict=True))


def test_another_code_page_is_read_as_windows_1252_with_a_warning(tmp_path):
    with pytest.warns(gpuseed.GpuseedWarning, match="not UTF-8"):
        assert ranked(tmp_path, TABLE.encode("cp1252")) == ranked(tmp_path, TABLE)


def test_numbers_beside_a_seed_are_never_seeds(tmp_path):
    for text in (
        "1\t1101101\t0.46\t11\n",
        "1101101\t11\n",
        "1101101 5\n",
        "11 1101101\n",
        "1101101,5\n",
        "1101101,0.101,11\n",
        "1101101\t10\t11\n",
    ):
        assert [seed for seed, _ in ranked(tmp_path, text)] == ["##_##_#"], text


def test_the_format_can_be_forced(tmp_path):
    assert ranked(tmp_path, "##_#,11\n") == [("##_#,##", "")]
    assert ranked(tmp_path, "##_#,11\n", format="csv") == [("##_#", "11")]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("##\n##x#\n", "line 2: unknown letter 'x' at position 3"),
        ("##\n" * 100_000 + "#?#\n", "line 100001: unknown letter"),
        ("##\n#remark\n", "line 2: .*a comment needs a space"),
        ("111 010 010 100 110 111\n", "line 1: .*a space between"),
        ("##\n### #_# ###\n", "line 2: .*a space between"),
        ("seed\n1101101.0\n", "line 2: .*spreadsheet"),
        ("1101121\n1101101\n", "line 1: unknown letter '2'"),
        ("a,11x1101\nb,1101101\n", "line 1: unknown letter 'x'"),
        ("patternhuntr\n1101101\n", "line 1: unknown letter 'p'"),
        ("name,seed\na,11011\nb,-\n", "line 3: '-' has only jokers"),
        ("11011\n0000\n", "line 2: '0000' has only jokers"),
        ("Length of reads: 12\n10111\t4\n1101\t4\n", "line 3: .*truncated"),
        ("##\n## _#\n", "line 2: .*a space between"),
        ("##x#_##\nseed\n##\n", "line 1: unknown letter"),
        ("seed\n1.1101E+17\n", "line 2: .*spreadsheet"),
        ("name,seed\na,##,#_#\n", "line 2: .*put a family in quotes"),
        ("name,seed\na,\n", "line 2: the row has no seed"),
        ("# nothing here\n", "holds no seeds"),
        (gzip.compress(PLAIN.encode(), mtime=0)[:-9], "truncated"),
        (b"PK\3\4\0\0", "not a text file"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_faults_are_reported_with_their_line(tmp_path, data, message):
    with pytest.raises(gpuseed.InputError, match=message):
        ranked(tmp_path, data)


def test_a_comment_that_may_be_a_seed_is_not_silent(tmp_path):
    with pytest.warns(gpuseed.GpuseedWarning, match="line 2"):
        assert ranked(tmp_path, "##\n# #_#\n") == [("##", "")]


@pytest.mark.parametrize(
    ("text", "alphabet", "family"),
    [
        (
            "# note\n#lastal -m10\n1  A C G T\n0  ACGT\nT  AG CT\n\n1T01 11\n101\n",
            "dna",
            "#@_#,##,#_#",
        ),
        ("R  A G\nY  C T\nRRY\n", "iupac", "RRY"),
        ("1  CT A G\n0  ACGT\n1101\n", EXAMPLES / "bisulfite-alphabet.json", "FF_F"),
    ],
)
def test_a_last_seed_file_is_one_family(tmp_path, text, alphabet, family):
    (tmp_path / "my.seed").write_text(text)
    assert list(
        gpuseed.read_seeds(tmp_path / "my.seed", alphabet=gpuseed.load_alphabet(alphabet))
    ) == [family]


@pytest.mark.parametrize("format", ["tsv", "csv", "json"])
@pytest.mark.parametrize("notation", ["gpuseed", "iedera", "binary"])
def test_our_output_reads_back_and_stays_text_in_a_spreadsheet(cli, tmp_path, format, notation):
    (tmp_path / "in.csv").write_text(
        'name,seed\n=1+1,@##\n-x,_##\n"a,""b""\tc",##_#\n007,"#_#,##"\n\'\'=q,####\n# 1,#__#\n'
    )
    assert cli(f"rank in.csv --format {format} --notation {notation} -o out").code == 0
    assert cli("rank out").out == cli("rank in.csv").out
    assert "=1+1" in cli("rank in.csv").column("name")
    if format == "csv":
        cells = re.sub(r",-[\d.]+\n", ",", (tmp_path / "out").read_text()).split(",")
        assert not [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))]


def test_a_table_that_we_printed_reads_back(cli):
    cli("search -w 5 -s 5-9 --format table -o out")
    assert cli("rank out").column("seed") == cli("search -w 5 -s 5-9").column("seed")


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("1110101101 1110110111 11\n", "--input-format families", "11 may be a number"),
        ("1110101101,1000\n1111111,1000\n", "", "1000 may be a number"),
        ("XXX-X--XX\n1110111\n", "", "line 1: unknown letter 'X'"),
        ("NNnRYn\n1110111\n", "", "line 1: unknown letter 'N'"),
        ("1 1 0 1 0 1 1\n1 1 1 0 1 1 1\n", "", "a column of its own"),
        (",0,1,2,3\n0,1,1,0,1\n1,1,0,1,1\n2,1,1,1,1\n", "", "a column of its own"),
        ('seed\n"1101,___"\n', "", "only jokers"),
    ],
)
def test_what_may_be_no_seed_is_neither_ranked_nor_dropped(cli, tmp_path, text, options, message):
    (tmp_path / "list").write_text(text)
    outcome = cli(f"rank list {options}")
    assert (outcome.code, message in outcome.err) == (1, True), outcome.err


@pytest.mark.parametrize("format", ["table", "tsv", "csv", "json"])
def test_a_name_that_is_not_unicode_is_written_as_its_escape(cli, tmp_path, format):
    row = '{"seed": "##", "name": "a\\ud800"}'
    (tmp_path / "old.json").write_text(f'{{"schema": "gpuseed.results/1", "results": [{row}]}}')
    assert "a\\ud800" in cli(f"rank old.json --format {format}").out
    for name in ("caf\udce9.txt", "other.txt"):
        (tmp_path / name).write_text("1101\n1011\n")
    assert "caf\\udce9" in cli(f"rank caf\udce9.txt other.txt --as-family --format {format}").out
