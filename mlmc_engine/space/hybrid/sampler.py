"""Multinomial hybrid Monte Carlo (Duane and others 1987; Betancourt 2017).

Draw velocities, and integrate a random number of steps backwards and the rest forwards. Each point
of that trajectory has the weight e^(−H), both in averages and as the next start. The integrator is
reversible and keeps volumes, so the time step leaves no bias: a long one only makes weights uneven.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from mlmc_engine.kernels.arrays import Doubles, Indices, Singles
from mlmc_engine.kernels.monitor import Monitor
from mlmc_engine.kernels.vectors import WIDE
from mlmc_engine.kernels.vectors.tiles import CLUSTER
from mlmc_engine.parameters import Parameters
from mlmc_engine.parameters.reduced import Reduced
from mlmc_engine.potentials.integrals import ball_volume
from mlmc_engine.space.hybrid.force_field import PairTable, forces
from mlmc_engine.space.hybrid.leapfrog import KINETIC, POTENTIAL, Phase, integrate_2d, integrate_3d
from mlmc_engine.space.hybrid.neighbours import SIDE, in_clusters, new_lists
from mlmc_engine.space.hybrid.pair_forces import BATCH, System

SKIN = {2: 0.9, 3: 0.45}  # of the Verlet lists, in σ
# For `cost_of_step`, in pair energies: a particle's step apart from its pairs, and each particle
# within its list's radius. The first is by dimension.
STEP_COST, NEIGHBOUR_COST = {2: 5.0, 3: 13.0}, 0.37
TABLE_COST = 1.3  # a tabulated force's, over Lennard-Jones's
CHUNK_COST = 4e7  # between two looks at the monitor


class Tuning(NamedTuple):
    step: float  # the time step
    between: int  # steps from one point of a trajectory to the next; nearer ones would be too alike
    points: int

    @property
    def steps(self) -> int:
        return self.between * (self.points - 1)


class Trajectory(NamedTuple):
    points: Indices  # [point, axis·particle], in the order of time
    records: Doubles  # [point, KINETIC or POTENTIAL or VIRIAL]
    weights: Doubles

    @property
    def hamiltonian(self) -> Doubles:
        return self.records[:, KINETIC] + self.records[:, POTENTIAL]


class Hybrid:
    """N particles in a periodic cell."""

    def __init__(
        self,
        state: Parameters,
        positions: Doubles,
        length: float,
        table: PairTable,
        rng: np.random.Generator,
    ) -> None:
        self.number, self.dimension = positions.shape
        self.length, self._rng, reach = length, rng, float(table.reach)
        if 2 * reach > length:
            raise ValueError(f"A periodic cell of side {length:g} is too small.")
        self._x = in_clusters((positions.T / length % 1 * SIDE).astype(np.int64).astype(np.int32))
        skin = SKIN[self.dimension]
        lists = new_lists(self.number, self.dimension, reach / length, skin / length)
        tiles, distances = (
            _aligned(np.zeros(size, np.float32))
            for size in (CLUSTER * self._x.size, BATCH + WIDE * len(lists.starts))
        )
        self._system = System(
            length, forces(state), table, lists, tiles, distances, distances.astype(np.int32)
        )
        self.cost_of_step = cost_of_step(state, self.number, length)

    def positions(self, point: Indices | None = None) -> Doubles:
        """[particle, axis], at a trajectory's point or else now."""
        x = self._x if point is None else point.reshape(self._x.shape)
        return np.asarray(x[:, : self.number].T.astype(np.uint32) * (self.length / SIDE), float)

    def einstein_frequency(self, monitor: Monitor) -> float:
        """At which a particle rattles among its neighbours: ω² is the mean squared force."""
        phase = self._phase(self._x, np.zeros(self._x.shape, np.float32))
        self._integrate(phase, Tuning(0.0, 1, 1), monitor)
        return math.sqrt(np.sum(phase.force**2, dtype=float) / (self.number * self.dimension))

    def trajectory(self, tuning: Tuning, monitor: Monitor) -> Trajectory:
        """One move. The configuration becomes one of its points."""
        x, start = in_clusters(self._x[:, : self.number]), int(self._rng.integers(tuning.points))
        velocity = self._rng.standard_normal(x.shape, np.float32)
        velocity[:, self.number :] = 0
        backwards, forwards = (
            self._integrate(self._phase(x, sign * velocity), tuning._replace(points=count), monitor)
            for sign, count in ((-1, start + 1), (1, tuning.points - start))
        )
        points = np.concatenate([backwards[0][:0:-1], forwards[0]])
        records = np.concatenate([backwards[1][:0:-1], forwards[1]])
        weights = weigh(records[:, KINETIC] + records[:, POTENTIAL])
        # Half a turn round the cumulative weights keeps them, and goes further than a fresh draw.
        below = weights.cumsum()
        turned = (below[start] - weights[start] * self._rng.random() + 0.5) % 1
        self._x = points[np.searchsorted(below[:-1], turned, side="right")].reshape(x.shape)
        return Trajectory(points, records, weights)

    def _phase(self, x: Indices, velocity: Singles) -> Phase:
        return Phase(*map(_aligned, (x, velocity, np.zeros(x.size, np.float32))))

    def _integrate(self, phase: Phase, tuning: Tuning, monitor: Monitor) -> tuple[Indices, Doubles]:
        """The points and their records, of which the first is the start."""
        points = np.empty((tuning.points, len(phase.x)), np.int32)
        records = np.empty((tuning.points, 3))
        integrate = integrate_2d if self.dimension == 2 else integrate_3d
        chunk = math.ceil(CHUNK_COST / (tuning.between * self.cost_of_step))
        for first in range(0, max(tuning.points - 1, 1), chunk):
            monitor.check()
            rows = slice(first, first + chunk + 1)
            integrate(phase, self._system, tuning.step, tuning.between, points[rows], records[rows])
        return points, records


def cost_of_step(state: Parameters, number: int, length: float) -> float:
    """In pair energies, by a rule of thumb: the amount of work must not depend on a clock."""
    dimension, radius = state.dimension, (state.cutoff or 0) + SKIN[state.dimension]
    listed = number * ball_volume(dimension) * (radius / length) ** dimension
    factor = TABLE_COST if isinstance(state, Reduced) else 1
    return number * (STEP_COST[dimension] + NEIGHBOUR_COST * listed) * factor


def weigh(hamiltonian: Doubles) -> Doubles:
    """The Boltzmann weights. A point at which the integrator has run away has none."""
    return special.softmax(-np.nan_to_num(hamiltonian, nan=np.inf))


def _aligned(array: np.ndarray) -> np.ndarray:
    """A flat copy in which no vector straddles two cache lines."""
    room = np.empty(array.size + WIDE, array.dtype)
    start = -room.ctypes.data // array.itemsize % WIDE
    room[start : start + array.size] = array.ravel()
    return room[start : start + array.size]
