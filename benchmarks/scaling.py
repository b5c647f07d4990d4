"""How time grows with levels and falls with threads, and how memory depends on effort."""

import subprocess
import sys
import time
from dataclasses import replace

from mlmc_engine import Parameters, run
from validation.report import Section, checklist

STATE = Parameters(potential="hard-rods", density=0.5, effort="standard")
REPEATS = 2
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


def compare() -> Section:
    cases = [(12, 2), (24, 2), (12, 1)]
    times = [
        [seconds(replace(STATE, levels=k), threads) for k, threads in cases] for _ in range(REPEATS)
    ]
    twelve, twenty_four, alone = map(min, zip(*times, strict=True))
    quick, precise = megabytes("quick"), megabytes("precise")
    checks = [
        (
            "24 levels over 12",
            f"{twenty_four:.1f} s / {twelve:.1f} s = {twenty_four / twelve:.2f}",
            "at most 2.2",
            twenty_four <= 2.2 * twelve,
        ),
        (
            "One thread over two",
            f"{alone:.1f} s / {twelve:.1f} s = {alone / twelve:.2f}",
            "at least 1.8",
            alone >= 1.8 * twelve,
        ),
        ("Peak memory, 30 levels, `precise`", f"{precise:.0f} MB", "under 500 MB", precise < 500),
        (
            "The same at `quick`",
            f"{quick:.0f} MB",
            "within 10% of that",
            precise <= SAME_MEMORY * quick,
        ),
    ]
    return checklist(checks)
