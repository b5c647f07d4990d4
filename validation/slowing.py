"""Ordinary Monte Carlo's longest density wave, which slows as L² where CMC does not."""

import numpy as np

from mlmc_engine import Parameters
from mlmc_engine.kernels.randomness import new_stream
from mlmc_engine.line.particles.compatible import confine, nudge
from mlmc_engine.line.particles.interaction import interaction
from validation.report import Section, table, verdict

STATE = Parameters(density=0.2, temperature=1)
SIZES = (8, 16, 32, 64)
RUNS = 1024
AMPLITUDE = 0.5  # of the starting wave, relative to the mean density
EXPONENT_WITHIN = 0.2


def wave_time(number: int) -> float:
    """Sweeps of the paper's move until the wave is down to 1/e, averaged over runs."""
    length = number / STATE.density
    phase = 2 * np.pi * (np.arange(number) + 0.5) / number
    start = (phase - AMPLITUDE * np.sin(phase)) * length / (2 * np.pi)
    no_walls = np.array([-1e3, 1e3]) * length
    system = confine(start, no_walls, length, interaction(STATE), RUNS)
    stream = new_stream(np.random.default_rng(number))
    step, waves = number**2 // 4, [np.cos(2 * np.pi * start / length).mean()]
    while waves[-1] > waves[0] / np.e:
        nudge(system, np.zeros((step, 2, RUNS)), stream)
        waves.append(np.cos(2 * np.pi * system.x / length).mean())
    overshoot = (waves[0] / np.e - waves[-1]) / (waves[-2] - waves[-1])
    return float(step * (len(waves) - 1 - overshoot))


def slowing() -> Section:
    times = [wave_time(number) for number in SIZES]
    exponent = np.polyfit(np.log(SIZES), np.log(times), 1)[0]
    met = bool(abs(exponent - 2) <= EXPONENT_WITHIN)
    rows = [[n, f"{n / STATE.density:g}", f"{t:.0f}"] for n, t in zip(SIZES, times, strict=True)]
    law = f"The time grows as L^{exponent:.2f}. Target, 2 ± {EXPONENT_WITHIN}: {verdict(met)}."
    return Section(f"{table(['N', 'L', 'Sweeps to 1/e'], rows)}\n\n{law}", met)
