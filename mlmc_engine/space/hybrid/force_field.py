"""The pair potential as a trajectory needs it: rough forces, and exact energies.

The forces only propose configurations, so they may be approximate. The energies weigh them.
"""

import functools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import interpolate

from mlmc_engine.kernels.arrays import Doubles, Singles
from mlmc_engine.kernels.vectors.splines import PIECES
from mlmc_engine.parameters import Parameters
from mlmc_engine.parameters.potential import potential_of
from mlmc_engine.parameters.reduced import Reduced
from mlmc_engine.potentials.pair import SHIFTED

HIGHEST = 1e4  # in k_B·T: the energy is capped there, where no pair ever is
UNSEEN = 25.0  # in k_B·T: no pair gets this high, so a hard core or a step above it is never met
CAPPED = 12.0  # in k_B·T: pairs seldom get this high, and there the force stops growing
GRID = 8192  # distances out to the cutoff, at which the wall is looked for
DEGREE, NODES = 4, 32  # of the energy behind a tabulated force, and its fit's points in each piece
PRESSED = 2.0  # a dense fluid presses pairs up the wall, as if it were this many times hotter
FINEST = 2.5e-4  # in σ, the widest bin of the energy: Lennard-Jones changes by 0.006ε across one
NO_JUMP = 1e-6  # in k_B·T: a shifted potential is this near to 0 just inside its cutoff
MANTISSA_BITS = 23  # of a single-precision number
MOST_HALVINGS = 3  # of an octave of r², into pieces of the force


class Forces(NamedTuple):
    """F/r against s = (r/cutoff)². It stops growing high on the wall, and is 0 from s = 1 up."""

    cutoff: np.float32
    # For Lennard-Jones, F/r = repulsion/s⁷ − attraction/s⁴, but no more than `strongest`.
    repulsion: np.float32 = np.float32(0)
    attraction: np.float32 = np.float32(0)
    strongest: np.float32 = np.float32(0)
    # For any other potential, as `piecewise_cubic` takes them. A lower s counts as `inner`.
    cubics: Singles = np.zeros(1, np.float32)
    dropped: np.int32 = np.int32(0)
    inner: np.float32 = np.float32(0)


class PairTable(NamedTuple):
    """What a pair adds to βU and to the virial, in equal bins of r up to `reach`."""

    reach: np.float32
    jump: np.float32  # of βφ at the cutoff. It is left out of the bins, so as to be just there
    bins: NDArray[np.complex64]  # βφ as the real part and the virial as the imaginary, in one load


def has_forces(state: Parameters) -> bool:
    """Whether φ is continuous wherever particles go, except perhaps at the cutoff."""
    if not isinstance(state, Reduced):
        return state.potential in ("lennard-jones", *SHIFTED)
    return all(step == state.cutoff or step <= _wall(state, UNSEEN) for step in state.steps)


@functools.lru_cache(maxsize=64)
def forces(state: Parameters) -> Forces:
    assert state.cutoff
    cutoff, single = state.cutoff, np.float32
    inner = (_wall(state, CAPPED) / cutoff) ** 2
    if not isinstance(state, Reduced):
        repulsion, attraction = np.array([48 / cutoff**14, 24 / cutoff**8]) / state.temperature
        strongest = repulsion / inner**7 - attraction / inner**4
        return Forces(single(cutoff), single(repulsion), single(attraction), single(strongest))
    # As many pieces to an octave as still reach the wall, but at least two.
    halvings = next((n for n in range(MOST_HALVINGS, 1, -1) if 2 ** (-PIECES / 2**n) <= inner), 1)
    dropped = MANTISSA_BITS - halvings
    numbers = (int(single(1).view(np.int32)) >> dropped) - np.arange(PIECES, -1, -1)
    knots = (numbers << dropped).astype(np.int32).view(single).astype(float)
    inner, cubics = max(inner, knots[0]), np.zeros((DEGREE, PIECES), single)
    first = int(np.searchsorted(knots, inner, side="right")) - 1
    energy = _smooth_energy(state, np.r_[inner, knots[first + 1 :]])
    for power in range(DEGREE):  # the Taylor series at each piece's start
        slopes = energy(knots[first:-1], power + 1) / math.factorial(power)
        cubics[power, numbers[first:-1] % PIECES] = slopes * (-2 / cutoff**2)
    return Forces(
        single(cutoff), cubics=cubics.ravel(), dropped=np.int32(dropped), inner=single(inner)
    )


def pair_table(state: Parameters, edges: Doubles, virial: Doubles) -> PairTable:
    """`virial` is what one pair in each bin between these edges adds to N·(βP/ρ − 1)."""
    assert state.cutoff
    jump = float(_beta_phi(state, np.array(state.cutoff * (1 - 1e-9))))
    jump *= abs(jump) > NO_JUMP
    parts = math.ceil(edges[1] / FINEST)
    r = (np.arange(parts * len(virial)) + 0.5) * (edges[1] / parts)
    energy = _beta_phi(state, r) - jump * (r <= state.cutoff)
    bins = np.append(energy + 1j * np.repeat(virial, parts), 0)  # rounding can reach a spare bin
    return PairTable(np.float32(edges[-1]), np.float32(jump), bins.astype(np.complex64))


def _beta_phi(state: Parameters, r: Doubles) -> Doubles:
    return np.minimum(potential_of(state).energy(r) / state.temperature, HIGHEST)


@functools.lru_cache(maxsize=64)
def _wall(state: Parameters, height: float) -> float:
    """Within this distance, βφ is above that height. It is 0 if there is no such distance."""
    r = np.linspace(0, state.cutoff or 0, GRID + 1)
    beta_phi = _beta_phi(state, r)
    inside = int(np.cumprod(beta_phi > height).sum())
    return float(r[max(inside - 1, 0)])


def _smooth_energy(state: Parameters, knots: Doubles) -> interpolate.BSpline:
    """βφ against s, as a quartic spline that fits best where most pairs are.

    A fit to each piece alone would be closer, but its force would jump from piece to piece, and
    follow a table's noise. Either makes H wander, and would halve the time step for water.
    """
    assert state.cutoff
    s = np.linspace(knots[:-1], knots[1:], NODES, endpoint=False).T.ravel()
    s = np.append(s, 1 - 1e-9)
    energies = _beta_phi(state, state.cutoff * np.sqrt(s))
    pairs = np.gradient(s ** (state.dimension / 2)) * np.exp(-energies.clip(0, CAPPED) / PRESSED)
    pairs[-1] = pairs.sum()  # a miss at the cutoff would be a jump that every pair must cross
    ends = np.r_[[knots[0]] * DEGREE, knots, [1] * DEGREE]
    return interpolate.make_lsq_spline(s, energies, ends, DEGREE, np.sqrt(pairs))
