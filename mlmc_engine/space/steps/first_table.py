"""The first Gaussian table: from the particles' counts, and from returns to windows."""

import copy
from typing import NamedTuple

from mlmc_engine.measurement.distributions import merge
from mlmc_engine.measurement.records import (
    Evidence,
    LevelMeasurement,
    WindowCounts,
    Work,
    with_work,
)
from mlmc_engine.space.passage.windows import window_return
from mlmc_engine.space.replica import Replica
from mlmc_engine.space.steps.bulk import Bulk
from mlmc_engine.space.steps.canonical import CanonicalRun
from mlmc_engine.space.steps.gaussian_levels import (
    GaussianCounts,
    GaussianLevel,
    equilibrated_lattice,
)
from mlmc_engine.thermodynamics.compressibility import STEPS


class FirstTable(NamedTuple):
    counts: GaussianCounts
    windows: WindowCounts | None  # None if no return succeeded, or the top level is below the table
    moves: int
    returns: int


def first_table(replica: Replica, particles: CanonicalRun, bulk: Bulk) -> FirstTable:
    """A lattice on a provisional table supplies windows, whose totals vary as a fixed N cannot."""
    replica.monitor.announce("Returning to windows of particles")
    level, finer = replica.plan.first_table, copy.deepcopy(particles.spectrum)

    def so_far() -> GaussianCounts:
        spectrum = finer.coarsened()
        model = spectrum.with_bulk(bulk.fluid["nu_inf"])
        return GaussianCounts(spectrum, model, replica.nu_guess)

    _, lattice = equilibrated_lattice(replica, level, so_far())
    tried = [window_return(replica, lattice, finer) for _ in range(replica.plan.effort.windows)]
    returns, windows = [each for each in tried if each], None
    if returns and level <= replica.parameters.levels:
        windows = WindowCounts(level=level, histogram=merge([each.histogram for each in returns]))
    return FirstTable(so_far(), windows, sum(each.moves for each in returns), len(returns))


def with_particle_work(
    replica: Replica, levels: list[LevelMeasurement], bulk: Bulk, table: FirstTable
) -> list[LevelMeasurement]:
    """Level 1 carries all the particles' moves, and the first table the returns that it needed."""
    levels, first = list(levels), min(replica.plan.first_table, len(levels))
    levels[0] = with_work(levels[0], Work(moves=bulk.moves + table.moves))
    returns = (
        table.returns + len(STEPS) * replica.plan.stiff
    )  # the cells that gave the pressure's slope
    levels[first - 1] = with_work(levels[first - 1], Work(window_returns=returns))
    return levels


def with_softened_tables(
    evidence: Evidence, first: FirstTable, lattices: list[GaussianLevel]
) -> Evidence:
    """The evidence, which then also says if any table that ran was made softer than measured."""
    models = [first.counts.model, *(each.coarser.model for each in lattices)][: len(lattices)]
    evidence = evidence.copy()
    if any(model.raised for model in models):
        evidence["replaced"] = [*evidence["replaced"], "table"]
    return evidence
