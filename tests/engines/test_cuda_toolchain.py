"""What CuPy and NVRTC can confirm with no driver."""

import inspect
import re
import sys
from pathlib import Path

import pytest

import gpuseed
from gpuseed.engines.cuda import device as runtime
from gpuseed.engines.cuda.self_check import self_check
from gpuseed.planning.plan import Plan
from gpuseed.seeds.packed import pack_seeds
from support import fake_cupy, nvrtc
from support.emulation import kernel_names
from support.manual import PAGES

pytestmark = pytest.mark.slow


@pytest.fixture
def cupy():
    return pytest.importorskip("cupy", reason="CuPy and NVRTC come with the cuda13 extra")


@pytest.mark.parametrize(
    ("major", "architecture"),
    [(major, one) for major, known in nvrtc.ARCHITECTURES.items() for one in known],
)
def test_every_kernel_compiles_for_every_card_that_cupy_serves(major, architecture):
    assert sorted(nvrtc.compiled(architecture, major)[1]) == sorted(kernel_names())
    assert min(nvrtc.ARCHITECTURES[major]) == runtime.OLDEST_ARCHITECTURE[major]


def test_the_manual_names_no_other_architecture():
    named = {int(one) for page in PAGES for one in re.findall(r"sm_(\d+)", page.read_text())}
    assert set(nvrtc.SHARED_KIB) <= named <= {*nvrtc.ARCHITECTURES[12], *nvrtc.ARCHITECTURES[13]}


@pytest.mark.parametrize("architecture", nvrtc.SHARED_KIB)
def test_no_kernel_spills_and_each_fits_the_card(new_gpu, architecture):
    _, usage = nvrtc.compiled(architecture, nvrtc.newest_cuda(architecture))
    assert sorted(usage) == sorted(kernel_names())
    assert all(kernel["spilled"] == kernel["static"] == 0 for kernel in usage.values())
    # The emulated device refuses a launch that asks for more shared memory than the card has.
    gpu = new_gpu(shared_bytes=nvrtc.SHARED_KIB[architecture] * 1024)
    seeds = pack_seeds(f"#{'_' * jokers}#" for jokers in range(8, 14))
    gpu.engine().score(seeds, Plan([gpuseed.Problem(length=15)]).task(()))
    assert {"score_shared", "score_global"} <= gpu.kernels
    assert all(usage[one.name]["registers"] * one.threads <= 65536 for one in gpu.launches)


def test_launch_arguments_match_the_compiled_parameters(cupy, new_gpu):
    gpu = new_gpu()
    self_check("cuda", gpu.device())
    for name, types in {(launch.name, tuple(launch.types)) for launch in gpu.launches}:
        declared = re.search(rf"\.entry {name}\((.*?)\)", nvrtc.compiled(80)[0], re.DOTALL)[1]
        passed = [
            "u64" if buffer else f"{dtype.kind.replace('i', 'u')}{8 * dtype.itemsize}"
            for buffer, dtype in types
        ]
        assert passed == re.findall(r"\.param \.(\w+)", declared), name


def test_cupy_has_all_that_its_stand_in_has(cupy, new_gpu):
    for owner, attributes in {
        cupy.cuda.Device: "use mem_info",
        cupy.cuda.Stream: "__enter__ __exit__",
        cupy.RawModule: "get_function",
        cupy.RawKernel: "max_dynamic_shared_size_bytes",
        cupy.cuda.MemoryPool: "free_bytes",
        cupy.cuda.nvrtc: "getVersion",
        cupy.cuda.runtime: "getDeviceCount getDeviceProperties driverGetVersion",
        cupy.ndarray: "get sum ravel reshape",
        cupy: " ".join(["empty zeros get_default_memory_pool", *fake_cupy.ARRAY_FUNCTIONS]),
    }.items():
        assert all(hasattr(owner, name) for name in attributes.split()), owner
    assert inspect.signature(cupy.asarray).parameters["blocking"].default is False
    assert list(inspect.signature(cupy.bincount).parameters) == ["x", "weights", "minlength"]
    assert issubclass(cupy.cuda.memory.OutOfMemoryError, MemoryError)
    assert cupy.RawModule(code=runtime.source(), options=runtime.OPTIONS).options == runtime.OPTIONS
    assert cupy.cuda.runtime.CUDARuntimeError(35).status == 35
    library = Path(sys.modules["cupy_backends.cuda.api.runtime"].__file__).read_bytes()
    assert all(name.encode() in library for name in new_gpu().properties)


@pytest.mark.gpu
def test_a_gpu_search_prints_what_the_cpu_prints(cli):
    for search in ("-w 11 -s 11-22", "-w 9 -s 9-19 --model nt", "-w 9 --transitions 2 -s 10-16"):
        assert (
            cli(f"search {search} --backend cuda").rows
            == cli(f"search {search} --backend cpu").rows
        )
