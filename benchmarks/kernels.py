"""The cost of one move, beside plain C."""

import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from mlmc_engine import Parameters
from mlmc_engine.kernels.monitor import UNWATCHED
from mlmc_engine.kernels.randomness import new_stream
from mlmc_engine.line.hierarchy import run_hierarchy
from mlmc_engine.line.particles import particles
from mlmc_engine.line.plan import make_plan
from mlmc_engine.line.replica import new_replica
from validation.report import Section, table, verdict

RODS = Parameters(potential="hard-rods", density=0.5)
LENNARD_JONES = Parameters(potential="lennard-jones", density=0.5, temperature=1)
STEP = 1.0
REPEATS = 5  # the best is kept, since noise only ever slows a run
LEVELS = (5, 10, 15, 20, 25)


def best(measure: Callable[[], float]) -> float:
    return min(measure() for _ in range(REPEATS))


def c_move(program: Path, name: str, state: Parameters) -> tuple[float, float]:
    """Nanoseconds a move, and the acceptance rate."""
    command = [str(program), name, *map(str, (state.density, state.temperature, STEP, 5000))]
    runs = [subprocess.check_output(command, text=True).split() for _ in range(REPEATS)]
    return 1e9 / max(float(rate) for rate, _ in runs), float(runs[0][1])


def our_move(state: Parameters) -> tuple[float, float]:
    stream = new_stream(np.random.default_rng(1))
    ring = particles.equilibrated_ring(state, particles.LANES, stream, UNWATCHED)
    accepted = []
    for _ in range(300):
        particles.sweep(ring, STEP, 1, stream)
        accepted.append(np.mean(ring.trial.shift != 0))

    def measure() -> float:
        started = time.thread_time()
        particles.sweep(ring, STEP, 1000, stream)
        return 1e9 * (time.thread_time() - started) / (1000 * particles.moves_per_sweep(ring))

    return best(measure), float(np.mean(accepted))


def coarse_moves() -> list[float]:
    """Nanoseconds a move at each of LEVELS, with all else that the level does."""
    state = replace(RODS, levels=max(LEVELS) + 1, effort="standard")  # so the last one counts too
    costs = []
    for number in range(REPEATS):
        levels = run_hierarchy(new_replica(state, make_plan(state), number, UNWATCHED))["levels"]
        costs.append([1e9 * levels[k - 1]["seconds"] / levels[k - 1]["moves"] for k in LEVELS])
    return list(np.min(costs, axis=0))


def compare() -> Section:
    with tempfile.TemporaryDirectory() as folder:
        program, source = Path(folder, "baseline"), Path(__file__).with_name("baseline.c")
        subprocess.run(["gcc", "-O3", "-march=native", source, "-o", program, "-lm"], check=True)
        plain = {"rods": c_move(program, "rods", RODS), "LJ": c_move(program, "lj", LENNARD_JONES)}
    ours = {"rods": our_move(RODS), "LJ": our_move(LENNARD_JONES)}
    speed = {name: plain[name][0] / ours[name][0] for name in ours}
    particle_rows = [
        [
            name,
            *(f"{ns:.1f} ns, {rate:.0%}" for ns, rate in (plain[name], ours[name])),
            f"{ratio:.1f}",
            verdict(ratio >= 2),
        ]
        for name, ratio in speed.items()
    ]
    coarse = dict(zip(LEVELS, coarse_moves(), strict=True))
    rod = plain["rods"][0]
    coarse_rows = [
        [
            k,
            f"{RODS.density * RODS.cell * 2 ** (k - 1):,.0f}",
            f"{ns:.1f} ns",
            f"{ns / rod:.2f}",
            verdict(ns <= 3 * rod),
        ]
        for k, ns in coarse.items()
    ]
    tables = (
        table(
            [
                "Particles",
                "C: move, accepted",
                "Engine: move, accepted",
                "Speed ratio",
                "At least 2",
            ],
            particle_rows,
        ),
        table(
            ["Level", "Particles per cell", "Coarse move", "In C rod moves", "At most 3"],
            coarse_rows,
        ),
    )
    return Section(
        "\n\n".join(tables), min(speed.values()) >= 2 and max(coarse.values()) <= 3 * rod
    )
