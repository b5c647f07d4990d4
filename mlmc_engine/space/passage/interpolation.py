"""From the counts of one level to a configuration of the next finer one, keeping every count."""

import itertools

from mlmc_engine.kernels.arrays import Counts, Doubles
from mlmc_engine.space.gaussian.lattice import Lattice, new_lattice
from mlmc_engine.space.observables.coarsening import split_evenly
from mlmc_engine.space.particles.cell_lists import CROWDED
from mlmc_engine.space.particles.fluid import FIRST_MOVES, Fluid, blocks_across
from mlmc_engine.space.particles.interaction import Interaction, reach_of
from mlmc_engine.space.particles.moves import Moves
from mlmc_engine.space.particles.start import Jammed, remove_overlaps, scatter
from mlmc_engine.space.replica import Replica

OVERLAP_ROUNDS = 400  # to remove overlaps: twice what disks at packing 0.65 need
RESIZINGS, ROUNDS_EACH = 4, 3  # of the blocks in the CMC that follows: about 50 sweeps in all


def split(excess: Doubles, base: float, replica: Replica, level: int) -> Lattice:
    """The lattice of `level` that shares each of these coarser cells evenly. CMC does the rest."""
    finer_base = float(round(replica.mean(level)))
    finer = split_evenly(excess + (int(base) - 2**excess.ndim * int(finer_base)))
    return new_lattice(finer, finer_base, replica.stream)


def place(counts: Counts, replica: Replica, level: int) -> Doubles:
    """Particles in equilibrium with these counts of `level`, taken as a periodic cell.

    A cell is too large for one block. So CMC runs in blocks of two sizes by turns, which share no
    walls but the cells' own.
    """
    side, parameters = replica.side(level), replica.parameters
    if counts.max() > CROWDED * side**counts.ndim:
        raise Jammed("No fluid is that dense")
    fewer = blocks_across(
        parameters.density, counts.ndim, side, reach_of(parameters), replica.model.dilute
    )
    sizes, length = itertools.cycle((fewer, fewer + 1)), len(counts) * side

    def build(positions: Doubles, model: Interaction, moves: Moves) -> Fluid:
        return Fluid(positions, length, model, replica.stream, len(counts) * next(sizes), moves)

    positions = scatter(counts, length, replica.rng)
    positions = remove_overlaps(positions, replica.model, build, replica.monitor, OVERLAP_ROUNDS)
    moves = FIRST_MOVES
    for _ in range(RESIZINGS):
        fluid = build(positions, replica.model, moves)
        for _ in replica.monitor.chunks(ROUNDS_EACH, 1):
            fluid.tune()
        positions, moves = fluid.positions(), fluid.moves
    return positions
