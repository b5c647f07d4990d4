"""Grand canonical Monte Carlo (Adams 1975), under a harmonic umbrella bias on N.

Each block in turn gets insertions and deletions, and then Metropolis steps. A block of volume V is
given M sites: its n particles, in random order among M − n ghosts at random places. At activity z
such a state has the weight (zV)ⁿ·(M − n)!·e^(−βU), which is the grand canonical one once the ghosts
are forgotten. Each site in turn is offered the other role. The sites are known ahead, so a vector
of them is judged at once, and only an accepted move costs anything more.
"""

import math
from typing import NamedTuple

import numpy as np

from mlmc_engine.kernels.arrays import Doubles, Indices, Singles
from mlmc_engine.kernels.jit import kernel, kernel_inline, variable
from mlmc_engine.kernels.monitor import Monitor
from mlmc_engine.kernels.randomness import Stream, logarithm
from mlmc_engine.kernels.variates import next_thresholds, next_wide_vector, pick
from mlmc_engine.kernels.vectors import (
    WIDE,
    Vector,
    as_bits,
    fused,
    how_many,
    smaller,
    store,
    store_packed,
    stride,
    where,
    wide_load,
    wide_mask,
    wide_spread,
)
from mlmc_engine.kernels.vectors.alignment import aligned_zeros, whole_vectors
from mlmc_engine.space.particles.cell_lists import (
    FAR,
    CellLists,
    Nearby,
    Stencil,
    gather,
    get,
    new_points,
    put,
    return_own,
    take_own,
)
from mlmc_engine.space.particles.fluid import ROUNDED, Fluid, blocks_across
from mlmc_engine.space.particles.interaction import (
    Interaction,
    Point,
    Points,
    energies_at,
    pair_energies,
    points_at,
    squared_distances,
)
from mlmc_engine.space.particles.metropolis import slide_blocks, step_all
from mlmc_engine.space.particles.moves import TRIED, Moves, Workspace

# The unit of length for these four, and for VOLUME_COST, is the size of a particle.
TYPICAL_DENSITY = 0.5  # of the umbrellas that cost most, for sizing the blocks and the work
SITES = 2.0  # per unit volume, at least: twice as many as a dense liquid has particles
LONG_REACH = 3.5  # beyond this, blocks are narrower than the reach, and so gather fewer particles
STEP = 0.3  # δ_max; steps only have to loosen what insertions and deletions leave
# In k_B·T. A pair inside a block counts for no more, so its energy can be taken off a sum again.
HIGHEST = np.float32(1000)
BIAS_WIDTH = 4.0  # in particles: N then varies about as much as one block's count does
VOLUME_COST, PAIR_COST = 165, 0.3  # for `cost_of_round`: of a unit of volume, and of a neighbour
FEWEST = 1e-3  # particles, the mean N that is reported for a cell that stayed empty
CHUNK_COST = 2e7  # pair energies between two looks at the monitor: under 20 ms
# Indices into an umbrella's sums. EXCESS is N less the centre now; SUM and SQUARES are of that.
OFFERED, TAKEN, SUM, SQUARES, EXCESS = range(5)


class Umbrella(NamedTuple):
    """N particles have the extra weight exp(mu·N − (N − centre)²/2·BIAS_WIDTH²)."""

    mu: float
    sums: Doubles


class Sites(NamedTuple):
    """The M sites of the block whose turn it is."""

    places: Nearby
    outside: Singles  # the energy of each with the particles of other blocks
    signs: Singles  # of the change in n that each is offered: −1 for a particle, and 1 for a ghost
    order: Indices  # a permutation of the sites, whose first n get the particles
    logarithms: Singles  # of 0 to M + 1
    ledger: Nearby  # the particles that the block began with, and then each site that changed
    entries: Singles  # for each of those: 1 if it was added, and −1 if it was taken away


class Averages(NamedTuple):
    """Means over every insertion and deletion that was tried."""

    number: float
    mu: float  # the fluid's βμ at that number
    log_activity: float  # the ln of the mean activity that an insertion met
    acceptance: float


class GrandCanonicalCell(Fluid):
    """A periodic cell whose number of particles N varies. It starts empty."""

    def __init__(self, length: float, dimension: int, model: Interaction, stream: Stream) -> None:
        reach = float(np.sqrt(max(model.core, model.cutoff)))
        narrowest = reach / model.size if reach < LONG_REACH * model.size else 0
        across = blocks_across(TYPICAL_DENSITY, dimension, length / model.size, narrowest)
        super().__init__(np.empty((0, dimension)), length, model, stream, across)
        self.volume, self.reduced_volume = length**dimension, (length / model.size) ** dimension
        self.moves = self.moves._replace(step=np.float32(STEP * model.size), passes=1)
        count = whole_vectors(
            math.ceil(SITES * self.reduced_volume / len(self.blocks.counts) - 1e-6)
        )
        self._sites = Sites(
            places=new_points(count, dimension),
            outside=aligned_zeros(count),
            signs=aligned_zeros(count),
            order=np.arange(count, dtype=np.int32),
            logarithms=np.r_[-np.inf, np.log(np.arange(count + 1) + 1)].astype(np.float32),
            ledger=new_points(self.blocks.room + count, dimension),
            entries=aligned_zeros(2 * count),
        )
        self._chunk = math.ceil(CHUNK_COST / (2 * self.cost_of_round()))

    def cost_of_round(self) -> float:
        box = (float(self.blocks.side) + ROUNDED * 2 * float(self._stencil.reach)) ** self.dimension
        neighbours = TYPICAL_DENSITY * box / self.model.size**self.dimension
        return self.reduced_volume * (VOLUME_COST + PAIR_COST * neighbours)

    def sample(self, centre: float, mu: float, double_rounds: int, monitor: Monitor) -> Averages:
        """Under an umbrella that holds N near `centre`, if `mu` is near the fluid's βμ there."""
        umbrella, pair = Umbrella(float(mu), np.zeros(5)), (self.blocks, self._spare)
        umbrella.sums[EXCESS] = self.number - float(centre)
        for count in monitor.chunks(double_rounds, self._chunk):
            if not _rounds(
                pair,
                self._stencil,
                self.model,
                self.moves,
                self._sites,
                self._work,
                umbrella,
                count,
            ):
                raise OverflowError("The particles have collapsed into one place")
        self.number = round(centre + umbrella.sums[EXCESS])
        self.tally[TRIED] += umbrella.sums[OFFERED]
        _, taken, excess, square, _ = (umbrella.sums / umbrella.sums[OFFERED]).tolist()
        mu -= excess / BIAS_WIDTH**2
        log_activity = mu - 0.5 / BIAS_WIDTH**2 + (square - excess**2) / (2 * BIAS_WIDTH**4)
        return Averages(max(centre + excess, FEWEST), mu, log_activity, taken)


@kernel_inline
def _draw_sites(sites: Sites, held: int, side: np.float32, work: Workspace) -> None:
    """Ghosts everywhere, and then the ledger's first `held` particles at random among them."""
    places, order, at = sites.places, sites.order, 0
    while at < len(order):
        store(places.x, at, side * next_wide_vector(work.buffer, work.stream))
        store(places.y, at, side * next_wide_vector(work.buffer, work.stream))
        if not places.flat:
            store(places.z, at, side * next_wide_vector(work.buffer, work.stream))
        store(sites.signs, at, wide_spread(1))
        store(sites.entries, at, wide_spread(1))
        at += stride(WIDE)
    for i in range(held):
        j = np.uint64(i + pick(work.buffer, work.stream, len(order) - i))
        site = order[j]
        order[j], order[np.uint64(i)] = order[np.uint64(i)], site
        put(places, int(np.int64(site)), *get(sites.ledger, i))
        sites.signs[np.uint64(site)] = -1


@kernel_inline
def _inside(places: Points, other: Point, model: Interaction, flat: bool) -> Vector:
    """The energy of each site with another of its block, and 0 with itself."""
    squared, zero = squared_distances(places, other, flat), wide_spread(0)
    energy = smaller(pair_energies(squared, model), wide_spread(HIGHEST / model.beta))
    return where(zero < squared, energy, zero)


@kernel_inline
def _insert_and_delete(
    sites: Sites,
    held: int,
    near: Nearby,
    start: int,
    gain: np.float32,
    model: Interaction,
    work: Workspace,
    sums: Doubles,
) -> int:
    """In a block whose ln zV is `gain`, and whose neighbours are the first `start` of `near`.

    Its particles are then put after those, in random order. Returns where they end.
    """
    count, ledger, excess = len(sites.order), sites.ledger, sums[EXCESS]
    first, entered, end = held, held, start
    summed, squares = 0.0, 0.0
    near.x[np.uint64(start)] = FAR
    for at in range(0, count, WIDE):
        store(sites.outside, at, energies_at(near, start, points_at(sites.places, at), model))
    for at in range(0, count, WIDE):
        places, signs = points_at(sites.places, at), wide_load(sites.signs, at)
        thresholds, entry = next_thresholds(work.buffer, work.stream), 0
        energy = wide_load(sites.outside, at)
        while entry < entered:
            pair = _inside(places, get(ledger, entry), model, near.flat)
            energy = fused(wide_spread(sites.entries[np.uint64(entry)]), pair, energy)
            entry += stride(1)
        real, slope, lane = signs < 0, signs * model.beta, 0
        present = as_bits(real)
        while True:
            ghosts, bias = np.uint64(count - held), np.float32(excess / BIAS_WIDTH**2) - gain
            half = np.float32(0.5 / BIAS_WIDTH**2)
            deleting = half - bias - sites.logarithms[ghosts + np.uint64(1)]
            inserting = half + bias + sites.logarithms[ghosts]
            allowed = thresholds - where(real, wide_spread(deleting), wide_spread(inserting))
            accepted = as_bits(slope * energy < allowed) & -1 << lane
            # The first of those still to come is taken. The rest are judged again after it.
            chosen = how_many(wide_mask((accepted & -accepted) - 1))
            summed += (chosen - lane) * excess
            squares += (chosen - lane) * excess * excess
            if not accepted:
                break
            place, sign = get(sites.places, at + chosen), sites.signs[np.uint64(at + chosen)]
            energy = fused(wide_spread(sign), _inside(places, place, model, near.flat), energy)
            put(ledger, entered, *place)
            sites.entries[np.uint64(entered)] = sign
            held, excess = held + 1 - 2 * (present >> chosen & 1), excess + sign
            present, entered, lane = present ^ 1 << chosen, entered + 1, chosen + 1
            summed, squares = summed + excess, squares + excess * excess
        store_packed(near.x, end, wide_mask(present), places[0])
        store_packed(near.y, end, wide_mask(present), places[1])
        store_packed(near.z, end, wide_mask(present), places[2])
        end += how_many(wide_mask(present))
    store(near.x, end, wide_spread(FAR))
    sums[OFFERED] += count
    sums[TAKEN] += entered - first
    sums[SUM] += summed
    sums[SQUARES] += squares
    sums[EXCESS] = excess
    return end


@kernel
def _rounds(
    pair: tuple[CellLists, CellLists],
    stencil: Stencil,
    model: Interaction,
    moves: Moves,
    sites: Sites,
    work: Workspace,
    umbrella: Umbrella,
    double_rounds: int,
) -> bool:
    """Each round slides the particles into the other of the pair. False if a block overflows."""
    near, side, sums = work.here, pair[0].side, umbrella.sums
    gain = np.float32(umbrella.mu + pair[0].dimension * logarithm(side))
    for turn in range(2 * double_rounds):
        blocks = pair[turn & 1]
        for block in range(len(blocks.counts)):
            held = take_own(blocks, block, sites.ledger, variable(0))
            if held > len(sites.order):  # it has to wait until the blocks have slid
                continue
            _draw_sites(sites, held, side, work)
            start = gather(blocks, stencil, block, len(stencil.shifts), near)
            end = _insert_and_delete(sites, held, near, start, gain, model, work, sums)
            step_all(blocks, near, (start, end), model, moves, work)
            return_own(blocks, block, near, start, end)
        if not slide_blocks(blocks, pair[~turn & 1], work):
            return False
    return True
