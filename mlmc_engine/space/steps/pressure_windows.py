"""1/ν∞ of a stiff fluid: the slope of the pressure, from small cells at four nearby densities."""

import math
from typing import NamedTuple

import numpy as np

from mlmc_engine.kernels.arrays import Doubles
from mlmc_engine.parameters import Parameters
from mlmc_engine.parameters.effort import crowding
from mlmc_engine.space.hybrid.fluid import HybridFluid
from mlmc_engine.space.particles.event_chains import EventChains
from mlmc_engine.space.particles.fluid import Fluid
from mlmc_engine.space.particles.interaction import HARD, shortest_side
from mlmc_engine.space.replica import Replica
from mlmc_engine.space.steps.equilibration import (
    Equilibrated,
    by_event_chains,
    by_single_moves,
    by_trajectories,
    new_cell,
)
from mlmc_engine.thermodynamics.averages import Average, block_average, control_slope
from mlmc_engine.thermodynamics.compressibility import FIVE_POINT, STEPS, pressure_slope

# The step from one density to the next is a share of the fluid's. A longer step gives a sharper
# slope, until the pressure's fifth derivative spoils it.
REGION = 15  # particles. The usual step is the standard deviation of such a region's density
USUAL_MOST = 0.09  # the longest usual step
# The step is the usual one where the main peak of S(k) has this height. The pressure bends sharply
# near freezing, so the step goes as this inverse power of the peak. Hard disks set the power.
ORDERED_PEAK, CLOSING_IN = 2.4, 3.3
RISE = 0.3  # a step that is longer than usual may raise the pressure by at most this share
# The longest step. In 2D the noise is so low that a longer one's own error would outweigh it.
MOST = {2: 0.05, 3: 0.14}
# The formula's error goes as the step's fourth power, and the noise as 1/(step·√work). So the step
# goes as work^(−1/10), from this work of all replicas on. In 3D the noise is larger at any effort.
SHORTENING_WORK = {2: 3.4e9, 3: math.inf}
NUMBER = {2: 1200, 3: 540}  # particles, at least; the cell's size then moves ν∞ by about 0.1%
# A longer range gets more particles and work, up to this factor: with 540, water's ν∞ is 1% high.
MOST_CROWDING = 2.0
# Replicas have up to this share more, so that how well a liquid's shells fit the cell averages out.
MORE = 0.4
SINGLE_MOVES = 1.5  # times the work, for a fluid that has neither forces nor a plain hard core
GOLDEN = (math.sqrt(5) - 1) / 2  # its multiples spread evenly from 0 to 1


class Slope(NamedTuple):
    slope: Average  # ∂βP/∂ρ
    chord: float  # the same from the inner two densities alone
    moves: int


class _Window(NamedTuple):
    beta_p: Doubles  # after each round
    control: Doubles
    moves: int


def pressure_windows(replica: Replica, main_peak: float, z: float) -> Slope:
    """At the fluid's own density, S(k) has this `main_peak` and βP/ρ is `z`."""
    replica.monitor.announce("Measuring the pressure at nearby densities")
    state, plan = replica.parameters, replica.plan
    usual = min(math.sqrt(plan.nu / REGION), USUAL_MOST)
    share = min(usual * (ORDERED_PEAK / main_peak) ** CLOSING_IN, max(usual, RISE * plan.nu * z))
    work = plan.effort.pressure_work[state.dimension]
    shortening = min(SHORTENING_WORK[state.dimension] / (plan.effort.replicas * work), 1) ** 0.1
    share = shortening * min(share, MOST[state.dimension])
    step = state.density * min(share, plan.widest_step)
    fewest = (state.density + max(STEPS) * step) * shortest_side(state) ** state.dimension
    number = math.ceil(particles_for(state, replica.number, fewest, plan.share))
    # Each window's share of the work is its weight in the slope.
    works = _for_range(state) * work * np.abs(FIVE_POINT) / np.abs(FIVE_POINT).sum()
    windows = [
        _window(replica, number, state.density + steps * step, share)
        for steps, share in zip(STEPS, works, strict=True)
    ]
    # The outer two are too short to measure their own slope on the control, so take the inner's.
    low, high = (control_slope(each.beta_p, each.control) for each in windows[1:3])
    pressures = [
        block_average(each.beta_p - slope * each.control)
        for each, slope in zip(windows, (low, low, high, high), strict=True)
    ]
    moves = sum(each.moves for each in windows)
    chord = (pressures[2].value - pressures[1].value) / (2 * step)
    return Slope(pressure_slope(state.density, step, pressures, number), chord, moves)


def particles_for(state: Parameters, replica: int, fewest: float = 0, share: float = 1) -> float:
    """In a cell that is just large enough for the pressure."""
    least = max(share * NUMBER[state.dimension] * _for_range(state), fewest)
    return least * (1 + MORE * (replica * GOLDEN % 1))


def _for_range(state: Parameters) -> float:
    return min(max(crowding(state), 1), MOST_CROWDING)


def _window(replica: Replica, number: int, density: float, work: float) -> _Window:
    start, dynamics = new_cell(replica, number, density), replica.plan.dynamics
    cell: Equilibrated[Fluid | HybridFluid | EventChains]
    if replica.model.kind == HARD:
        cell = by_event_chains(replica, start, work)
    elif dynamics and dynamics.suits(number):
        cell = by_trajectories(replica, start, work, dynamics.tuning(number))
    else:
        cell = by_single_moves(replica, start, work * SINGLE_MOVES, stiff=True)
    readings = []
    for _ in replica.monitor.chunks(cell.rounds, 1):
        cell.fluid.advance()
        readings.append(cell.read())
    z, _, control = np.transpose(readings)
    return _Window(density * z, control, cell.fluid.moves_made)
