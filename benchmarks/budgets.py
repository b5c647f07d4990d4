"""How long a user waits."""

import os
import tempfile
import time
from unittest import mock

import numpy as np

from benchmarks.scaling import seconds
from mlmc_engine import Parameters, Result, run
from tests.servers import Server, wait_until
from validation.accuracy import worst
from validation.report import Section, checklist
from validation.states import is_ordinary, reference_states

ABOUT = 1.1  # a budget of "about t" is met up to this many times t


def quick_run(state: Parameters) -> tuple[float, float, float]:
    """Seconds to the first point, seconds to the end, and the worst level's error."""
    started, points = time.perf_counter(), []

    def watch(result: Result) -> None:
        if np.isfinite(result.nu).any():
            points.append(time.perf_counter() - started)

    result = run(state, watch, threads=2)
    return points[0], time.perf_counter() - started, worst(result)


def starts() -> list[float]:
    """From launching the server to its first point: with no kernel cache, then with one."""
    times = []
    with tempfile.TemporaryDirectory() as cache, mock.patch.dict(os.environ, NUMBA_CACHE_DIR=cache):
        for _ in range(2):
            started = time.perf_counter()
            with tempfile.TemporaryDirectory() as data, Server(data) as server:
                _wait_for_point(server, server.submit())
                times.append(time.perf_counter() - started)
    return times


def _wait_for_point(server: Server, run_id: str) -> None:
    wait_until(lambda: server.result(run_id)["levels"][0]["nu"])


def compare() -> Section:
    first_point, default, _ = np.median(
        [quick_run(Parameters(seed=seed)) for seed in range(5)], axis=0
    )
    error = max(quick_run(state)[2] for state in reference_states() if is_ordinary(state))
    standard, precise = (seconds(Parameters(levels=20, effort=e)) for e in ("standard", "precise"))
    cold, warm = starts()
    return checklist(
        [
            ("Default `quick` run", f"{default:.2f} s", "about 1.5 s", default <= ABOUT * 1.5),
            ("Its first point", f"{first_point:.2f} s", "0.3 s", first_point <= 0.3),
            ("Worst `quick` level, ordinary states", f"{error:.1%}", "3%", error <= 0.03),
            ("20 levels, `standard`", f"{standard:.1f} s", "about 15 s", standard <= ABOUT * 15),
            ("20 levels, `precise`", f"{precise:.0f} s", "about 120 s", precise <= ABOUT * 120),
            (
                "First start, compiling, to the first point",
                f"{cold:.1f} s",
                "under 30 s",
                cold < 30,
            ),
            ("Later start, to the first point", f"{warm:.1f} s", "under 4 s", warm < 4),
        ]
    )
