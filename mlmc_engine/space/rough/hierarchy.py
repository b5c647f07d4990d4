"""Every level, roughly, by the course that the state calls for."""

from mlmc_engine.kernels.monitor import Monitor
from mlmc_engine.measurement.records import UnfinishedReplica
from mlmc_engine.parameters import Parameters
from mlmc_engine.parameters.effort import STICKY
from mlmc_engine.parameters.potential import potential_of
from mlmc_engine.parameters.reduced import is_dilute
from mlmc_engine.potentials.integrals import attraction_ratio
from mlmc_engine.space.gaussian_cycle import gaussian_cycle
from mlmc_engine.space.replica import new_replica
from mlmc_engine.space.reporter import Reporter
from mlmc_engine.space.rough.one_phase import rough_plan
from mlmc_engine.space.rough.two_phases import two_phase_levels

NUMBER = 1000  # of the replica, for its random numbers: beyond those of any effort


def run_roughly(state: Parameters, monitor: Monitor) -> UnfinishedReplica:
    """Only the levels are handed back, since the rest would be too rough to quote."""
    replica = new_replica(state, rough_plan(state, monitor), NUMBER, monitor)
    attraction = attraction_ratio(potential_of(state), state.dimension, state.temperature)
    if attraction > STICKY and not is_dilute(state) and (levels := two_phase_levels(replica)):
        return UnfinishedReplica(regime="fitted", progress=0.0, levels=levels)
    levels = gaussian_cycle(replica, Reporter(monitor), with_pictures=False)["levels"]
    return UnfinishedReplica(regime="gaussian", progress=0.0, levels=levels)
