import shlex
import shutil
import signal

import pytest
from hypothesis import HealthCheck, settings

from gpuseed.cli.main import run
from gpuseed.engines.cuda import device, opening, stream
from gpuseed.errors import DeviceError
from gpuseed.kernels.extension import native
from support.commands import Outcome
from support.emulation import EmulatedGpu, build_emulator
from support.fake_cupy import FakeCupy

settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")
# A shell starts background jobs with Ctrl-C ignored, and some tests send it.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests that run another program are slow, and so are those that run the GPU's emulator."""
    for item in items:
        backend = item.callspec.params.get("backend") if hasattr(item, "callspec") else None
        if item.get_closest_marker("needs") or backend == "emulated":
            item.add_marker(pytest.mark.slow)


def pytest_runtest_setup(item):
    for marker in item.iter_markers("needs"):
        if missing := [program for program in marker.args if not shutil.which(program)]:
            pytest.skip(f"{', '.join(missing)} is not installed")
    if item.get_closest_marker("gpu"):
        try:
            device.load_cupy()
        except DeviceError as error:
            pytest.skip(f"needs a GPU: {error}")


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs a command line in this process, in a temporary directory."""
    monkeypatch.chdir(tmp_path)

    def invoke(line, *more):
        code = run([*shlex.split(line), *map(str, more)])
        return Outcome(code, *capsys.readouterr())

    return invoke


@pytest.fixture(scope="session")
def emulator(tmp_path_factory):
    return build_emulator(tmp_path_factory.mktemp("emulator"))


@pytest.fixture
def new_gpu(emulator):
    made = []

    def make(command=emulator, **traits):
        made.append(EmulatedGpu(command, **traits))
        return made[-1]

    yield make
    for one in made:
        one.close()


@pytest.fixture
def emulated_gpus(new_gpu, monkeypatch):
    """A CuPy with two emulated GPUs, in the place of the real one. They skip the self-check."""
    cupy = FakeCupy([new_gpu(), new_gpu()])
    # Not through sys.modules, where the real one's lazy submodules would find it.
    monkeypatch.setattr(device, "import_module", lambda _: cupy)
    monkeypatch.setattr(opening, "self_check", lambda *_: None)
    monkeypatch.setattr(stream, "CAPACITIES", (256, 1024))  # Larger automata are slow to emulate.
    return cupy


@pytest.fixture(
    params=[
        "numpy",
        *(pytest.param(variant, marks=pytest.mark.kernels) for variant in native.variants()),
        "emulated",
        pytest.param("cuda", marks=pytest.mark.gpu),
        pytest.param("cupy", marks=pytest.mark.gpu),
    ]
)
def backend(request, monkeypatch):
    """Every engine, every vector variant of `cpu`, and `cuda` under emulation."""
    if request.param == "emulated":
        request.getfixturevalue("emulated_gpus")
        return "cuda"
    if request.param in native.variants():
        monkeypatch.setenv("GPUSEED_SIMD", request.param)
        return "cpu"
    return request.param
