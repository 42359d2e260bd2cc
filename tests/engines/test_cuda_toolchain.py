"""What CuPy and NVRTC can confirm with no driver."""

import inspect
import re
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

import gpuseed
from gpuseed.engines.cuda import device as runtime
from gpuseed.engines.cuda.engine import CudaEngine
from gpuseed.engines.plan import Plan
from gpuseed.engines.self_check import self_check
from gpuseed.errors import DeviceError
from gpuseed.seeds.packed import pack_seeds
from support import nvrtc
from support.emulation import kernel_names


@pytest.fixture
def cupy():
    return pytest.importorskip("cupy", reason="CuPy and NVRTC come with the cuda13 extra")


@pytest.mark.parametrize("architecture", nvrtc.SHARED_KIB)
def test_every_kernel_compiles_without_spills_and_fits_the_card(cupy, new_device, architecture):
    _, usage = nvrtc.compiled(architecture)
    assert sorted(usage) == sorted(kernel_names())
    assert all(kernel["spilled"] == kernel["static"] == 0 for kernel in usage.values())
    # The emulated device refuses a launch that asks for more shared memory than the card has.
    device = new_device(shared_bytes=nvrtc.SHARED_KIB[architecture] * 1024)
    seeds = pack_seeds(f"#{'_' * jokers}#" for jokers in range(8, 14))
    CudaEngine([device], 1).score(seeds, Plan([gpuseed.Problem(length=15)]).task(()))
    assert {"score_shared", "score_global"} <= {name for name, *_ in device.launches}
    assert all(usage[name]["registers"] * threads <= 65536 for name, threads, _ in device.launches)


def test_launch_arguments_match_the_compiled_parameters(cupy, new_device):
    devices = [new_device(), new_device(shared_bytes=1024)]
    for device in devices:
        self_check(CudaEngine([device], 1), "the emulator")
    launches = {name: types for device in devices for name, _, types in device.launches}
    assert sorted(launches) == sorted(kernel_names())
    for name, types in launches.items():
        declared = re.search(rf"\.entry {name}\((.*?)\)", nvrtc.compiled(80)[0], re.DOTALL)[1]
        passed = [
            "u64" if buffer else f"{dtype.kind.replace('i', 'u')}{8 * dtype.itemsize}"
            for buffer, dtype in types
        ]
        assert passed == re.findall(r"\.param \.(\w+)", declared), name


def test_cupy_has_all_that_is_called(cupy):
    for owner, attributes in {
        cupy.cuda.Device: "__enter__ __exit__ mem_info",
        cupy.cuda.Stream: "__enter__ __exit__",
        cupy.RawModule: "get_function",
        cupy.RawKernel: "max_dynamic_shared_size_bytes",
        cupy.cuda.MemoryPool: "free_bytes",
        cupy.cuda.nvrtc: "getVersion",
        cupy.ndarray: "get sum ravel reshape",
        cupy: "empty zeros arange concatenate stack get_default_memory_pool",
    }.items():
        assert all(hasattr(owner, name) for name in attributes.split()), owner
    assert "blocking" in inspect.signature(cupy.asarray).parameters
    assert list(inspect.signature(cupy.bincount).parameters) == ["x", "weights", "minlength"]
    assert issubclass(cupy.cuda.memory.OutOfMemoryError, MemoryError)
    assert cupy.RawModule(code=runtime.source(), options=runtime.OPTIONS).options == runtime.OPTIONS
    assert cupy.cuda.runtime.CUDARuntimeError(35).status == 35
    library = Path(sys.modules["cupy_backends.cuda.api.runtime"].__file__).read_bytes()
    assert b"sharedMemPerBlockOptin" in library


def failing(status):
    def call():
        error = RuntimeError("it failed")
        error.status = status
        raise error

    return call


@pytest.mark.parametrize(
    ("count", "version", "message"),
    [
        (None, None, "no CuPy.*pip install"),
        (failing(35), None, "no NVIDIA driver.*nvidia-smi"),
        (failing(100), None, "no CUDA device.*CUDA_VISIBLE_DEVICES"),
        (lambda: 1, failing(None), "no NVRTC.*pip install"),
    ],
)
def test_each_reason_for_no_gpu_has_its_own_message(cli, monkeypatch, count, version, message):
    cuda = SimpleNamespace(
        runtime=SimpleNamespace(getDeviceCount=count), nvrtc=SimpleNamespace(getVersion=version)
    )
    monkeypatch.setitem(sys.modules, "cupy", count and SimpleNamespace(cuda=cuda))
    statuses = {row["engine"]: row for row in cli("doctor").rows}
    assert re.search(message, statuses["cuda"]["detail"])
    assert [row["status"] for row in statuses.values()] == [
        "unavailable",
        "unavailable",
        "ok",
        "ok",
    ]
    with pytest.raises(DeviceError, match=message):
        gpuseed.evaluate("##", backend="cuda")


@pytest.mark.gpu
def test_a_gpu_search_prints_what_the_cpu_prints(cli):
    for search in ("-w 11 -s 11-22", "-w 9 -s 9-19 --model nt", "-w 9 --transitions 2 -s 10-16"):
        assert (
            cli(f"search {search} --backend cuda").rows
            == cli(f"search {search} --backend cpu").rows
        )
