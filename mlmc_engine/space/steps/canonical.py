"""The particles away from coexistence: equilibrate a canonical cell, and measure it."""

import math
import time
from dataclasses import dataclass

from mlmc_engine.measurement.records import LevelMeasurement, Work, with_work
from mlmc_engine.space.gaussian.spectrum import Spectrum
from mlmc_engine.space.hybrid.fluid import HybridFluid
from mlmc_engine.space.hybrid.sampler import Tuning, cost_of_step
from mlmc_engine.space.observables.samples import Samples
from mlmc_engine.space.observables.structure_factor import StructureFactor
from mlmc_engine.space.particles.fluid import Fluid
from mlmc_engine.space.particles.interaction import HARD, reach_of
from mlmc_engine.space.replica import Replica
from mlmc_engine.space.reporter import Reporter
from mlmc_engine.space.steps.equilibration import (
    Equilibrated,
    by_event_chains,
    by_single_moves,
    by_trajectories,
    new_cell,
)
from mlmc_engine.space.steps.level_counts import LevelCounts, SparseLevelCounts

PARTICLE_SHARE = 0.8  # of a replica's time goes to the particles, roughly
STIFF_SHARE = 0.22  # of the usual work, for a stiff fluid, whose ν∞ comes from other cells
TRAJECTORIES = 24  # at least, even if they must be cut to half their usual length
POINTS_A_ROUND = 5  # of a trajectory, for each configuration that is counted
FEWEST_STIFF_ROUNDS = 100  # of one-particle moves, for the counts of a stiff fluid
MARGIN = 2  # by which trajectories must be quicker, since they give fewer configurations to count
SLOW_WAVES = 4  # rounds between two looks at the long waves, which change slowly without hops
REPORTS = (1 / 8, 1 / 3, 2 / 3, 1)  # shares of the measuring, after which the levels are published
WAVE_GRID = {2: 128, 3: 32}  # points a side, for S(k)
CLEAN_WAVES = 0.55  # of the grid's Nyquist wavenumber; aliases are under 0.5% there
# 1/S is a cubic in k² up to this k, and up to this k times the potential's reach.
SMOOTH_WAVES, LONGEST_REACH = 2.5, 5.0


@dataclass(frozen=True)
class CanonicalRun:
    samples: Samples
    counts: list[LevelCounts | SparseLevelCounts]  # from level 1 to the one below the first table
    spectrum: Spectrum  # of the last of those
    top: int
    started: float  # on the thread's clock

    def levels(self, nu_inf: float) -> list[LevelMeasurement]:
        """Those below the first table. Level 1 carries the moves, and all the time until now."""
        first, *others = (each.measurement(nu_inf) for each in self.counts[: self.top])
        work = Work(self.samples.fluid.moves_made, time.thread_time() - self.started)
        return [with_work(first, work), *others]


def simulate_particles(replica: Replica, reporter: Reporter) -> CanonicalRun:
    parameters, plan, started = replica.parameters, replica.plan, time.thread_time()
    replica.monitor.announce("Equilibrating the particles")
    (fluid, read, rounds), long_waves_every = main_cell(replica)
    points = WAVE_GRID[parameters.dimension]
    smooth = min(SMOOTH_WAVES, LONGEST_REACH / max(reach_of(parameters), 1))
    clean = CLEAN_WAVES * math.pi * points / fluid.length
    dilute, widest = replica.model.dilute, LevelCounts(replica, plan.first_table - 1, fluid.number)
    counts = [
        SparseLevelCounts(replica, level) if dilute else LevelCounts(replica, level, fluid.number)
        for level in range(1, plan.first_table - 1)
    ] + [widest]
    samples = Samples(
        fluid,
        StructureFactor(fluid.blocks, points, min(smooth, clean)),
        long_waves_every=long_waves_every,
        structure_every=max(1, rounds // plan.effort.structure_samples),
        grids=[each.grid for each in counts],
        read=read,
        pairs_every_round=dilute,
    )
    run = CanonicalRun(samples, counts, widest.spectrum, parameters.levels, started)
    replica.monitor.announce("Measuring the particles")
    for done in REPORTS:
        samples.run_until(math.ceil(done * rounds), replica.monitor)
        progress = done * PARTICLE_SHARE * (STIFF_SHARE if plan.stiff else 1)
        reporter.publish("gaussian", progress, run.levels(plan.nu))
    return run


def main_cell(replica: Replica) -> tuple[Equilibrated[Fluid | HybridFluid], int]:
    """With the rounds between two looks at its long waves.

    Its length follows from N, so the density is exact. Its cells are then under 0.1% larger.
    """
    parameters, plan = replica.parameters, replica.plan
    number = math.ceil(replica.mean(plan.first_table) * plan.across**parameters.dimension - 1e-9)
    start = new_cell(replica, number, parameters.density)
    if not plan.stiff:
        return by_single_moves(replica, start, plan.effort.wave_work, stiff=False), 1
    work, hybrid_work = STIFF_SHARE * plan.effort.particle_work, plan.effort.trajectory_work
    if tuning := _trajectories_that_win(replica, start, hybrid_work):
        least = TRAJECTORIES * tuning.steps * cost_of_step(parameters, number, start.length)
        rounds = math.ceil(tuning.points / POINTS_A_ROUND)
        return by_trajectories(replica, start, max(hybrid_work, least), tuning, rounds), rounds
    if replica.model.kind == HARD:  # event chains forget the start sooner
        settled = by_event_chains(replica, start, work).fluid.positions()
        start = Fluid(settled, start.length, start.model, start.stream)
    cell = by_single_moves(replica, start, work, stiff=True)
    return cell._replace(rounds=max(cell.rounds, FEWEST_STIFF_ROUNDS)), SLOW_WAVES


def _trajectories_that_win(replica: Replica, start: Fluid, work: float) -> Tuning | None:
    """None if one-particle moves relax this cell's long waves sooner, for the same work."""
    plan, number = replica.plan, start.number
    if not (plan.dynamics and plan.dynamics.suits(number)):
        return None
    tuning, cost = (
        plan.dynamics.tuning(number),
        cost_of_step(replica.parameters, number, start.length),
    )
    # The longest wave relaxes in one trajectory if sound can cross half the cell in it.
    crossing = start.length * math.sqrt(plan.nu) / (2 * tuning.between * tuning.step)
    affordable = work / (TRAJECTORIES * tuning.between * cost)
    points = round(max(min(max(crossing, tuning.points), affordable), tuning.points / 2))
    tuning = tuning._replace(points=points)
    # A move lasts half a trajectory, at a speed of 1, and D is the squared distance over 2.
    diffusion = (tuning.steps * tuning.step / 2) ** 2 / 2
    return tuning if diffusion * number / (tuning.steps * cost) > MARGIN * plan.diffusion else None
