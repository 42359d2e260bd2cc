import fcntl
import json
import os
import random
import resource
import signal
import subprocess
import sys
import time

import pytest

import gpuseed
from gpuseed.jobs import checkpoint
from support.commands import process

SEARCH = "search -w 7 -s 7-14 -l 30"
GOALS = [
    SEARCH,
    f"{SEARCH} --top 2000",
    "search -w 5 --transitions 2 -s 6-9 -l 12 --hits 2 --top 2000",
    "search -w 4 --transitions 2 -s 5-9 -l 14 --max-mismatches 2 --lossless",
    f"{SEARCH} --dominant",
    "search -w 6 -s 6-10 -l 600 -p 0.999",
    "search -w 5-7 -s 5-12 --pareto --model nt",
    "search -w 8 -l 20 --max-mismatches 2 --lossless",
]
# The command line, saving far more often than usual, so that kills land inside saves too.
EAGER = [
    sys.executable,
    "-I",
    "-c",
    "from gpuseed.jobs import checkpoint as c; c.INTERVAL = 0; "
    "from gpuseed.cli.main import main; main()",
]


def wait_for_save(folder, child):
    def stamp():
        path = folder / "checkpoint.json"
        return path.exists() and path.stat().st_mtime_ns

    before = stamp()
    while stamp() == before and child.poll() is None:
        time.sleep(0.002)


@pytest.mark.parametrize("line", GOALS)
def test_merged_shards_print_what_one_process_prints(cli, line):
    for shard, engine in enumerate(("cpu", "numpy", "cpu --threads 1"), 1):
        assert cli(f"{line} --shard {shard}/3 --checkpoint s{shard} --backend {engine}").code == 0
    whole = cli(line)
    assert whole.rows
    assert cli("merge s3 s1 s2").out == whole.out
    assert cli("merge s3 s1 s2 --format json").out == cli(f"{line} --format json").out


def test_merge_names_what_is_wrong(cli):
    cli(f"{SEARCH} --shard 1/3 --checkpoint a")
    cli(f"{SEARCH} --shard 3/3 --checkpoint c")
    cli(f"{SEARCH} --shard 2/3 --checkpoint other -p 0.8")
    with pytest.raises(KeyboardInterrupt):
        gpuseed.exhaustive_search(
            gpuseed.Problem(length=30),
            weight=7,
            span=(7, 14),
            shard=(2, 3),
            checkpoint="b",
            progress=lambda *_: signal.raise_signal(signal.SIGINT),
        )
    assert "missing shard 2/3" in cli("merge a c").err
    assert "other belongs to another search than a: its problem.model" in cli("merge a other c").err
    assert "shard 2/3 in b is only" in cli("merge a b c").err
    assert "both hold shard 1/3" in cli("merge a a").err
    assert "nowhere holds no checkpoint" in cli("merge nowhere").err


@pytest.mark.slow
@pytest.mark.parametrize(
    "line",
    [
        "search -w 12 -s 12-23 --top 50",
        "search -w 10 -s 10-20 --all",
        "design -n 3 -w 8 -l 30 --evaluations 6000",
    ],
)
def test_a_job_that_is_killed_again_and_again_gives_the_same_result(tmp_path, line):
    arguments, delays = [*line.split(), "--checkpoint", "saved", "-o", "out.tsv"], random.Random(0)
    kills = 0
    for threads in [1, 2] * 5:
        child = subprocess.Popen([*EAGER, *arguments, "--threads", str(threads)], cwd=tmp_path)
        wait_for_save(tmp_path / "saved", child)
        time.sleep(delays.uniform(0, 0.12))
        child.kill()
        kills += child.wait() == -signal.SIGKILL
    assert kills >= 3
    assert process(*arguments, cwd=tmp_path).code == 0
    assert (tmp_path / "out.tsv").read_text() == process(*line.split()).out
    assert not list((tmp_path / "saved").glob("*part*"))


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_saves_and_a_second_run_is_locked_out(tmp_path, stop):
    arguments = ["search", "-w", "16", "-s", "16-30", "--checkpoint", "saved"]
    child = subprocess.Popen(
        [*EAGER[:3], "from gpuseed.cli.main import main; main()", *arguments], cwd=tmp_path
    )
    wait_for_save(tmp_path / "saved", child)
    second = process(*arguments, cwd=tmp_path)
    for _ in range(3):
        child.send_signal(stop)
        time.sleep(0.001)
    assert child.wait(20) == 130
    assert (second.code, "in use by another run" in second.err) == (1, True)
    assert checkpoint.read(tmp_path / "saved")[1]["done"] > 0


def test_the_lock_of_the_first_release_keeps_a_run_out(tmp_path):
    with (tmp_path / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        with pytest.raises(gpuseed.CheckpointError, match="in use"):
            gpuseed.exhaustive_search(weight=5, checkpoint=tmp_path)


def test_the_lock_is_a_record_lock_that_a_second_run_here_does_not_drop(tmp_path):
    take = "import fcntl, sys; fcntl.lockf(open(sys.argv[1], 'w'), fcntl.LOCK_EX | fcntl.LOCK_NB)"

    def is_free():
        command = [sys.executable, "-c", take, tmp_path / "lock"]
        return subprocess.run(command, stderr=subprocess.DEVNULL).returncode == 0

    with checkpoint.opened(tmp_path, dict):
        with pytest.raises(gpuseed.CheckpointError, match="in use"):
            gpuseed.exhaustive_search(weight=5, checkpoint=tmp_path)
        assert not is_free()
    assert is_free()


def test_the_directory_is_synced_after_each_rename(tmp_path, monkeypatch):
    synced = []

    def note(descriptor):
        if os.path.samestat(os.fstat(descriptor), tmp_path.stat()):
            synced.append(sorted(path.name for path in tmp_path.glob("checkpoint*")))

    monkeypatch.setattr(os, "fsync", note)
    checkpoint.Checkpoint(tmp_path, {}).save({})
    assert synced == [["checkpoint.json"], sorted(checkpoint.COPIES)]


def test_a_resumed_search_repeats_no_finished_work(tmp_path):
    def run(stop_after):
        seen = []

        def progress(done, _):
            seen.append(done)
            if len(seen) == stop_after:
                signal.raise_signal(signal.SIGINT)

        try:
            gpuseed.exhaustive_search(weight=9, checkpoint=tmp_path, progress=progress, threads=1)
        except KeyboardInterrupt:
            assert stop_after
        return seen

    assert run(6)[-1] < run(None)[0]


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: text[:100],
        lambda text: text.replace("#_#", "##_"),
        lambda _: "",
        lambda _: "[]",
    ],
)
def test_damage_gives_a_recovery_or_an_error(cli, tmp_path, damage):
    expected = cli(f"{SEARCH} --checkpoint saved").out
    copies = [tmp_path / "saved" / name for name in checkpoint.COPIES]
    copies[0].write_text(broken := damage(copies[0].read_text()))
    recovered = cli(f"{SEARCH} --checkpoint saved")
    assert (recovered.out, "using its backup" in recovered.err) == (expected, True)
    for copy in copies:
        copy.write_text(broken)
    assert "is damaged" in cli(f"{SEARCH} --checkpoint saved").err
    assert copies[0].read_text() == broken


def test_another_jobs_or_versions_checkpoint_is_left_alone(cli, tmp_path):
    cli(f"{SEARCH} --checkpoint saved")
    path = tmp_path / "saved" / "checkpoint.json"
    before = path.read_text()
    assert "its top is 10, not 5" in cli(f"{SEARCH} --top 5 --checkpoint saved").err
    assert "another job" in cli("design -w 7 --checkpoint saved").err
    assert path.read_text() == before
    path.write_text(json.dumps({"schema": "gpuseed.checkpoint/99"}))
    assert "upgrade" in cli(f"{SEARCH} --checkpoint saved").err


def test_a_full_disk_loses_neither_checkpoint_nor_output(tmp_path):
    arguments = [*SEARCH.split(), "--checkpoint", "saved", "-o", "out.tsv"]
    process(*arguments, cwd=tmp_path)
    files = {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
    for line in (arguments, [*SEARCH.split(), "-o", "out.tsv"]):
        full = process(
            *line,
            cwd=tmp_path,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)),
            env={**os.environ, "PYTHONDONTWRITEBYTECODE": "1"},
        )
        assert (full.code, "cannot write" in full.err) == (1, True)
    assert {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()} == files


def test_all_lists_every_candidate_and_recovers_from_a_damaged_part(cli, tmp_path, monkeypatch):
    rows = cli(f"{SEARCH} --all").rows
    expected = gpuseed.evaluate([row["seed"] for row in rows], gpuseed.Problem(length=30))
    assert len(set(expected.seed)) == int(cli(f"{SEARCH} --dry-run").rows[0]["candidates"]) == 1716
    assert [float(row["miss"]) for row in rows] == expected.miss.tolist()

    monkeypatch.setattr(checkpoint, "INTERVAL", 0)
    with pytest.raises(gpuseed.GpuseedError, match="cannot write"):
        gpuseed.export_search(
            "missing/out.tsv",
            gpuseed.Problem(length=30),
            weight=7,
            span=(7, 14),
            checkpoint="saved",
        )
    (tmp_path / "saved" / "part-00000001").write_text("rubbish")
    resumed = cli(f"{SEARCH} --all --checkpoint saved")
    assert (resumed.rows, "part-00000001 is damaged" in resumed.err) == (rows, True)


def test_parquet_holds_what_tsv_holds(cli):
    parquet = pytest.importorskip("pyarrow.parquet")
    assert cli(f"{SEARCH} --all -o all.parquet --checkpoint saved").code == 0
    text, table = cli(f"{SEARCH} --all"), parquet.read_table("all.parquet").to_pydict()
    assert table == {
        name: text.column(name, str if name == "seed" else float) for name in text.rows[0]
    }
