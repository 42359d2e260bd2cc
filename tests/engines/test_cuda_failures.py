"""What happens when a GPU is absent, taken, broken or wrong."""

import os
import re

import numpy as np
import pytest

import gpuseed
from gpuseed.engines import choice
from gpuseed.engines.choice import choose_engine
from gpuseed.engines.cuda import device, opening
from gpuseed.engines.cuda.self_check import self_check
from support.commands import process
from support.emulation import build_emulator, kernel_names
from support.fake_cupy import CUDARuntimeError


@pytest.fixture
def cupy(emulated_gpus, monkeypatch):
    """With the self-check, on a machine where `auto` looks for a GPU."""
    monkeypatch.setattr(opening, "self_check", self_check)
    monkeypatch.setattr(choice, "_DEVICE_FILES", [__file__])
    return emulated_gpus


def failing(status, text="it failed"):
    def call():
        raise CUDARuntimeError(status, text)

    return call


def no_cupy(_, monkeypatch):
    def import_module(name):
        raise ModuleNotFoundError(name=name)

    monkeypatch.setattr("gpuseed.engines.cuda.device.import_module", import_module)


def no_driver(cupy, _):
    cupy.cuda.runtime.getDeviceCount = failing(35)
    cupy.cuda.runtime.driverGetVersion = lambda: 0


def no_device(cupy, _):
    cupy.cuda.runtime.getDeviceCount = failing(100)


def old_driver(cupy, _):
    cupy.cuda.runtime.getDeviceCount = failing(35, "driver version is insufficient")


def no_compiler(cupy, _):
    cupy.cuda.nvrtc.getVersion = failing(None, "libnvrtc.so.13: cannot open")


def compiler_error(cupy, _):
    cupy.compiler_error = "nvrtc: error: invalid value\nfor --gpu-architecture"


def busy(cupy, _):
    cupy.gpus[0].is_busy = True


def crash(cupy, _):
    cupy.gpus[0].crashes_in = "build"


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (no_cupy, "no CuPy.*pip install"),
        (no_driver, "no NVIDIA driver.*nvidia-smi"),
        (no_device, "no CUDA device.*CUDA_VISIBLE_DEVICES"),
    ],
)
def test_an_absent_gpu_is_no_failure(cli, cupy, monkeypatch, fault, message):
    fault(cupy, monkeypatch)
    outcome = cli("doctor")
    assert outcome.code == 0
    assert [row["status"] for row in outcome.rows] == ["unavailable", "unavailable", "ok", "ok"]
    assert re.search(message, outcome.rows[0]["detail"])
    assert choose_engine(threads=1, seeds=10**9).name == "cpu"
    with pytest.raises(gpuseed.EngineError, match=message):
        gpuseed.evaluate("##", backend="cuda")


@pytest.mark.parametrize(
    ("fault", "quoted"),
    [
        (old_driver, "driver version is insufficient"),
        (no_compiler, "libnvrtc.so.13: cannot open"),
        (compiler_error, "invalid value for --gpu-architecture"),
        (busy, "cudaErrorDevicesUnavailable"),
        (crash, "cudaErrorIllegalAddress"),
    ],
)
def test_a_broken_gpu_is_an_error_that_quotes_the_driver(cli, cupy, monkeypatch, fault, quoted):
    fault(cupy, monkeypatch)
    outcome = cli("doctor")
    assert outcome.code == 1
    assert "cuda\tfailed" in outcome.out
    assert quoted in outcome.err
    with pytest.raises(gpuseed.EngineError, match=f"{quoted}.*--backend cpu"):
        choose_engine(threads=1, seeds=10**9)
    assert choose_engine(threads=1, seeds=10**3).name == "cpu"


@pytest.mark.parametrize("backend", ["cuda", "cupy"])
def test_only_the_chosen_gpu_is_opened(cli, cupy, backend):
    search = "search -w 5 -s 5-8 -l 20"
    assert cli(f"{search} --backend {backend} --devices 1").rows == cli(search).rows
    assert [gpu.has_context for gpu in cupy.gpus] == [False, True]
    assert not hasattr(cupy.thread, "number")


def test_auto_takes_a_gpu_for_a_large_job(emulated_gpus, monkeypatch):
    monkeypatch.setattr(choice, "_DEVICE_FILES", [__file__])
    assert choose_engine(threads=1, seeds=10**9).name == "cuda"


def test_the_cupy_engine_halves_a_batch_that_does_not_fit(emulated_gpus):
    seeds = ["##_#__##", "#___##_#", "##__#_##", "#_#_#_##"] * 8
    gpu = emulated_gpus.gpus[0]
    gpu.largest = 2000
    found = gpuseed.evaluate(seeds, backend="cupy", devices=[0])
    assert found.sensitivity == pytest.approx(gpuseed.evaluate(seeds).sensitivity, rel=1e-12)
    assert gpu.refused > 0
    gpu.largest = 10
    with pytest.raises(gpuseed.LimitError, match="out of memory"):
        gpuseed.evaluate(seeds, backend="cupy", devices=[0])


def test_the_self_check_reaches_every_kernel_and_path(new_gpu):
    gpu = new_gpu()
    counts = []
    gpu.after = {"cascade": lambda arguments: counts.append(arguments[3].tolist())}
    self_check("cuda", gpu.device())
    assert gpu.kernels == set(kernel_names())
    assert any(0 < stages[-1] < stages[0] for stages in counts)
    assert max(launch.shared for launch in gpu.launches) > 48 * 1024


def spoil(name, arguments):
    """A small fault in what the kernel wrote."""
    if name == "decode":
        arguments[-2][0] //= 2
    elif name == "cascade":
        arguments[3][1:] = 0
    elif name == "build":
        arguments[9][2] = 1
    elif name.startswith("screen"):
        arguments[-1].view(np.float32)[2::2] *= 0.999
    else:
        arguments[-1] *= 1 - 1e-9


@pytest.mark.parametrize("name", kernel_names())
def test_the_self_check_stops_a_run_if_any_kernel_is_wrong(cupy, name):
    cupy.gpus[0].after = {name: lambda arguments: spoil(name, arguments)}
    with pytest.raises(gpuseed.EngineError, match="GPU 0 disagrees with the CPU"):
        gpuseed.evaluate("##", backend="cuda")


@pytest.mark.parametrize(
    ("major", "cuda", "message"),
    [(3, 12, "oldest cards .*sm_50"), (6, 13, "too old for CUDA 13.* cuda12"), (7, 13, "sm_75")],
)
def test_a_card_that_is_too_old_is_told_the_oldest_that_works(cupy, major, cuda, message):
    cupy.gpus[0].properties["major"] = major
    cupy.cuda.nvrtc.getVersion = lambda: (cuda, 0)
    with pytest.raises(gpuseed.EngineError, match=message):
        gpuseed.evaluate("##", backend="cuda", devices=[0])


@pytest.mark.slow
def test_the_kernels_for_a_pascal_card_pass_the_self_check(cupy, new_gpu, tmp_path):
    text = device.source().replace("defined(__CUDA_ARCH__) && __CUDA_ARCH__ < 700", "1")
    assert text != device.source()
    cupy.gpus[0] = gpu = new_gpu(build_emulator(tmp_path, text=text), shared_bytes=48 * 1024)
    gpu.properties |= {"major": 6, "sharedMemPerBlockOptin": 0, "sharedMemPerBlock": 48 * 1024}
    cupy.cuda.nvrtc.getVersion = lambda: (12, 9)
    space = {"weight": 3, "span": (3, 7), "transitions": 2}
    found = gpuseed.exhaustive_search(backend="cuda", devices=[0], **space)
    assert found.to_dict() == gpuseed.exhaustive_search(backend="cpu", **space).to_dict()
    assert gpu.kernels == set(kernel_names())


def test_doctor_shows_cupys_warning_of_two_packages(tmp_path):
    pytest.importorskip("cupy")
    other = tmp_path / "cupy_cuda11x-13.0.0.dist-info"
    other.mkdir()
    (other / "METADATA").write_text("Metadata-Version: 2.1\nName: cupy-cuda11x\nVersion: 13.0.0\n")
    outcome = process("doctor", env={**os.environ, "PYTHONPATH": str(tmp_path)})
    assert re.search(r"multiple CuPy packages are installed \(cupy-cuda11x, cupy", outcome.err)
