import json
import os
import pty
import resource
import signal
import subprocess
import sys
import threading

import pytest

import gpuseed
from gpuseed.kernels.extension import native
from support.commands import EXAMPLES, GPUSEED, PATTERNHUNTER, process


def test_lists_and_ranges_give_a_row_for_each_value(cli):
    rows = cli("eval 11 101 -p 0.5:0.7:0.1,0.95 -l 10:20:10").rows
    assert list(rows[0])[:5] == ["seed", "sensitivity", "miss", "weight", "span"]
    assert [(r["seed"], r["identity"], r["length"]) for r in rows] == [
        (seed, p, n)
        for seed in ("##", "#_#")
        for p in ("0.5", "0.6", "0.7", "0.95")
        for n in ("10", "20")
    ]
    assert float(rows[0]["miss"]) == 144 / 1024  # A Fibonacci number counts the words with no 11.


def test_a_family_shows_its_smallest_weight_and_largest_span(cli):
    (row,) = cli("eval '#@#,#___###_'").rows
    assert (row["weight"], row["span"]) == ("2.5", "8")


def test_json_holds_the_problem_and_full_precision(cli):
    document = json.loads(cli("eval patternhunter --hits 2 --format json").out)
    assert (document["schema"], document["version"], document["engine"]) == (
        "gpuseed.results/1",
        gpuseed.__version__,
        "cpu",
    )
    assert document["problem"]["rule"]["hits"] == 2
    assert document["results"][0]["sensitivity"] == pytest.approx(0.2150526577671, rel=1e-12)


def test_a_name_comes_with_a_note_on_the_tools_rule(cli):
    assert "--aligner lastz" in cli("eval lastz").err
    assert cli("eval lastz --tolerate-transitions 1").err == ""
    assert "--aligner lastz" in cli("eval 12of19").err
    assert cli("eval MAM4 k5 -l 9 --estimate --samples 9").column("name") == ["mam4", "k5"]


def test_a_seed_longer_than_the_alignment_gets_a_warning(cli):
    outcome = cli(f"eval '{PATTERNHUNTER}' -l 17")
    assert (outcome.column("sensitivity"), "longer than the alignment" in outcome.err) == (
        ["0"],
        True,
    )


@pytest.mark.parametrize(
    ("line", "code", "message"),
    [
        ("eval", 2, "unquoted"),
        ("eval '##x#'", 1, "unknown letter 'x' at position 3"),
        ("eval 1X1", 1, "--input-notation"),
        ("eval 11 -p nan", 2, "from 0 to 1"),
        ("eval 11 -p 70", 2, "from 0 to 1"),
        ("eval 11 -p 0.5:0.9", 2, "0.5:0.9:0.1"),
        ("eval 11 -l 1:20000:1", 2, "over the limit of 10,000"),
        ("eval 11 -l 1:9000 -p 0.5,0.6", 2, "over the limit of 10,000"),
        ("eval 11 -p 0.7 --model nt", 2, "one or the other"),
        ("eval 11 --model missing.json", 1, "cannot read missing.json"),
        (f"eval 11 --alphabet {EXAMPLES}/protein-alphabet.json", 2, "needs a --model"),
        ("eval 11 -o missing/out.tsv", 1, "cannot write"),
        ("eval 11 -o out.tsv.gz", 2, "plain text"),
        ("eval -#-#", 2, "Put -- before"),
        ("eval 1T1 --polynomial", 1, "needs spaced seeds"),
        ("eval 11 --polynomial --tolerate-transitions 1", 1, "treat all mismatches alike"),
        ("eval 11 --samples 9", 2, "needs --estimate"),
        ("rank missing.txt", 1, "cannot read missing.txt"),
        ("search -w 11 -s 5-9", 1, "there is no seed"),
        ("search -w 9 -s 10-12 --transitions 2 --dominant", 1, "needs spaced seeds"),
        ("search -w 5 --lossless", 2, "needs --max-mismatches"),
        ("search -w 5 --shard 0/3", 2, "I from 1"),
        ("search -w 5 --all --pareto", 2, "exclude"),
        ("plot 11 -o picture.jpg", 2, ".png"),
        ("evaluate 11", 2, "No such command"),
    ],
)
def test_bad_input_gets_a_short_error(cli, line, code, message):
    outcome = cli(line)
    assert (outcome.code, outcome.out) == (code, "")
    assert message in outcome.err
    assert len(outcome.err.splitlines()) <= 2


@pytest.mark.parametrize(
    "options", [[], ["--hits", "2"], ["--backend", "numpy"], ["--coverage", "3"]]
)
def test_a_huge_automaton_is_refused_within_two_gigabytes(options):
    outcome = process(
        "eval",
        f"#{'_' * 60}#",
        "--length=200",
        *options,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30)),
    )
    assert outcome.code == 1
    assert "--max-states" in outcome.err
    assert ("--estimate" in outcome.err) == ("--backend" not in options)


def test_that_seed_can_be_estimated(cli):
    (row,) = cli(f"eval '#{'_' * 60}#' --estimate --samples 20000").rows
    assert row["estimate"] == "true"
    assert float(row["low"]) < 1 - 0.51**3 < float(row["high"])


def test_standard_input_is_read_and_a_closed_pipe_is_no_error():
    assert process("rank", "-", input="111\n11\n").column("seed") == ["##", "###"]
    child = subprocess.Popen(
        [GPUSEED, "search", "-w", "9", "-s", "9-20", "--all"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
    )
    child.stdout.readline()
    child.stdout.close()
    assert (child.wait(60), child.stderr.read()) == (0, b"")


def test_a_terminal_shows_progress_and_ctrl_c_prints_the_best_family():
    ours, theirs = pty.openpty()
    command = [GPUSEED, "design", "-n", "3", "-w", "9", "--time", "100"]
    child = subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=theirs, env={**os.environ, "TERM": "xterm"}
    )
    shown = b""
    while b"left" not in shown:
        shown += os.read(ours, 4096)
    child.send_signal(signal.SIGINT)
    assert child.communicate(timeout=20)[0].count(b",") == 2
    assert child.returncode == 130


@pytest.mark.parametrize("lengths", [[10**6], range(10**6, 0, -(10**4))], ids=["one", "many"])
def test_ctrl_c_ends_a_long_kernel(monkeypatch, lengths):
    """It is an hour's work, so the call returns only if the kernel itself gives up."""
    ended = []

    def interrupting(kernel):
        def call(*arguments):
            main = threading.main_thread().ident
            threading.Timer(0.2, signal.pthread_kill, [main, signal.SIGINT]).start()
            try:
                return kernel(*arguments)
            except Exception as error:
                ended.append(type(error))
                raise

        return call

    for name in ("score", "sum_unbounded"):
        monkeypatch.setattr(native, name, interrupting(getattr(native, name)))
    with pytest.raises(KeyboardInterrupt):
        gpuseed.evaluate(f"#{'_' * 19}#", [gpuseed.Problem(length=n) for n in lengths])
    assert ended == [native.Interrupted]


def test_a_fault_of_our_own_asks_for_a_report(cli, monkeypatch):
    monkeypatch.setattr(native, "score", lambda *_: 1 / 0)
    outcome = cli("eval 11")
    assert (outcome.code, "ZeroDivisionError" in outcome.err) == (1, True)
    assert "Please report it" in outcome.err.splitlines()[-1]


def test_base_pairs_are_uniform_unless_a_model_of_them_is_given(cli, tmp_path):
    (tmp_path / "my.seed").write_text("R  A G\nY  C T\nRRY RYY\n")
    ranked = cli("rank my.seed --alphabet iupac -p 0.8 -l 3")
    assert ranked.column("sensitivity", float) == [pytest.approx(2 * 0.4**3)]
    for options in ("-p 0.6,0.8 --p-transition 0.15", "--model nt -l 9,10"):
        over_pairs = cli(f"eval '#@_#' --alphabet iupac {options}")
        plain = cli(f"eval '#@_#' {options}")
        assert over_pairs.column("miss", float) == pytest.approx(plain.column("miss", float))
        assert over_pairs.column("identity") == plain.column("identity")


def test_eval_imports_nothing_heavy():
    script = (
        "import sys; from gpuseed.cli.main import run; run(['eval', '11']); print(*sys.modules)"
    )
    modules = subprocess.run(
        [sys.executable, "-I", "-c", script], capture_output=True, text=True
    ).stdout.split()
    assert {"##", "numpy", "gpuseed.engines.host.cpu"} <= set(modules)
    assert not {"rich", "cupy", "matplotlib", "distributed", "pandas"} & set(modules)


@pytest.mark.parametrize(
    ("options", "label"),
    [
        ("", "identity"),
        ("-p 0.8", "alignment length"),
        (f"--alignments {EXAMPLES / 'ecoli-klebsiella.maf.gz'}", "observed hit rate"),
    ],
)
def test_plots_have_their_axes_and_every_seed(cli, tmp_path, options, label):
    pytest.importorskip("matplotlib")
    assert cli(f"plot patternhunter _#### {options} -o out.svg").code == 0
    assert all(
        text in (tmp_path / "out.svg").read_text() for text in (label, "patternhunter", "_####")
    )


def test_the_public_names_exist_and_results_become_a_data_frame():
    assert all(getattr(gpuseed, name).__doc__ for name in gpuseed.__all__)
    pytest.importorskip("pandas")
    frame = gpuseed.evaluate([gpuseed.Family(["11", "101"]), "1"]).to_pandas()
    assert frame["seed"].tolist() == ["##,#_#", "#"]


def test_an_input_is_never_overwritten(cli, tmp_path):
    (tmp_path / "mine.txt").write_text("11\n")
    assert "also an input" in cli("rank mine.txt -o ./mine.txt").err
    assert "also an input" in cli("train mine.txt -o mine.txt").err
    assert (tmp_path / "mine.txt").read_text() == "11\n"


@pytest.mark.parametrize("name", ["plot", "save_results", "save_model", "observe"])
def test_a_value_of_the_wrong_kind_is_our_own_error(name):
    with pytest.raises(gpuseed.InputError, match="must be a gpuseed"):
        getattr(gpuseed, name)(["11"], "out.png")
