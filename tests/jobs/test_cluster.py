"""A real Dask scheduler and workers, on loopback."""

import json
import socket
import subprocess
import sys

import pytest

import gpuseed
from gpuseed.jobs import scheduler
from support.commands import needs, output

distributed = pytest.importorskip("distributed")
LOOPBACK = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
WITHOUT_GPUSEED = ["--preload", "import sys; sys.modules['gpuseed'] = None"]


@pytest.fixture
def start(tmp_path):
    """Starts "scheduler" or "worker". They meet through scheduler.json."""
    started = []

    def run(role, *options):
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *LOOPBACK, *options]
        command += ["--port=0"] if role == "scheduler" else ["--no-nanny", "--nthreads=1"]
        command.append("--scheduler-file=scheduler.json")
        started.append(subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL))
        return started[-1]

    yield run
    for process in started:
        process.kill()
        process.wait()


@pytest.fixture
def client(start, tmp_path):
    """Its scheduler cannot import gpuseed."""
    start("scheduler", *WITHOUT_GPUSEED)
    with scheduler.connect(distributed, str(tmp_path / "scheduler.json")) as connected:
        yield connected


@pytest.fixture
def start_worker(start, client):
    workers = []

    def run(*options):
        workers.append(start("worker", *options))
        client.wait_for_workers(len(workers), timeout=90)
        return workers[-1]

    return run


@pytest.mark.slow
def test_a_cluster_prints_what_one_process_prints_even_if_a_worker_dies(cli, client, start_worker):
    victim, _ = start_worker(), start_worker()
    for line in (
        "search -w 7 -s 7-14",
        "search -w 9 -s any -l 40",
        "search -w 7 -s 7-12 --dominant",
        "search -w 6 -s 6-12 --all",
        "search -w 10 -l 24 --max-mismatches 2 --lossless",
    ):
        assert cli(f"{line} --scheduler {client.scheduler.address}").rows == cli(line).rows
    assert (
        "passes the limit"
        in cli(f"search -w 7 --max-states 20 --scheduler {client.scheduler.address}").err
    )

    def progress(done, total):
        if done > total / 20:
            victim.kill()

    found = gpuseed.exhaustive_search(weight=12, span=(12, 23), client=client, progress=progress)
    assert victim.poll() is not None
    assert found.to_dict() == gpuseed.exhaustive_search(weight=12, span=(12, 23)).to_dict()


def test_a_worker_with_another_version_is_named(client, start_worker):
    start_worker("--preload", "from gpuseed import version; version.__version__ = '0.0.1'")
    with pytest.raises(gpuseed.EngineError, match=r"worker tcp://127.0.0.1:\d+ has gpuseed 0.0.1"):
        gpuseed.exhaustive_search(weight=5, client=client)


@pytest.mark.filterwarnings("ignore:the cluster has no workers yet")
def test_a_worker_without_gpuseed_is_named_whenever_it_joins(client, start):
    start("worker", *WITHOUT_GPUSEED)
    for _ in range(2):  # It has not joined when the first search begins.
        with pytest.raises(gpuseed.EngineError, match=r"worker.* has no working gpuseed"):
            gpuseed.exhaustive_search(weight=5, client=client)


def test_a_search_waits_for_its_scheduler_past_a_stale_file(cli, start, tmp_path, monkeypatch):
    monkeypatch.setattr(scheduler, "_TRY_SECONDS", 0.5)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        stale = {"address": f"tcp://127.0.0.1:{closed.getsockname()[1]}"}
        (tmp_path / "scheduler.json").write_text(json.dumps(stale))
        start("scheduler")
        with (
            pytest.warns(gpuseed.GpuseedWarning, match="waiting up to 120 s"),
            scheduler.connect(distributed, "scheduler.json") as connected,
        ):
            assert connected.scheduler.address != stale["address"]
    start("worker")
    assert cli("search -w 5 --scheduler scheduler.json").rows == cli("search -w 5").rows


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (None, "s.json is missing"),
        ('{"address": "tcp:', "not a whole scheduler file"),
        ('{"schema": 1}', "not what `dask scheduler"),
        ("[]", "not what `dask scheduler"),
        ("#!/bin/sh", "not what `dask scheduler"),
    ],
)
def test_a_wrong_scheduler_file_is_a_clear_error(cli, tmp_path, monkeypatch, text, message):
    monkeypatch.setattr(scheduler, "CONNECT_SECONDS", 0)
    if text:
        (tmp_path / "s.json").write_text(text)
    assert message in cli("search -w 5 --scheduler s.json").err


def test_a_scheduler_that_does_not_answer_is_a_clear_error(cli, monkeypatch):
    monkeypatch.setattr(scheduler, "CONNECT_SECONDS", 1)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        outcome = cli(f"search -w 5 -s 5-8 --scheduler tcp://127.0.0.1:{closed.getsockname()[1]}")
    assert (outcome.code, "no Dask scheduler answers" in outcome.err) == (1, True)


def certificate(folder, name):
    """It signs itself, so it is its own authority too."""
    path = folder / f"{name}.pem"
    request = ["req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=localhost"]
    output("openssl", *request, "-keyout", path, "-out", path)
    return str(path)


@needs("openssl")
def test_tls_takes_dasks_own_settings_or_says_which_are_wrong(cli, start, tmp_path):
    config = pytest.importorskip("dask").config
    ours, foreign = certificate(tmp_path, "ours"), certificate(tmp_path, "foreign")
    for role in ("scheduler", "worker"):
        start(role, "--protocol=tls", f"--tls-ca-file={ours}", f"--tls-cert={ours}")

    def search(authority, own):
        settings = {"ca-file": authority, "client.cert": own}
        with config.set({f"distributed.comm.tls.{key}": file for key, file in settings.items()}):
            return cli("search -w 5 -s 5-8 --scheduler scheduler.json")

    assert search(ours, ours).rows == cli("search -w 5 -s 5-8").rows
    for authority, own, message in [
        (None, None, "set distributed.comm.tls.ca-file and distributed.comm.tls.client.cert"),
        (ours, None, "DASK_DISTRIBUTED__COMM__TLS__CLIENT__CERT in the environment"),
        (ours, "lost.pem", "client.cert is lost.pem, and there is no such file"),
        (foreign, ours, "certificate verify failed"),
    ]:
        outcome = search(authority, own)
        assert (outcome.code, message in outcome.err) == (1, True), outcome.err


@pytest.mark.parametrize("method", ["__init__", "run", "nthreads", "submit"])
def test_any_failure_of_dask_is_one_line_with_its_cause(cli, client, monkeypatch, method):
    def fail(*_, **__):
        raise RuntimeError("it broke\nin many lines")

    with monkeypatch.context() as patch:
        patch.setattr(distributed.Client, method, fail)
        outcome = cli(f"search -w 5 -s 5-8 --scheduler {client.scheduler.address}")
    assert (outcome.code, "Traceback" in outcome.err) == (1, False)
    assert outcome.err.endswith("RuntimeError: it broke\n")


@pytest.mark.parametrize("address", ["tcp://127.0.0.1:port", "ftp://127.0.0.1:1", "tcp://"])
def test_what_is_no_address_is_named(cli, address):
    assert "is not an address" in cli(f"search -w 5 --scheduler {address}").err
