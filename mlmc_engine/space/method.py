"""What the runner asks of the method in two and three dimensions."""

from mlmc_engine.kernels.monitor import Monitor
from mlmc_engine.measurement.records import FinishedReplica
from mlmc_engine.parameters import Parameters
from mlmc_engine.space.conventional import conventional_estimates
from mlmc_engine.space.hierarchy import run_hierarchy
from mlmc_engine.space.isochore import cool
from mlmc_engine.space.passage.relaxation import relax_particles
from mlmc_engine.space.plan import make_plan, shortened
from mlmc_engine.space.replica import new_replica

__all__ = ["conventional_estimates", "cool", "relax_particles", "run_replica"]


def run_replica(state: Parameters, number: int, monitor: Monitor, short: bool) -> FinishedReplica:
    plan = make_plan(state, monitor)
    replica = new_replica(state, shortened(plan) if short else plan, number, monitor)
    return run_hierarchy(replica, with_pictures=number == 0 and not short)
