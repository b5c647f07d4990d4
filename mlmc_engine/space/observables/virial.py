"""The energy and the virial pressure (Hansen and McDonald), from the histogram of distances.

βP/ρ = 1 + (ρ/2D)·∫ r·y(r)·d/dr e^(−βφ) dV, where y = g·e^(βφ) is smooth. So a jump in φ, such as
a hard core or an unshifted cutoff, adds a term in the value of y at the jump.
"""

import numpy as np

from mlmc_engine.kernels.arrays import Counts, Doubles
from mlmc_engine.parameters import Parameters
from mlmc_engine.parameters.potential import potential_of
from mlmc_engine.parameters.reduced import Reduced, is_dilute
from mlmc_engine.potentials.integrals import ball_volume
from mlmc_engine.space.particles.cell_lists import CellLists
from mlmc_engine.space.particles.interaction import reach_of
from mlmc_engine.space.particles.pairs import Pairs

BINS = 2048  # the Lennard-Jones force changes by 2% across one
# y is fitted this far from a jump, in σ, by a polynomial of this degree. At freezing, y falls by
# e in 0.1σ, and the fit is then good to about 0.05%.
NEAR_JUMP, DEGREE = 0.1, 3
# A dilute gas's fit leaves out the side of a jump whose Boltzmann factor is below this share of the
# other's. In its wide blocks, rounding would put more pairs there than belong.
RARE = 0.02
TINY = 1e-9  # in σ, to look at one side of a jump
SUBDIVISIONS = 16  # of a bin, under a custom potential, which may be far steeper
HIGHEST = 670.0  # in k_B·T: the energy is capped there, where no pair ever is


class Virial:
    """Reads Z = βP/ρ and the energy per particle off a configuration."""

    def __init__(self, parameters: Parameters, blocks: CellLists) -> None:
        self._parameters, self._potential = parameters, potential_of(parameters)
        reach = reach_of(parameters)
        jumps = [r for r in sorted({1.0, reach}) if r and abs(self._jump_at(r)) > 1e-6]
        if isinstance(parameters, Reduced):
            jumps = [r for r in parameters.steps if self._is_step(r)]
        furthest = min(reach + NEAR_JUMP * bool(jumps), max(jumps, default=0) + NEAR_JUMP)
        self._pairs = Pairs(blocks, max(reach, furthest) or 1.0, BINS)

        # Pieces are bins, cut in two where a jump falls inside one.
        edges = self._pairs.edges
        if isinstance(parameters, Reduced):
            edges = np.linspace(0, edges[-1], SUBDIVISIONS * BINS + 1)
        edges = np.union1d(edges, [*jumps, reach])
        self._r = r = (edges[1:] + edges[:-1]) / 2
        self._bin = np.searchsorted(self._pairs.edges, r) - 1
        volume = ball_volume(parameters.dimension) * np.diff(edges**parameters.dimension)
        self._weight = volume * np.exp(-self._beta_phi(r))
        step = np.diff(edges) / 4
        slope = (self._beta_phi(r + step) - self._beta_phi(r - step)) / (2 * step)
        held = self._per_bin(1.0)
        self._energy = self._per_bin(np.nan_to_num(self._potential.energy(r), posinf=0)) / held
        self._virial = self._per_bin(-r * slope / parameters.dimension) / held
        for jump in jumps:
            self._virial += self._contact(jump)

    def weights(self) -> tuple[Doubles, Doubles]:
        """The edges of the bins of r, and what one pair in each adds to N·(βP/ρ − 1)."""
        return self._pairs.edges, self._virial

    def read(self, blocks: CellLists) -> tuple[float, float]:
        counts: Counts = self._pairs.count(blocks)
        number = int(blocks.counts.sum())
        virial, energy = (counts * self._virial).sum(), (counts * self._energy).sum()
        return 1 + virial / number, energy / number

    def _beta_phi(self, r: Doubles) -> Doubles:
        return np.minimum(self._potential.energy(r) / self._parameters.temperature, HIGHEST)

    def _is_step(self, r: float) -> bool:
        """Judged by βφ, not e^(−βφ): pressure can push pairs against a step high on a wall."""
        return bool(np.ptp(self._beta_phi(np.array([r - TINY, r + TINY]))) > 1e-5)

    def _jump_at(self, r: float) -> float:
        return float(np.diff(np.exp(-self._beta_phi(np.array([r - TINY, r + TINY]))))[0])

    def _per_bin(self, values: Doubles | float) -> Doubles:
        return np.bincount(self._bin, self._weight * values, BINS).astype(float)

    def _contact(self, jump: float) -> Doubles:
        """Weights that fit y around the jump by least squares, and give its term of βP/ρ."""
        away = (self._r - jump) / NEAR_JUMP
        terms = np.array([self._per_bin(away**power) for power in range(DEGREE + 1)])
        near = np.abs(terms[1]) < terms[0]
        if is_dilute(self._parameters):
            near &= terms[0] > RARE * terms[0][near].max()
        rule = terms / terms[0] * near
        value = np.linalg.solve(np.einsum("ab,cb->ac", rule, terms), rule)[0]
        dimension = self._parameters.dimension
        return ball_volume(dimension) * jump**dimension * self._jump_at(jump) * value
