"""What the particles conclude alone, and the evidence on whether to trust them."""

import numpy as np

from mlmc_engine.measurement.records import Evidence, FluidMeasurement
from mlmc_engine.space.lattice.spectrum import Power
from mlmc_engine.space.particles.waves import SHORTER, extrapolate, fit_range
from mlmc_engine.space.passage.windows import pressure_slope
from mlmc_engine.space.replica import Replica
from mlmc_engine.space.survey import Survey

WILDEST = 10  # times S(k)'s ν∞: inside coexistence the pressure can be flat, or even fall


def conclude(
    replica: Replica, survey: Survey, finer: Power
) -> tuple[FluidMeasurement, Evidence, int]:
    """The last is the number of moves made in windows, whose counts are added to `finer`."""
    shells, parameters = survey.waves.shells(), replica.parameters
    highest = fit_range(shells)
    waves = extrapolate(shells.below(highest))
    nu, moves = pressure_slope(replica, survey, finer) if replica.plan.stiff else (waves.nu, 0)
    if not 0 < nu < WILDEST * max(waves.nu, replica.plan.nu):
        nu = WILDEST * max(waves.nu, replica.plan.nu)
    z, energy = np.transpose(survey.readings)
    fluid = FluidMeasurement(
        nu_inf=nu,
        beta_p=parameters.density * float(z.mean()),
        energy=float(energy.mean()),
        structure=survey.structure.curves(shells, nu),
    )
    histories = z, energy / parameters.temperature, np.log(survey.longest_waves)
    evidence = Evidence(
        from_pressure=replica.plan.stiff,
        nu_waves=waves.nu,
        nu_longer_waves=extrapolate(shells.below(SHORTER**2 * highest)).nu,
        correlation=waves.correlation / survey.fluid.length,
        drift=[
            float(np.diff([half.mean() for half in np.array_split(h, 2)])[0]) for h in histories
        ],
        too_cold=replica.plan.too_cold,
    )
    return fluid, evidence, moves
