"""Tables as other programs write them, and the files that have two readings."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import gpuseed

SEEDS = ["1101101", "1110101", "1011011"]


def read(tmp_path, text, **options):
    (tmp_path / "table").write_text(text)
    spelled = gpuseed.read_seeds(tmp_path / "table", **options)
    return [seed.replace("#", "1").replace("_", "0") for seed in spelled]


TABLES = {
    "a series": "0\n{}\n{}\n{}\n",
    "a series with its index": ",0\n0,{}\n1,{}\n2,{}\n",
    "numbered columns": "0,1\n{},11\n{},10\n{},11\n",
    "a # before the header": "#seed\tweight\n{}\t5\n{}\t5\n{}\t5\n",
    "a commented header": "# weight\tpattern\n11\t{}\n10\t{}\n11\t{}\n",
    "a commented csv header": "# name,seed\na,{}\nb,{}\nc,{}\n",
    "spaces in the header alone": "seed uniqueness\n{}\t0.91\n{}\t0.93\n{}\t1\n",
    "no heading for the seeds": "\t2bit\t3bit\n{}\t1.91\t2.5\n{}\t1.97\t2.7\n{}\t1.01\t1.1\n",
    "other headings": "Motif,Hits\n{},1011\n{},2345\n{},978\n",
    "write.table": '"seed" "weight"\n"1" "{}" 5\n"2" "{}" 5\n"3" "{}" 5\n',
    "write.table of a vector": '"x"\n"1" "{}"\n"2" "{}"\n"3" "{}"\n',
    "write.table with tabs": "seed\tweight\n1\t{}\t11\n10\t{}\t11\n11\t{}\t10\n",
    "write.table with commas": '"seed","weight"\n"1","{}",5\n"2","{}",5\n"3","{}",5\n',
    "write.csv": '"","seed","weight"\n"1","{}",5\n"2","{}",5\n"3","{}",NA\n',
    "write.csv2": '"";"seed";"p"\n"1";"{}";0,11\n"2";"{}";0,1\n"3";"{}";1\n',
    "a printed frame": "     seed weight\n1 {}     11\n2 {}     10\n3 {}     11\n",
    "a spreadsheet": "sep=;\nRun of 2011-10-11;;\n\nNo.;Spaced seed;Date\n1;'{};2011-10-11\n"
    '10;="{}";2011-10-10\n11;{};\n;;\n',
    "ids": "id,motif\ns001,{}\ns010,{}\ns011,{}\n",
    "markdown": "## Results\n\nThe best:\n\n| # | Seed | w |\n|--:|:--|--|\n| 1 | `{}` | 11 |\n"
    "| 10 | **{}** | 11 |\n| 11 | {} | 10 |\n\nThat is all.\n",
    "markdown with no border": "motif | p\n--- | ---\n{} | 0.1\n{} | 1\n{} | 0\n",
    "joined files": "seed,w\n{},5\nseed,w\n{},5\n{},5\n",
    "names as headings": "seed\tk11\tblastn\n{}\t1\t0\n{}\t1\t1\n{}\t0\t1\n",
    "a second seed": "seed\tmirror\n{}\t1011011\n{}\t1010111\n{}\t1101101\n",
}


@pytest.mark.parametrize("layout", TABLES)
def test_tables_just_work(tmp_path, layout):
    assert read(tmp_path, TABLES[layout].format(*SEEDS)) == SEEDS


def test_whatever_pandas_writes_is_read(tmp_path):
    pandas = pytest.importorskip("pandas")
    others = {"weight": [10, 11], "p": [0.11, 1.0], "name": ["w11", "other"], "ok": [1, 0]}

    @given(
        st.lists(st.from_regex(r"1[01]{4,12}1", fullmatch=True), min_size=2, max_size=2),
        st.sampled_from(["seed", "Pattern", "motif", 0]),
        st.lists(st.sampled_from(sorted(others)), unique=True),
        st.integers(0, 4),
        st.sampled_from([",", "\t", ";", " ", None]),
        st.booleans(),
    )
    def check(seeds, heading, columns, place, separator, index):
        frame = pandas.DataFrame({name: others[name] for name in columns}, index=range(2))
        frame.insert(min(place, len(columns)), heading, seeds)
        text = (
            frame.to_csv(sep=separator, index=index) if separator else frame.to_string(index=index)
        )
        assert read(tmp_path, text) == seeds, text

    check()


A, B, C = SEEDS
TWO_READINGS = {
    "a weight or a member": (
        f"{A},11\n{B},11\n",
        {("column", 1): [A, B], ("format", "text"): [f"{A},11", f"{B},11"]},
    ),
    "a count or a seed": (f"10\n{A}\n{B}\n", {("format", "text"): ["10", A, B]}),
    "an index or a member": (f"0,{A}\n1,{B}\n", {("column", "2"): [A, B]}),
    "two columns of seeds": (
        f"seed1 seed2 p\n{A}\t{B}\t0.9\n{B}\t{C}\t0.8\n",
        {("column", "SEED2"): [B, C], ("format", "families"): [f"{A},{B}", f"{B},{C}"]},
    ),
    "labels of families": (
        f"family,shape\nA,{A}\nA,{B}\nB,{C}\n",
        {("column", "shape"): SEEDS, ("format", "families"): [f"{A},{B}", C]},
    ),
    "families or groups of letters": (
        f"#seed 1: 2 seeds\n{A} {B}\n\n#set 2: 1 seed\n{C}\n",
        {("format", "families"): [f"{A},{B}", C], ("as_family", True): [",".join(SEEDS)]},
    ),
    "a title or headings": (
        f"My seeds\n{A} {B}\n",
        {("column", 1): [A], ("format", "families"): [f"{A},{B}"]},
    ),
    "random seeds": (f"seed,motif\n42,{A}\n1,{B}\n", {("column", "motif"): [A, B]}),
    "labels or named members": (
        f"k5,{A}\nk6,{B}\n",
        {("column", 2): [A, B], ("format", "text"): [f"11111,{A}", f"111111,{B}"]},
    ),
}


@pytest.mark.parametrize("name", TWO_READINGS)
def test_two_readings_get_an_error_whose_options_give_each(tmp_path, name):
    text, readings = TWO_READINGS[name]
    with pytest.raises(gpuseed.InputError, match=r"line \d.*--(column|input-format)"):
        read(tmp_path, text)
    for option, seeds in readings.items():
        assert read(tmp_path, text, **dict([option])) == seeds


def test_a_number_is_seen_however_late_it_comes(tmp_path):
    for tail in ("11\n", f"{A},10\n"):
        with pytest.raises(gpuseed.InputError, match=r"line 100001: 1. may be a number"):
            read(tmp_path, f"{A}\n" * 100_000 + tail)


def test_a_seed_that_a_spreadsheet_rounded_is_not_silent(tmp_path):
    with pytest.warns(gpuseed.GpuseedWarning, match="line 2: .*15 digits"):
        read(tmp_path, "seed\n111010010100110000\n")


def test_the_options_reach_the_reader(cli, tmp_path):
    (tmp_path / "a").write_text(f"x,y\n{A},{B}\n{B},{C}\n")
    (tmp_path / "b").write_text(f"x,y\n{C},{A}\n")
    rows = cli("rank a b --column y --as-family --notation binary").rows
    assert [(row["name"], row["seed"]) for row in rows] == [("a", f"{B},{C}"), ("b", A)]
    assert "not one of the columns 'x', 'y'" in cli("rank a --column z").err
    (tmp_path / "c").write_text(f"{A}\n" * 257)
    assert "at most 256 members" in cli("rank c --as-family").err


@pytest.mark.parametrize("format", ["table", "tsv", "csv", "json"])
@pytest.mark.parametrize(
    "line",
    [
        "eval 1 11 k5 -l 9",
        "eval 1101 blastn -l 12 --max-mismatches 1 --polynomial --notation binary",
        "eval 11 k5 -l 3000 -p 0.99",
        "search -w 4 -s 4-7 -l 12 --dominant",
    ],
)
def test_any_of_our_results_reads_back(cli, line, format):
    def pairs(outcome):
        return {(row["seed"], row.get("name", "")) for row in outcome.rows}

    assert cli(f"{line} --format {format} -o out").code == 0
    assert pairs(cli("rank out")) == pairs(cli(line.replace("--notation binary", "")))
