"""The Gaussian cycle with a few hundred particles, and a few snapshots of each lattice."""

from dataclasses import replace

from mlmc_engine.kernels.monitor import Monitor
from mlmc_engine.parameters import Parameters
from mlmc_engine.parameters.effort import SpaceEffort
from mlmc_engine.space import pilot
from mlmc_engine.space.plan import Plan, gaussian_plan

PILOT_NUMBER, PILOT_ROUNDS = 200, 8
SHARE = {2: 0.2, 3: 0.25}  # of the usual particles, in every canonical cell
EFFORT = SpaceEffort(
    replicas=1,
    particle_work=0,
    wave_work=4e7,
    pressure_work={2: 7e7, 3: 7e7},
    trajectory_work=0,
    structure_samples=1,
    windows=0,
    snapshots=4,
    cmc_work=0,
    critical_work=0,
    frames=0,
)


def rough_plan(state: Parameters, monitor: Monitor) -> Plan:
    found = pilot.canonical_run(state, PILOT_NUMBER, PILOT_ROUNDS, monitor)
    return replace(gaussian_plan(state, found, SHARE[state.dimension]), effort=EFFORT)
