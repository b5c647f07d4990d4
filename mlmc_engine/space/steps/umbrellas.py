"""The particles near coexistence: one grand canonical cell, taken through every umbrella.

Half of the replicas start from the gas and half from the liquid, so a cell that stays metastable
shows as hysteresis between them.
"""

import time
from typing import NamedTuple

import numpy as np

from mlmc_engine.kernels.arrays import Doubles, Singles
from mlmc_engine.measurement.records import Flow, FluidMeasurement, Order, Work, with_work
from mlmc_engine.space.fitted.inverse_monte_carlo import UmbrellaCounts
from mlmc_engine.space.particles.fluid import Fluid
from mlmc_engine.space.particles.grand_canonical import BIAS_WIDTH
from mlmc_engine.space.plan import UMBRELLAS, UmbrellaPlan
from mlmc_engine.space.replica import Replica
from mlmc_engine.space.reporter import Reporter
from mlmc_engine.space.steps.finite_size import BlockLevel, block_level, corrected_levels
from mlmc_engine.space.steps.fitted_levels import Sampled
from mlmc_engine.space.steps.flow import first_flow
from mlmc_engine.space.steps.umbrella_averages import Readings, unbiased_averages
from mlmc_engine.space.steps.umbrella_cell import Frames, UmbrellaCell
from mlmc_engine.thermodynamics.distribution import reweight
from mlmc_engine.thermodynamics.umbrella_sampling import (
    integrate_activity,
    umbrella_weights,
)

PARTICLE_SHARE = 0.6  # of a replica's time goes to the particles, roughly


class UmbrellaSampling(NamedTuple):
    first_table: int  # its level
    sampled: Sampled  # in the cells of that level
    levels: list[BlockLevel]  # up to that one
    flow: Flow
    fluid: FluidMeasurement
    readings: Readings
    order: Order
    canonical: Fluid  # a configuration at the fluid's own density
    maps: dict[int, Singles]  # its counts, by level


def sample_umbrellas(replica: Replica, plan: UmbrellaPlan, reporter: Reporter) -> UmbrellaSampling:
    started, density = time.thread_time(), replica.parameters.density
    replica.monitor.announce("Equilibrating the particles")
    sampler, downwards = UmbrellaCell(replica, plan), bool(replica.number % 2)

    # First g(r), S(k) and a rough ν_k at the fluid's own density, to have something to show.
    sampler.approach(density, sampler.rounds // 2)
    closed, canonical, frames = sampler.at_fixed_number(sampler.levels, sampler.rounds // 2)
    rough = corrected_levels(replica, block_levels(replica, [frames], np.ones(1), 0))

    replica.monitor.announce("Umbrella sampling")
    way, measured = range(UMBRELLAS)[:: -1 if downwards else 1], []
    sampler.approach(plan.densities[way[0]], sampler.rounds // 4)
    for done, index in enumerate(way, start=1):
        measured.append(sampler.measure(index))
        if index == np.abs(plan.densities - plan.densest).argmin():
            order = sampler.order()
        reporter.publish("fitted", PARTICLE_SHARE * done / UMBRELLAS, rough)
    measured = measured[:: -1 if downwards else 1]

    # The free energy gives the distribution of the density, which weights the umbrellas.
    readings = Readings(*np.array([each[:4] for each in measured]).T.copy())
    number = readings.number
    free_energy = integrate_activity(number, readings.log_activity, sampler.cell.volume, BIAS_WIDTH)
    distribution = reweight(free_energy, density)
    weights, all_frames = umbrella_weights(distribution, number), [m.frames for m in measured]
    finest, *others = block_levels(replica, all_frames, weights, distribution.variance)
    work = Work(sampler.cell.moves_made, time.thread_time() - started, UMBRELLAS)
    counts = np.array([each[plan.first_table] for each in all_frames], float)
    beta_p, energy = unbiased_averages(readings, distribution)
    return UmbrellaSampling(
        first_table=plan.first_table,
        sampled=Sampled(UmbrellaCounts(sampler.umbrellas, number, counts, 1.0), distribution),
        levels=[finest._replace(measurement=with_work(finest.measurement, work)), *others],
        flow=first_flow(distribution, from_liquid=downwards),
        fluid=FluidMeasurement(
            nu_inf=distribution.nu,
            beta_p=beta_p,
            energy=energy,
            structure=canonical.curves(distribution.nu),
        ),
        readings=readings,
        order=order,
        canonical=closed,
        maps={level: each[-1] for level, each in frames.items()},
    )


def block_levels(
    replica: Replica, by_umbrella: list[Frames], weights: Doubles, whole: float
) -> list[BlockLevel]:
    stacked = {level: np.array([each[level] for each in by_umbrella]) for level in by_umbrella[0]}
    return [block_level(replica, k, frames, weights, whole) for k, frames in stacked.items()]
