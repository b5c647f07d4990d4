"""Pictures near coexistence: the tables, a map of each level, and the descent to the particles."""

import numpy as np

from mlmc_engine.kernels.arrays import Doubles
from mlmc_engine.kernels.vectors import WIDTH
from mlmc_engine.space.flow.ensemble import Ensemble
from mlmc_engine.space.flow.lattice.chains import Chains
from mlmc_engine.space.flow.lattice.compatible import compatible_sweep
from mlmc_engine.space.flow.lattice.picture import fitted_view
from mlmc_engine.space.flow.lattice.tables import FittedTable
from mlmc_engine.space.flow.lattice.turn import started
from mlmc_engine.space.flow.particles.portrait import Portrait
from mlmc_engine.space.flow.reservoirs import Windows
from mlmc_engine.space.lattice.lattice import Lattice, coarsen
from mlmc_engine.space.lattice.picture import level_map
from mlmc_engine.space.passage.descent import (
    FRAMES,
    SHOWN,
    SWEEPS_A_FRAME,
    Path,
    descend,
    middle,
    particles_alone,
    step,
    through_gaussian_tables,
)
from mlmc_engine.space.passage.interpolation import shared_evenly
from mlmc_engine.space.replica import Replica
from mlmc_engine.space.report import Report

ACROSS = {2: 32, 3: 20}  # cells on a side of the lattice that a map is taken from
SWEEPS = 60  # from an even start: droplets have formed by then, and not yet merged into one


class Scenes:
    def __init__(self, replica: Replica, report: Report) -> None:
        self._replica, self._report = replica, report
        self._tables: dict[int, FittedTable] = {}
        self._highest = np.empty(0)  # the counts behind the last map

    def add_particles(self, portrait: Portrait) -> None:
        self._portrait = portrait
        for level, film in portrait.films.items():
            self._add_map(level, film[-1])

    def add_lattice(
        self, level: int, table: FittedTable, windows: Windows, finer: Ensemble
    ) -> None:
        """Its map comes from a wider lattice, at the fluid's own density."""
        replica, dimension = self._replica, self._replica.parameters.dimension
        shape, densities = (ACROSS[dimension],) * dimension, np.full(WIDTH, finer.density)
        chains, reservoirs = started(replica, level, table, densities, shape, windows, finer)
        chains.settle(reservoirs, SWEEPS)
        self._tables[level], self._highest = table, table.scale.counts(chains.values[0])
        self._add_map(level, self._highest)
        if level >= 1:
            view = fitted_view(table, level, replica.mean(level), dimension, windows.counts.size)
            self._report.tables.append(view)

    def descend(self, lattice: Lattice | None) -> None:
        """From the top Gaussian lattice, or else from the highest fitted one, if there is any."""
        if max(self._tables, default=0) < 1:
            if 1 in self._portrait.films:
                self._report.found["descent"] = particles_alone(self._replica, self._portrait.fluid)
        elif descent := descend(self._replica, lambda: self._path(lattice)):
            self._report.found["descent"] = descent

    def _add_map(self, level: int, counts: np.ndarray) -> None:
        if 1 <= level <= self._replica.parameters.levels:
            self._report.maps[level - 1 :] = [level_map(level, self._replica.mean(level), counts)]

    def _path(self, lattice: Lattice | None) -> Path:
        replica, shown, top = self._replica, SHOWN[self._highest.ndim], max(self._tables)
        last = max(min(self._tables), 1) + 1  # the first table's cells are too tight to fill
        if lattice:
            steps, counts = through_gaussian_tables(replica, replica.parameters.levels, lattice)
        else:
            counts = middle(self._highest if top >= last else coarsen(self._highest), shown)
            steps = [step(replica, max(top, last), [counts])]
        for level in range(steps[-1]["level"] - 1, last - 1, -1):
            frames = _refine(replica, self._tables[level], middle(counts, shown // 2))
            steps, counts = [*steps, step(replica, level, frames)], frames[-1]
        return Path(steps, counts)


def _refine(replica: Replica, table: FittedTable, coarse: Doubles) -> list[Doubles]:
    """Frames of CMC from an even split. What a table's units round away stays where it is."""
    counts, scale = shared_evenly(coarse), table.scale
    start = scale.values(counts - scale.unit // 2)  # rounded down, so that none can go negative
    chains = Chains(scale, np.array([start] * WIDTH), replica.stream, replica.monitor)
    chains.use(table)
    frames = [counts]
    for _ in range(FRAMES[coarse.ndim] - 1):
        for _ in range(SWEEPS_A_FRAME):
            compatible_sweep(chains, replica.rng)
        frames.append(counts + scale.unit * (chains.values[0] - start))
    return frames
