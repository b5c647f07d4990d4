"""The multilevel cycle, for one independent replica."""

import copy

from mlmc_engine.measurement.distributions import merge
from mlmc_engine.measurement.records import ParticleView, ReplicaMeasurement
from mlmc_engine.space.conclusion import conclude
from mlmc_engine.space.lattice.picture import table_view
from mlmc_engine.space.levels import first_table, lattice_turn, settled_lattice
from mlmc_engine.space.passage.descent import descend
from mlmc_engine.space.replica import Replica
from mlmc_engine.space.survey import STIFF_SHARE, Survey

PARTICLE_SHARE = 0.8  # of a replica's time, roughly


def run_hierarchy(replica: Replica, with_scenes: bool = False) -> ReplicaMeasurement:
    """Measure ν at every level. `with_scenes` adds pictures of the tables and a descent."""
    plan, first, top = replica.plan, replica.plan.first_table, replica.parameters.levels
    found = ReplicaMeasurement(
        progress=0.0, bulk_level=first, handover=ParticleView(level=first, nu=[]), levels=[]
    )

    def publish(progress: float) -> None:
        replica.monitor.publish({**found, "progress": progress, "levels": list(found["levels"])})

    # The particles, in a small periodic cell, measure the finest levels and their own ν∞.
    survey = Survey(replica)
    for done in survey.stages():
        found["levels"] = survey.levels(plan.nu)
        publish(done * PARTICLE_SHARE * (STIFF_SHARE if plan.stiff else 1))
    finer = copy.deepcopy(survey.powers[first - 1])  # for the table, which windows add to
    found["fluid"], found["evidence"], window_moves = conclude(replica, survey, finer)
    bulk = found["fluid"]["nu_inf"]
    found["handover"] = ParticleView(level=first, nu=[finer.coarsened().nu(bulk)])

    # They give the first table, with returns to windows whose density the cell never has.
    seen, windows, moves = first_table(replica, finer, bulk)
    found["levels"] = survey.levels(bulk)
    found["levels"][0]["moves"] += window_moves + moves
    found["surface"] = seen.shape.surface(replica.side(first))
    if windows and first <= top:
        found["window_histogram"] = merge(windows)

    # Each lattice runs on its table alone, in a cell twice as wide, and gives the next table.
    tables, lattice = [], None
    for level in range(first, top + 1):
        publish(PARTICLE_SHARE + (1 - PARTICLE_SHARE) * (level - first) / (top - first + 1))
        samples = seen.power.snapshots * seen.power.sums.size
        measurement, lattice, seen = lattice_turn(replica, level, seen)
        found["levels"].append(measurement)
        tables.append(table_view(replica.tables[level], level, replica.mean(level), samples))

    found["levels"][min(first, top) - 1]["window_returns"] = len(windows) + 2 * plan.stiff
    if with_scenes:
        found["tables"] = tables
        lattice = lattice or settled_lattice(replica, first, seen)
        if descent := descend(replica, max(first, top), lattice):
            found["descent"] = descent
    found["progress"] = 1.0
    return found
