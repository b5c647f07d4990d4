"""The bulk fluid's properties from the particles alone, and the evidence on whether to trust them.

In a soft fluid ν∞ is the limit of S(k). In a stiff one it is 1/(∂βP/∂ρ).
"""

from typing import NamedTuple

import numpy as np

from mlmc_engine.measurement.records import (
    Evidence,
    FluidMeasurement,
    FluidVariances,
    Order,
    Replacement,
)
from mlmc_engine.space.replica import Replica
from mlmc_engine.space.steps.canonical import CanonicalRun
from mlmc_engine.space.steps.pressure_windows import pressure_windows
from mlmc_engine.thermodynamics.averages import Average, block_average, control_slope
from mlmc_engine.thermodynamics.compressibility import SHORTER, extrapolate, fit_range

# A slope that makes ν∞ this many times what S(k) or the pilot found is noise about zero, as it is
# inside coexistence. No table can be built on it.
FLAT_PRESSURE = 10


class Bulk(NamedTuple):
    fluid: FluidMeasurement
    evidence: Evidence
    order: Order
    moves: int  # in the cells at other densities


def bulk_properties(replica: Replica, particles: CanonicalRun) -> Bulk:
    parameters, plan, samples = replica.parameters, replica.plan, particles.samples
    shells, order = samples.long_waves.shells(), samples.structure.order()
    z, energy, control = np.transpose(samples.readings)
    z, energy = (each - control_slope(each, control) * control for each in (z, energy))
    highest = fit_range(shells)
    limit = extrapolate(shells.below(highest))
    nu, moves, bend = Average(limit.nu, samples.variance_of_limit(highest)), 0, 0.0
    replaced: list[Replacement] = ["waves"] if limit.capped else []
    if plan.stiff:
        (slope, variance), chord, moves = pressure_windows(replica, order["main_peak"], z.mean())
        if slope * FLAT_PRESSURE * max(limit.nu, plan.nu) > 1:
            nu, replaced, bend = Average(1 / slope, variance / slope**4), [], chord / slope - 1
        else:
            replaced.append("pressure")

    mean_z, mean_energy = block_average(z), block_average(energy)
    fluid = FluidMeasurement(
        nu_inf=nu.value,
        beta_p=parameters.density * mean_z.value,
        energy=mean_energy.value,
        structure=samples.curves(nu.value),
        variances=FluidVariances(
            nu_inf=nu.variance,
            beta_p=parameters.density**2 * mean_z.variance,
            energy=mean_energy.variance,
        ),
    )
    histories = z, energy / parameters.temperature, np.log(samples.longest_waves)
    evidence = Evidence(
        from_pressure=plan.stiff and "pressure" not in replaced,
        nu_waves=limit.nu,
        nu_longer_waves=extrapolate(shells.below(SHORTER**2 * highest)).nu,
        correlation=limit.correlation_length / samples.fluid.length,
        drift=[
            float(np.diff([half.mean() for half in np.array_split(h, 2)])[0]) for h in histories
        ],
        bend=bend,
        replaced=replaced,
        too_cold=plan.too_cold,
    )
    if replica.model.dilute:
        evidence["saturated"] = plan.saturated
    return Bulk(fluid, evidence, order, moves)
