"""A fitted lattice's turn: fit its table, and run it in a cell twice as wide, in every window."""

import math
from typing import NamedTuple

import numpy as np

from mlmc_engine.kernels.arrays import Doubles, Singles
from mlmc_engine.space.flow.census import Census, census
from mlmc_engine.space.flow.ensemble import Ensemble, ensemble
from mlmc_engine.space.flow.isotherm import of_lattice
from mlmc_engine.space.flow.lattice.chains import Chains
from mlmc_engine.space.flow.lattice.fitting import fit
from mlmc_engine.space.flow.lattice.tables import FittedTable, Scale
from mlmc_engine.space.flow.reservoirs import Reservoirs, Windows
from mlmc_engine.space.replica import Replica

ACROSS = {2: 16, 3: 10}  # cells a side. Half as many must still tell a table's couplings apart
STIFFNESS = 0.2  # a window's width, over what its total would stray by if cells were independent
MOST_FRAMES = 200  # in a window
SWEEPS = {2: 3.0, 3: 1.2}  # of the run, over the frames of the fit
SETTLING_SHARE = 0.15
# The weight of the free energy in the fit, and the barrier up to which it is tried. With less, ν∞
# comes out a per cent or two high. But behind a barrier the windows measure the free energy only
# roughly, and a fit that insists on it can go astray.
WEIGHTS = {50.0: 0, 10.0: 8, 3.0: math.inf, 1.0: math.inf, 0.3: math.inf}


class Turn(NamedTuple):
    table: FittedTable
    seen: Ensemble
    census: Census
    coarser: Windows
    chains: Chains  # as the run left them


def fitted_turn(replica: Replica, level: int, windows: Windows, finer: Ensemble) -> Turn | None:
    """None if no fit gives a lattice that follows from the finer level."""
    barrier = finer.dome.barrier if finer.dome else 0
    for weight in (weight for weight, highest in WEIGHTS.items() if barrier <= highest):
        turn = _attempt(replica, level, windows, finer, weight)
        if turn.seen.follows(finer):
            return turn
    return None


def _attempt(
    replica: Replica, level: int, windows: Windows, finer: Ensemble, weight: float
) -> Turn:
    dimension, frames = replica.parameters.dimension, replica.plan.effort.frames
    table = fit(windows, weight, frames, replica.stream, replica.monitor)
    densities, shape = finer.windows(), (ACROSS[dimension],) * dimension
    chains, reservoirs = started(replica, level, table, densities, shape, windows, finer)
    sweeps, kept = round(SWEEPS[dimension] * frames), min(frames // 4, MOST_FRAMES)
    chains.settle(reservoirs, round(SETTLING_SHARE * sweeps))
    film, number = chains.film(reservoirs, kept, sweeps // kept)

    # βμ may be counted from any origin. Counted from here, it stays within single precision.
    reservoirs = reservoirs._replace(mu=reservoirs.mu - reservoirs.mu.mean())
    isotherm = of_lattice(number, reservoirs.mu_at(number), chains.cells * replica.volume(level))
    seen = ensemble(isotherm, finer.density)
    counted = census(film, table.scale, seen.weights(number), seen.variance, replica.volume(level))
    coarser = Windows(reservoirs, number, _coarsened(film, table.scale), table.scale.unit)
    return Turn(table, seen, counted, coarser, chains)


def started(
    replica: Replica,
    level: int,
    table: FittedTable,
    densities: Doubles,
    shape: tuple[int, ...],
    windows: Windows,
    finer: Ensemble,
) -> tuple[Chains, Reservoirs]:
    """Even lattices at these densities, and reservoirs that hold them there."""
    cells, means = math.prod(shape), densities * replica.volume(level)
    deviation = float(np.diff(windows.counts[:, -8:]).std()) / math.sqrt(2)
    width = STIFFNESS * math.sqrt(cells) * max(deviation, table.scale.unit)
    rounding = table.scale.unit * replica.rng.uniform(-0.5, 0.5, (*shape, len(means)))
    values = table.scale.values(np.moveaxis(means + rounding, -1, 0))
    chains = Chains(table.scale, values, replica.stream, replica.monitor)
    chains.use(table)
    return chains, Reservoirs(means * cells, finer.isotherm.mu_at(densities), width)


def _coarsened(film: Singles, scale: Scale) -> Doubles:
    """Eq. 10: the counts of cells twice as wide."""
    for axis in range(2, film.ndim):
        film = np.add(*(film[(slice(None),) * axis + (slice(half, None, 2),)] for half in (0, 1)))
    return scale.lowest * 2 ** (film.ndim - 2) + scale.unit * film.astype(float)
