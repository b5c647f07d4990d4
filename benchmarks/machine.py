"""The hardware and software that the figures belong to."""

import platform
import subprocess
from pathlib import Path

import llvmlite.binding
import numba

from mlmc_engine.kernels.cores import usable_cores
from validation.report import Section


def describe() -> Section:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    cpu = {key.strip(): value.strip() for key, _, value in (line.partition(":") for line in lines)}
    features = llvmlite.binding.get_host_cpu_features()
    vectors = (
        "AVX-512" if features.get("avx512f") else "AVX2" if features.get("avx2") else "no AVX2"
    )
    gcc = subprocess.check_output(["gcc", "-dumpfullversion"], text=True).strip()
    clock = f", {float(cpu['cpu MHz']) / 1000:.1f} GHz" if "cpu MHz" in cpu else ""
    return Section(
        f"{usable_cores()} cores of {cpu.get('model name', platform.machine())} "
        f"({llvmlite.binding.get_host_cpu_name()}{clock}, {vectors}); {platform.system()}, "
        f"Python {platform.python_version()}, Numba {numba.__version__}, gcc {gcc}.",
        True,
    )
