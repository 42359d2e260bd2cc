import json

import pytest

from gpuseed import Problem
from gpuseed.engines.host.reference import ReferenceEngine
from gpuseed.search import benchmark


@pytest.fixture(autouse=True)
def small_jobs(monkeypatch):
    job = benchmark.Job("-l 12", Problem(length=12), 7, 11)
    monkeypatch.setattr(benchmark, "_jobs", lambda: [job])


def test_the_report_names_the_devices_and_compares_each_engine(cli, emulated_gpus):
    outcome = cli("doctor --benchmark")
    lines = {row["subject"]: row for row in outcome.rows}
    assert (outcome.code, {row["status"] for row in outcome.rows}) == (0, {"ok"})
    assert "NumPy" in lines["gpuseed"]["detail"]
    assert "GPU 1: the emulator (sm_80" in lines["cuda"]["detail"]
    assert "driver for CUDA 13.0, NVRTC 13.0, CuPy 14.0.0" in lines["cuda"]["detail"]
    for engine in ("cuda", "cupy", "numpy"):
        line = lines[f"{engine}: -w 7 -s 11 -l 12"]
        assert line["detail"] == "agrees with cpu on the best of 126 candidates"
        assert int(line["candidates_per_second"]) > 0


def test_an_engine_that_loses_seeds_fails_the_report(cli, monkeypatch):
    shortlist = ReferenceEngine.shortlist
    monkeypatch.setattr(ReferenceEngine, "shortlist", lambda *given: shortlist(*given)[:1])
    outcome = cli("doctor --benchmark --format json")
    assert (outcome.code, "DISAGREES with cpu" in outcome.err) == (1, True)
    assert "DISAGREES" in json.dumps(json.loads(outcome.out))
