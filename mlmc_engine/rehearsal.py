"""A very small run that calls every kernel of an ordinary one, so that they get compiled."""

from mlmc_engine.effort import Effort
from mlmc_engine.hierarchy import run_hierarchy
from mlmc_engine.monitor import UNWATCHED
from mlmc_engine.parameters import Parameters
from mlmc_engine.plan import Plan
from mlmc_engine.replica import new_replica


def rehearse() -> None:
    # So few samples leave rows thin on both lattices, which brings in both kinds of window.
    effort = Effort(1, snapshots=1, blocks=1, light_blocks=1, window_moves=400_000, cmc_moves=0)
    plan = Plan(effort, nearest=False, bulk_level=2, independent_level=4, nu=0.3, lanes=32)
    parameters = Parameters(potential="hard-rods", density=0.5, levels=3)
    run_hierarchy(new_replica(parameters, plan, 0, UNWATCHED), with_scenes=True)
