"""The multilevel cycle, for one independent replica."""

import copy

from mlmc_engine.measurement.distributions import merge
from mlmc_engine.measurement.records import ParticleView, ReplicaMeasurement
from mlmc_engine.space.conclusion import conclude
from mlmc_engine.space.flow.cycle import Flow
from mlmc_engine.space.levels import first_table, gaussian_levels, settled_lattice
from mlmc_engine.space.passage.descent import descend, through_gaussian_tables
from mlmc_engine.space.replica import Replica
from mlmc_engine.space.report import Report
from mlmc_engine.space.survey import STIFF_SHARE, Survey

PARTICLE_SHARE = 0.8  # of a replica's time, roughly


def run_hierarchy(replica: Replica, with_scenes: bool = False) -> ReplicaMeasurement:
    """Measure ν at every level. `with_scenes` adds pictures of the tables, maps and a descent."""
    report = Report(replica)
    flowed = replica.plan.flow and Flow(replica, replica.plan.flow, report, with_scenes).run()
    if not flowed:
        _gaussian_cycle(replica, report, with_scenes)
    return report.finished(with_scenes)


def _gaussian_cycle(replica: Replica, report: Report, with_scenes: bool) -> None:
    plan, first, top = replica.plan, replica.plan.first_table, replica.parameters.levels
    found = report.found

    # The particles, in a small periodic cell, measure the finest levels and their own ν∞.
    survey = Survey(replica)
    for done in survey.stages():
        found["levels"] = survey.levels(plan.nu)
        report.publish(done * PARTICLE_SHARE * (STIFF_SHARE if plan.stiff else 1))
    finer = copy.deepcopy(survey.powers[first - 1])  # for the table, which windows add to
    found["fluid"], found["evidence"], window_moves = conclude(replica, survey, finer)
    found["order"], bulk = survey.structure.order(), found["fluid"]["nu_inf"]
    found["handover"] = ParticleView(level=first, nu=[finer.coarsened().nu(bulk)])

    # They give the first table, with returns to windows whose density the cell never has.
    seen, windows, moves = first_table(replica, finer, bulk)
    found["levels"], report.maps = survey.levels(bulk), survey.maps()
    found["levels"][0]["moves"] += window_moves + moves
    found["surface"] = seen.shape.surface(replica.side(first))
    if windows and first <= top:
        found["window_histogram"] = merge(windows)

    # Each lattice runs on its table alone, in a cell twice as wide, and gives the next table.
    report.publish(PARTICLE_SHARE)
    lattice = gaussian_levels(replica, first, seen, report)

    found["levels"][min(first, top) - 1]["window_returns"] = len(windows) + 2 * plan.stiff
    if with_scenes:
        start = lattice or settled_lattice(replica, first, seen)
        way = max(first, top), start
        if descent := descend(replica, lambda: through_gaussian_tables(replica, *way)):
            found["descent"] = descent
