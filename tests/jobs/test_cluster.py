"""A real Dask scheduler and workers, on loopback."""

import socket
import subprocess
import sys

import pytest

import gpuseed
from gpuseed.jobs import cluster

distributed = pytest.importorskip("distributed")


@pytest.fixture
def client():
    local = distributed.LocalCluster(
        n_workers=0,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )
    with local, distributed.Client(local) as connected:
        yield connected


@pytest.fixture
def start_worker(client, tmp_path):
    workers = []

    def start(*options):
        command = [
            sys.executable,
            "-m",
            "distributed.cli.dask_worker",
            client.scheduler.address,
            "--no-nanny",
        ]
        command += [
            "--nthreads=1",
            "--host=127.0.0.1",
            "--no-dashboard",
            "--dashboard-address=127.0.0.1:0",
            *options,
        ]
        workers.append(subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL))
        client.wait_for_workers(len(workers), timeout=90)
        return workers[-1]

    yield start
    for worker in workers:
        worker.kill()
        worker.wait()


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


def test_a_scheduler_that_does_not_answer_is_a_clear_error(cli, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 1)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        outcome = cli(f"search -w 5 -s 5-8 --scheduler tcp://127.0.0.1:{closed.getsockname()[1]}")
    assert (outcome.code, "no Dask scheduler answers" in outcome.err) == (1, True)
