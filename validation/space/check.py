"""ν∞ and βP from check.c, which shares no code with the engine and never looks at S(k)."""

import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

from mlmc_engine import Parameters
from mlmc_engine.kernels.arrays import Doubles
from validation.space.references import Known, Value

KINDS = {"lennard-jones": "lj", "lennard-jones-shifted": "shifted", "square-well": "well"}
OPEN_UP_TO = {2: 0.55, 3: 0.45}  # in density: one hard core in twenty can still be inserted
OPEN_SIDE, FEWEST = {2: 16.0, 3: 8.0}, 40  # in σ: several correlation lengths; and particles
CLOSED_NUMBER = 200  # the densest cell is over two cutoffs wide, and βP is within about 1%
DENSITY_STEP = 0.04  # relative; the curvature of βP then moves ν∞ by about 0.5%
SMALL_CELL = 0.01  # added to both relative errors, for that and for the cell's size
WORK = 4e9  # pairs, summed over moves: about five seconds
MOVE_COST = 100  # in pairs, for a move's random numbers and logarithms
BLOCKS = 20  # for the jackknife: the error is then good to 16%


def simulate(state: Parameters) -> Known:
    """Raises CalledProcessError if the cell jams or overflows."""
    with tempfile.TemporaryDirectory() as folder:
        program, source = Path(folder, "check"), Path(__file__).with_name("check.c")
        flags = "-O3", "-march=native", "-ffast-math", f"-DDIM={state.dimension}"
        subprocess.run(["gcc", *flags, source, "-o", program, "-lm"], check=True)
        route = _open_cell if state.density <= OPEN_UP_TO[state.dimension] else _closed_cells
        return route(program, state)


def _open_cell(program: Path, state: Parameters) -> Known:
    """ν∞ is the variance of N over its mean, once reweighted to the density asked for."""
    number = max(FEWEST, round(state.density * OPEN_SIDE[state.dimension] ** state.dimension))

    def estimate(samples: Doubles) -> tuple[float, float]:
        n, virial = samples.T
        weights = np.ones_like(n)
        for _ in range(4):  # Newton's method, for the activity at which ⟨N⟩ is right
            mean = np.average(n, weights=weights)
            variance = np.average((n - mean) ** 2, weights=weights)
            weights *= np.exp((number - mean) / variance * (n - number))
        return variance / mean, state.density * np.average(n + virial, weights=weights) / mean

    samples = _samples(program, state, number, "open", WORK)
    return Known(*_jackknife(estimate, samples), "grand canonical")


def _closed_cells(program: Path, state: Parameters) -> Known:
    """βP at the density asked for, and its slope between one density above and one below."""
    number, pressures = CLOSED_NUMBER, []
    for side in (-1, 0, 1):
        scale = 1 + side * DENSITY_STEP
        n, virial = _samples(program, state, number, "closed", WORK / 5, scale).T
        pressures.append(scale * state.density * (1 + virial / n))

    def estimate(samples: Doubles) -> tuple[float, float]:
        below, at, above = samples.mean(axis=0)
        return 2 * DENSITY_STEP * state.density / (above - below), at

    return Known(*_jackknife(estimate, np.transpose(pressures)), "three densities")


def _samples(
    program: Path, state: Parameters, number: int, cell: str, work: float, scale: float = 1
) -> Doubles:
    """Rows of N and the virial, at `scale` times the state's density."""
    fluid = KINDS.get(state.potential, "hard"), state.cutoff or 1, state.temperature
    sweeps, seed = round(work / number / (number + MOVE_COST)), state.seed + round(1000 * scale)
    arguments = *fluid, scale * state.density, number, cell, sweeps, seed
    output = subprocess.check_output([program, *map(str, arguments)], text=True)
    return np.array(output.split(), float).reshape(-1, 2)


def _jackknife(
    estimate: Callable[[Doubles], tuple[float, float]], samples: Doubles
) -> tuple[Value, Value]:
    blocks = np.array_split(np.arange(len(samples)), BLOCKS)
    without = [estimate(np.delete(samples, block, axis=0)) for block in blocks]
    values, errors = np.array(estimate(samples)), np.std(without, axis=0) * np.sqrt(BLOCKS - 1)
    nu, beta_p = map(Value, values.tolist(), np.hypot(errors, SMALL_CELL * values).tolist())
    return nu, beta_p
