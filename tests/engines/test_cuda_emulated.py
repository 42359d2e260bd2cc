"""The real launch code, with the kernels on the host. tests/conftest.py emulates for more tests."""

import numpy as np
import pytest

import gpuseed
from gpuseed import Problem
from gpuseed.engines import choice
from gpuseed.engines.choice import choose_engine
from gpuseed.engines.cuda import device as runtime
from gpuseed.engines.cuda.engine import CudaEngine, gpu_engine
from gpuseed.engines.plan import Plan
from gpuseed.engines.screening import Cutoff
from gpuseed.engines.self_check import self_check
from gpuseed.seeds.packed import pack_seeds
from gpuseed.seeds.space import Chunk, Space
from support.emulation import build_emulator

RAGGED = pack_seeds(["#", "##_#", "#_________#", "###", "#__________#", "#" * 30])
PLAN = Plan([Problem(length=20)])


def names(device):
    return {name for name, *_ in device.launches}


def check_ragged(device):
    task = PLAN.task(())
    for seeds in (RAGGED, RAGGED[:1], RAGGED[:0], np.append(RAGGED, b"##,#_#")):
        expected = choose_engine("numpy").rescore(seeds, task)
        np.testing.assert_array_equal(CudaEngine([device], 1).score(seeds, task), expected)


def test_ragged_batches_take_the_shared_and_the_global_path(new_device):
    check_ragged(device := new_device(shared_bytes=16 * 1024))
    assert {"build", "score_shared", "score_global"} <= names(device)


def test_batches_shrink_when_memory_runs_out(new_device):
    device, task = new_device(largest=40_000), PLAN.task(())
    seeds = np.tile(RAGGED[:4], 8)
    np.testing.assert_array_equal(
        CudaEngine([device], 1).score(seeds, task), choose_engine("numpy").rescore(seeds, task)
    )
    assert device.refused > 0
    with pytest.raises(gpuseed.LimitError, match="out of memory"):
        check_ragged(new_device(largest=100))


def test_batches_are_sized_from_free_memory(new_device):
    check_ragged(device := new_device(free=1 << 16, largest=1 << 16))
    assert device.refused == 0


def test_a_search_brings_back_only_its_contenders(new_device):
    device, space = new_device(), Space.of(PLAN.alphabet, 5, (5, 10))
    arguments = (space, Chunk(0, space.size), PLAN.task(()), Cutoff(1))
    (best,) = CudaEngine([device], 1).shortlist_chunk(*arguments)
    assert best in (seed := choose_engine("numpy").shortlist_chunk(*arguments)[0], seed[::-1])
    assert device.downloaded < 40
    assert names(device) == {"decode", "build", "screen_two_letters", "keep_contenders"}


def test_chunks_spread_over_the_chosen_devices(cli, emulated_gpus):
    search = "search -w 5 -s 5-10 -l 20 --shard 1/1"
    assert cli(f"{search} --backend cuda --devices 0,1").out == cli(f"{search} --backend numpy").out
    assert {number for number, stream in emulated_gpus[-4:] if stream.launches} == {0, 1}
    assert "among the 2" in cli(f"{search} --devices 2").err


def test_the_state_limit_holds_on_the_device(emulated_gpus):
    with pytest.raises(gpuseed.LimitError, match=r"'#__________#'.*100 states"):
        gpuseed.evaluate(["##", "#__________#"], backend="cuda", max_states=100)


def test_a_device_that_miscalculates_stops_the_run(tmp_path, new_device, monkeypatch):
    faulty = runtime.source().replace("return sum + a * b;", "return sum + a * b * 0.999;")
    command = build_emulator(tmp_path, text=faulty)
    monkeypatch.setattr(runtime, "load_cupy", lambda: ("a faulty card", 1))
    monkeypatch.setattr(runtime, "Device", lambda *_: new_device(command))
    with pytest.raises(gpuseed.EngineError, match="GPU 0 disagrees with the CPU"):
        gpu_engine("cuda", 1, None)
    self_check(CudaEngine([new_device()], 1), "the sound card")


def exercise(device):
    """Every kernel, on little data."""
    for problem, transitions in (
        (Problem(length=11), 0),
        (Problem(length=8), 1),
        (Problem(model=gpuseed.load_model("dt1"), length=7), 0),
    ):
        space = Space.of(PLAN.alphabet, 2 + transitions / 2, 7 - 2 * transitions, transitions)
        engine, task = CudaEngine([device], 1), Plan([problem]).task(space.letters)
        seeds = engine.shortlist_chunk(
            space, Chunk(0, min(space.size, 3)), task, Cutoff(1, False, 0.01)
        )
        np.testing.assert_array_equal(
            engine.score(seeds, task), choose_engine("numpy").rescore(seeds, task)
        )


@pytest.mark.parametrize("sanitizer", ["thread", "address"])
def test_kernels_run_clean_under_the_sanitizers(tmp_path, new_device, sanitizer):
    command = build_emulator(tmp_path, sanitizer)
    roomy, cramped = new_device(command), new_device(command, shared_bytes=1024)
    exercise(roomy)
    exercise(cramped)
    assert len(names(roomy) | names(cramped)) == 10


@pytest.mark.parametrize("barrier", ["__syncthreads();  // The column is whole.", "__syncwarp();"])
def test_the_emulator_catches_a_missing_barrier(tmp_path, new_device, barrier):
    assert runtime.source().count(barrier) == 1
    command = build_emulator(tmp_path, "thread", runtime.source().replace(barrier, ""))
    with pytest.raises(gpuseed.EngineError, match=r"ThreadSanitizer: (data race|SEGV)"):
        exercise(new_device(command))


def test_auto_takes_a_gpu_only_for_a_large_job_and_only_if_it_works(emulated_gpus, monkeypatch):
    def busy(*_):
        raise RuntimeError("all devices are busy")

    monkeypatch.setattr(choice, "_DEVICE_FILES", [__file__])
    assert [choose_engine(threads=1, seeds=n).name for n in (10**3, 10**9)] == ["cpu", "cuda"]
    monkeypatch.setattr(runtime, "Device", busy)
    assert choose_engine(threads=1, seeds=10**9).name == "cpu"
    with pytest.raises(gpuseed.EngineError, match="busy"):
        choose_engine("cuda")
