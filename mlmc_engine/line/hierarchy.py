"""The multilevel cycle, for one independent replica."""

from mlmc_engine.line.lattice.lattice import coarsen
from mlmc_engine.line.lattice.picture import table_view
from mlmc_engine.line.levels import cross_checks, lattice_turn, particle_turn
from mlmc_engine.line.particles.particles import equilibrated_ring
from mlmc_engine.line.passage.descent import descend
from mlmc_engine.line.passage.grand_canonical import window_histogram
from mlmc_engine.line.replica import Replica
from mlmc_engine.measurement.records import ParticleView, ReplicaMeasurement


def run_hierarchy(replica: Replica, with_scenes: bool = False) -> ReplicaMeasurement:
    """Measure ν at every level. `with_scenes` adds pictures of the tables and a descent."""
    parameters, first, top = replica.parameters, replica.plan.first_table, replica.parameters.levels

    # The particles, in a small periodic cell, measure the finest levels and give the first table.
    ring = equilibrated_ring(parameters, replica.plan.lanes, replica.stream, replica.monitor)
    direct = [particle_turn(replica, ring, level) for level in range(1, min(first, top + 1))]
    handover, counts = particle_turn(replica, ring, first)
    found = ReplicaMeasurement(
        progress=0.0,
        bulk_level=replica.plan.bulk_level,
        fluid=replica.fluid.finish(ring),
        handover=ParticleView(level=first, nu=handover["nu"]),
        levels=[turn.measurement for turn in direct],
    )
    if top < first:
        counts = direct[-1].counts

    # Each lattice runs on its table alone, in a cell twice as long, and gives the next table.
    for level in range(first, top + 1):
        found["progress"] = (level - first + 1) / (top - first + 2)
        replica.monitor.publish({**found, "levels": list(found["levels"])})
        measurement, counts = lattice_turn(
            replica, level, counts if level == first else coarsen(counts)
        )
        found["levels"].append(measurement)
        if level == first and (seen := window_histogram(replica, counts)):
            found["window_histogram"] = seen

    found["cross_checks"] = cross_checks(replica, ring)
    # The particle run that fed the tables is work too; level 1 carries it.
    found["levels"][0]["moves"] += handover["moves"]
    found["levels"][0]["seconds"] += handover["seconds"]
    if with_scenes:
        found["tables"] = [table_view(replica.tables[k], k) for k in range(first, top + 1)]
        if descent := descend(replica, counts):
            found["descent"] = descent
    found["progress"] = 1.0
    return found
