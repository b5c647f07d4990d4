"""One run, timed in a new process, which remembers no pilot run and has its own peak memory."""

import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mlmc_engine import Parameters, Result, run
from mlmc_engine.kernels.monitor import UNWATCHED
from mlmc_engine.parameters.effort import task_names
from mlmc_engine.runner.tasks import perform


class Timing(NamedTuple):
    result: Result
    first_point: float  # wall seconds
    wall: float
    cpu: float
    megabytes: float


def timed(state: Parameters, threads: int = 2, warm: bool = True) -> Timing:
    """If `warm`, the kernels are loaded before the clock starts, as on a server in use."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(_timed_here, state, threads, warm).result()


def _timed_here(state: Parameters, threads: int, warm: bool) -> Timing:
    other = Parameters("lennard-jones", 0.1, 50, levels=4, dimension=state.dimension)
    for name in task_names(other)[:2] if warm else []:  # a replica and a CMC curve
        perform(other, name, UNWATCHED)
    started, cpu, points = time.perf_counter(), time.process_time(), []

    def watch(result: Result) -> None:
        if np.isfinite(result.nu).any():
            points.append(time.perf_counter() - started)

    result = run(state, watch, threads)
    wall, cpu = time.perf_counter() - started, time.process_time() - cpu
    kilobytes = int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
    return Timing(result, points[0], wall, cpu, kilobytes / 1024)
