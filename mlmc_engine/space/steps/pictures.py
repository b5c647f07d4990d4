"""What the page draws beyond curves: the tables, a map of each level, and the descent."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from mlmc_engine.kernels.arrays import Doubles
from mlmc_engine.kernels.vectors import WIDTH
from mlmc_engine.measurement.records import Pictures
from mlmc_engine.result.schema import Descent, TableView
from mlmc_engine.space.fitted.picture import fitted_view
from mlmc_engine.space.fitted.tables import FittedTable
from mlmc_engine.space.gaussian.lattice import grid_of
from mlmc_engine.space.gaussian.picture import gaussian_view
from mlmc_engine.space.observables.maps import level_map
from mlmc_engine.space.passage.descent import (
    Path,
    descend,
    from_fitted_counts,
    particles_alone,
    through_fitted_tables,
    through_gaussian_tables,
)
from mlmc_engine.space.replica import Replica
from mlmc_engine.space.steps.canonical import CanonicalRun
from mlmc_engine.space.steps.first_table import FirstTable
from mlmc_engine.space.steps.fitted_levels import Sampled, even_lattices
from mlmc_engine.space.steps.gaussian_levels import GaussianLevel, equilibrated_lattice
from mlmc_engine.space.steps.umbrellas import UmbrellaSampling

ACROSS = {2: 32, 3: 20}  # cells on a side of the fitted lattice that a map is taken from
SWEEPS = 60  # of that lattice, from an even start: droplets have formed, and not yet merged


class FittedPicture(NamedTuple):
    level: int
    table: FittedTable
    samples: int  # of counts, on which the table rests
    counts: Doubles  # one configuration, at the fluid's own density


def gaussian_pictures(
    replica: Replica, particles: CanonicalRun, first: FirstTable, lattices: Sequence[GaussianLevel]
) -> Pictures:
    blocks, level = particles.samples.fluid.blocks, replica.plan.first_table
    finer = {k: each.for_map(blocks) for k, each in enumerate(particles.counts, 1)}
    if lattices:
        level, top = lattices[-1].level, lattices[-1].lattice
    else:  # the run ended below the first table, and a descent must start from a lattice
        _, top = equilibrated_lattice(replica, level, first.counts)
    tables = {each.level: each.table for each in lattices}
    descent = descend(replica, lambda: through_gaussian_tables(replica, level, top, tables))
    return _pictures(replica, finer, [], lattices, descent)


def fitted_picture(
    replica: Replica, level: int, table: FittedTable, finer: Sampled
) -> FittedPicture:
    """The umbrellas' lattices are too small for a map, and none has the fluid's own density."""
    densities = np.full(WIDTH, finer.distribution.density)
    across = ACROSS[replica.parameters.dimension]
    lattices, umbrellas = even_lattices(replica, level, table, finer, densities, across)
    lattices.equilibrate(umbrellas, SWEEPS)
    counts = table.scale.counts(lattices.values[0])
    return FittedPicture(level, table, finer.counts.counts.size, counts)


def fitted_pictures(
    replica: Replica,
    particles: UmbrellaSampling,
    fitted: Sequence[FittedPicture],
    lattices: Sequence[GaussianLevel],
) -> Pictures:
    """The descent starts from the highest lattice. Failing that, it shows the particles alone."""
    tables = {each.level: each.table for each in fitted}

    def path() -> Path:
        if lattices:
            gaussian = {each.level: each.table for each in lattices}
            start = through_gaussian_tables(
                replica, lattices[-1].level, lattices[-1].lattice, gaussian
            )
        else:
            start = from_fitted_counts(replica, fitted[-1].counts, tables)
        return through_fitted_tables(replica, start, tables)

    descent = None
    if max(tables, default=0) >= 1:
        descent = descend(replica, path)
    if not descent:
        descent = particles_alone(replica, particles.canonical)
    views = [
        fitted_view(table, level, replica.mean(level), replica.parameters.dimension, samples)
        for level, table, samples, _ in fitted
        if level >= 1
    ]
    counts: dict[int, np.ndarray] = {
        **particles.maps,
        **{each.level: each.counts for each in fitted},
    }
    return _pictures(replica, counts, views, lattices, descent)


def _pictures(
    replica: Replica,
    counts: Mapping[int, np.ndarray],
    tables: list[TableView],
    lattices: Sequence[GaussianLevel],
    descent: Descent | None,
) -> Pictures:
    """`counts` and `tables` are those of the levels below the Gaussian `lattices`."""
    shown = [level for level in counts if 1 <= level <= replica.parameters.levels]
    pictures = Pictures(
        tables=list(tables), maps=[level_map(k, replica.mean(k), counts[k]) for k in shown]
    )
    for level, _, table, samples, lattice, _ in lattices:
        mean = replica.mean(level)
        pictures["tables"].append(gaussian_view(table, level, mean, samples))
        pictures["maps"].append(level_map(level, mean, grid_of(lattice), lattice.base))
    if descent:
        pictures["descent"] = descent
    return pictures
