"""Compiles the kernels as CuPy would, for any architecture, with no driver."""

import re
from functools import cache

from gpuseed.engines.cuda.device import OPTIONS, source

# KiB of shared memory that a block may ask for.
SHARED_KIB = {75: 64, 80: 163, 89: 99, 90: 227, 120: 99}


@cache
def compiled(architecture):
    """The PTX, and for each kernel its registers, spilled bytes and static shared bytes."""
    from cupy_backends.cuda.libs import nvrtc

    program = nvrtc.createProgram(source(), "kernels.cu", [], [])
    options = [*OPTIONS, "-ftz=true", f"-arch=sm_{architecture}", "--ptxas-options=-v"]
    try:
        nvrtc.compileProgram(program, options)
    except nvrtc.NVRTCError as error:
        raise AssertionError(nvrtc.getProgramLog(program)) from error
    assert nvrtc.getCUBIN(program)
    usage = {}
    for report in nvrtc.getProgramLog(program).split("Compiling entry function '")[1:]:
        usage[report.split("'")[0]] = {
            "registers": int(re.search(r"Used (\d+) registers", report)[1]),
            "spilled": sum(map(int, re.findall(r"(\d+) bytes (?:spill|stack frame)", report))),
            "static": sum(map(int, re.findall(r"(\d+) bytes smem", report))),
        }
    return nvrtc.getPTX(program).decode(), usage
