"""How time grows with levels and falls with threads, and how memory depends on effort."""

import subprocess
import sys
import time
from collections.abc import Sequence
from dataclasses import replace
from statistics import median

from mlmc_engine import Parameters, run
from validation.report import Section, checklist

STATE = Parameters(potential="hard-rods", density=0.5, effort="standard")
ROUNDS = 9  # on a shared machine, one run's time can be 15% off the next's
SAME_MEMORY = 1.1  # peaks differ by this much from run to run, with the threads' timing

# VmHWM, because a child's getrusage starts from its parent's peak.
PEAK_MEMORY = """
import sys, mlmc_engine
mlmc_engine.run(mlmc_engine.Parameters(levels=30, effort=sys.argv[1]), threads=2)
print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
"""


def seconds(state: Parameters, threads: int = 2) -> float:
    started = time.perf_counter()
    run(state, threads=threads)
    return time.perf_counter() - started


def megabytes(effort: str) -> float:
    return int(subprocess.check_output([sys.executable, "-c", PEAK_MEMORY, effort])) / 1024


def spread(ratios: Sequence[float]) -> str:
    return f"{median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})"


def compare() -> Section:
    cases = [(24, 2), (12, 2), (12, 1)]
    times = [
        [seconds(replace(STATE, levels=k), threads) for k, threads in cases] for _ in range(ROUNDS)
    ]
    deeper = [twenty_four / twelve for twenty_four, twelve, _ in times]
    alone = [one_thread / twelve for _, twelve, one_thread in times]
    quick, precise = megabytes("quick"), megabytes("precise")
    checks = [
        ("24 levels over 12", spread(deeper), "at most 2.2", median(deeper) <= 2.2),
        ("One thread over two", spread(alone), "at least 1.8", median(alone) >= 1.8),
        ("Peak memory, 30 levels, `precise`", f"{precise:.0f} MB", "under 500 MB", precise < 500),
        (
            "The same at `quick`",
            f"{quick:.0f} MB",
            "within 10% of that",
            precise <= SAME_MEMORY * quick,
        ),
    ]
    return checklist(checks)
