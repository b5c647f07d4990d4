"""A look at an open cell while its total is held: g(r), S(k), and a first rough ν_k."""

import math

import numpy as np

from mlmc_engine.kernels.arrays import Singles
from mlmc_engine.measurement.records import Curves
from mlmc_engine.space.flow.census import Census, census
from mlmc_engine.space.flow.lattice.tables import WHOLE
from mlmc_engine.space.particles.fluid import Fluid
from mlmc_engine.space.particles.grids import cell_counts
from mlmc_engine.space.particles.structure import Structure
from mlmc_engine.space.particles.waves import Waves
from mlmc_engine.space.plan import choose_moves
from mlmc_engine.space.replica import Replica

ROUNDS_BETWEEN = 4  # configurations for g(r) and the whole of S(k), at least
WAVE_GRID, LONG_WAVES = 16, 3  # points a side; and the modes along an axis that it keeps


class Portrait:
    def __init__(self, replica: Replica, cell: Fluid, grids: dict[int, int], rounds: int) -> None:
        """`grids` gives the cells on a side, by level."""
        self._replica, portraits = replica, replica.plan.effort.portraits
        fluid = Fluid(cell.positions(), cell.length, cell.model, cell.stream)
        choose_moves(fluid, stiff=False)
        self.structure = Structure(fluid.blocks)
        self._waves = Waves(
            fluid.blocks, WAVE_GRID, (LONG_WAVES + 0.01) * 2 * math.pi / cell.length
        )
        self.films: dict[int, list[Singles]] = {level: [] for level in grids}
        for _ in range(portraits):
            for _ in replica.monitor.chunks(max(rounds // portraits, ROUNDS_BETWEEN), 1):
                fluid.advance()
                self._waves.observe(fluid.blocks)
                for level, film in self.films.items():
                    film.append(cell_counts(fluid.blocks, grids[level]))
            self.structure.observe(fluid.blocks)
        self.fluid = fluid

    def curves(self, nu: float) -> Curves:
        return self.structure.curves(self._waves.shells(), nu)

    def censuses(self) -> dict[int, Census]:
        """They lack what the cell's total would vary by."""
        return {
            level: census(np.array([film]), WHOLE, np.ones(1), 0, self._replica.volume(level))
            for level, film in self.films.items()
        }
