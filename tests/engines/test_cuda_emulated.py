"""The real launch code, with the kernels on the host. tests/conftest.py emulates for more tests."""

import numpy as np
import pytest

import gpuseed
from gpuseed import Problem
from gpuseed.engines.choice import choose_engine
from gpuseed.engines.cuda import device as runtime
from gpuseed.engines.cuda import stream
from gpuseed.engines.cuda.stream import Limits
from gpuseed.engines.screening import Cutoff
from gpuseed.planning.plan import Plan
from gpuseed.seeds.packed import pack_seeds
from gpuseed.seeds.space import Chunk, Space
from support.emulation import build_emulator, kernel_names

RAGGED = pack_seeds(["#", "##_#", "#_________#", "###", "#__________#", "#" * 30])
PLAN = Plan([Problem(length=20)])


def check_scores(engine, seeds, task):
    expected = choose_engine("numpy").rescore(seeds, task)
    np.testing.assert_array_equal(engine.score(seeds, task), expected)


def check_ragged(gpu):
    for seeds in (RAGGED, RAGGED[:1], RAGGED[:0], np.append(RAGGED, b"##,#_#")):
        check_scores(gpu.engine(), seeds, PLAN.task(()))


def test_ragged_batches_take_the_shared_and_the_global_path(new_gpu):
    check_ragged(gpu := new_gpu(shared_bytes=16 * 1024))
    assert {"build", "score_shared", "score_global"} <= gpu.kernels


def test_batches_shrink_when_memory_runs_out(new_gpu):
    gpu = new_gpu(largest=80_000)
    check_scores(gpu.engine(), np.tile(RAGGED[:4], 8), PLAN.task(()))
    assert gpu.refused > 0
    with pytest.raises(gpuseed.LimitError, match="out of memory"):
        check_ragged(new_gpu(largest=100))


def test_batches_are_sized_from_free_memory(new_gpu):
    check_ragged(gpu := new_gpu(free=1 << 16, largest=1 << 16))
    assert gpu.refused == 0


def test_a_chunk_waits_for_the_device_three_times(new_gpu):
    gpu, space = new_gpu(), Space.of(PLAN.alphabet, 5, (5, 10))
    arguments = (space, Chunk(0, space.size), PLAN.task(()), Cutoff(1, bound=0.5))
    (best,) = gpu.engine().shortlist_chunk(*arguments)
    assert best in (seed := choose_engine("numpy").shortlist_chunk(*arguments)[0], seed[::-1])
    assert gpu.kernels == {"decode", "cascade", "build", "screen_two_letters"}
    assert gpu.waits == 3


def test_more_contenders_than_come_back_at_first_are_all_kept(new_gpu):
    seeds = np.tile(RAGGED[1:2], 300)
    assert len(new_gpu().engine().shortlist(seeds, PLAN.task(()), Cutoff(1))) == 300


def test_shared_memory_is_sized_by_the_automata_and_not_by_the_tensor(new_gpu):
    gpu = new_gpu(shared_bytes=64 * 1024)
    task = Plan([Problem(model=gpuseed.load_model("nt"))]).task(())
    gpu.engine().shortlist(pack_seeds(["##_##_##_###", "###_#__#_####"]), task, Cutoff(1))
    assert gpu.kernels == {"build", "screen_shared"}


@pytest.mark.parametrize("model", ["dt1", "dt2"])
@pytest.mark.parametrize("terms", [1, 3000, 4000])
def test_a_sweep_that_is_cut_into_launches_gives_the_same_bits(new_gpu, model, terms):
    gpu = new_gpu()
    engine = gpu.engine(Limits(1, 1 << 16, terms, (64,)))
    task = Plan([Problem(model=gpuseed.load_model(model), length=11)]).task(())
    seeds = pack_seeds(["#", "##_#__#", "####_###"])
    check_scores(engine, seeds, task)
    assert engine.shortlist(seeds, task, Cutoff(2)).tolist() == [0, 1]
    assert gpu.kernels == {"build", "score_global", "screen_global"}


def test_a_long_sweep_waits_often_enough_for_ctrl_c(new_gpu):
    gpu = new_gpu()
    engine = gpu.engine(Limits(1, 1 << 16, 1, (64,)))
    engine.score(RAGGED[:1], Plan([Problem(length=40)]).task(()))
    assert len(gpu.launches) > 80
    assert gpu.most_queued == stream.QUEUED_LAUNCHES


def test_chunks_spread_over_the_chosen_devices(cli, emulated_gpus):
    search = "search -w 5 -s 5-10 -l 20 --shard 1/1"
    assert cli(f"{search} --backend cuda --devices 0,1").out == cli(f"{search} --backend numpy").out
    assert all(gpu.launches for gpu in emulated_gpus.gpus)
    assert "among the 2" in cli(f"{search} --devices 2").err


def test_chunks_are_sized_by_the_device_and_not_by_the_threads(cli, emulated_gpus):
    gpu = emulated_gpus.gpus[0]
    gpu.properties["multiProcessorCount"] = 4
    assert cli("search -w 6 -s 6-11 -l 12 --devices 0 --threads 128").code == 0
    assert [launch.name for launch in gpu.launches].count("decode") == 2  # Of 252 candidates.


def test_families_are_still_shared_among_the_threads_that_build_them(cli, emulated_gpus):
    assert cli("eval -l 12 --devices 0 --threads 4", *["##_#,#__##"] * 8).code == 0
    assert len(emulated_gpus.gpus[0].launches) > 4  # A chunk has two.


def test_the_state_limit_holds_on_the_device(emulated_gpus):
    with pytest.raises(gpuseed.LimitError, match=r"'#__________#'.*100 states"):
        gpuseed.evaluate(["##", "#__________#"], backend="cuda", max_states=100)


def exercise(gpu):
    """Every kernel, on little data."""
    for problem, transitions in (
        (Problem(length=11), 0),
        (Problem(length=8), 1),
        (Problem(model=gpuseed.load_model("dt1"), length=7), 0),
    ):
        space = Space.of(PLAN.alphabet, 2 + transitions / 2, 7 - 2 * transitions, transitions)
        task = Plan([problem]).task(space.letters)
        is_cramped = gpu.shared_bytes < 4096
        engine = gpu.engine(Limits(1, 512, 2000, (16, 256)) if is_cramped else None)
        chunk = Chunk(0, min(space.size, 3))
        seeds = engine.shortlist_chunk(space, chunk, task, Cutoff(1, False, 0.01))
        check_scores(engine, seeds, task)


@pytest.mark.slow
@pytest.mark.parametrize("sanitizer", ["thread", "address"])
def test_kernels_run_clean_under_the_sanitizers(tmp_path, new_gpu, sanitizer):
    command = build_emulator(tmp_path, sanitizer)
    roomy, cramped = new_gpu(command), new_gpu(command, shared_bytes=1024)
    exercise(roomy)
    exercise(cramped)
    assert roomy.kernels | cramped.kernels == set(kernel_names())


@pytest.mark.slow
@pytest.mark.parametrize("barrier", ["__syncthreads();  // The column is whole.", "__syncwarp();"])
def test_the_emulator_catches_a_missing_barrier(tmp_path, new_gpu, barrier):
    assert runtime.source().count(barrier) == 1
    command = build_emulator(tmp_path, "thread", runtime.source().replace(barrier, ""))
    with pytest.raises(gpuseed.EngineError, match=r"ThreadSanitizer: (data race|SEGV)"):
        exercise(new_gpu(command))
