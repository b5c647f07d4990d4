"""What the jump of φ at its cutoff adds to βP. Molecular dynamics has no force there, so omits it.

It is ρ²·V·y·(1 − e^(−βφ))/2 at the cutoff, where V is the volume within the cutoff and
y = g·e^(βφ) is smooth across it (Hansen and McDonald).
"""

import functools
from bisect import bisect

import numpy as np

from mlmc_engine.measurement.records import Curves
from mlmc_engine.parameters import Parameters
from mlmc_engine.parameters.potential import potential_of
from mlmc_engine.potentials.integrals import ball_volume

BINS, DEGREE = 6, 2  # of g(r) on each side of the cutoff, and of the polynomial that y is there
SUBDIVISIONS = 16  # of a bin, for its mean Boltzmann factor
NO_JUMP = 1e-6  # in k_B·T
INSIDE = 1 - 1e-9
CACHED_REPLICAS = 2**14  # of a class's unfinished runs, which are summarised again at every poll


def jump_term(parameters: Parameters, curves: Curves) -> float | None:
    """None if g(r) was not measured out to the cutoff."""
    if not (cutoff := parameters.cutoff):
        return 0.0
    r = curves["r"]
    around = slice(max(bisect(r, cutoff) - BINS - 1, 0), bisect(r, cutoff) + BINS + 1)
    return _fitted(parameters, cutoff, 2 * r[0], tuple(r[around]), tuple(curves["g"][around]))


@functools.lru_cache(maxsize=CACHED_REPLICAS)
def _fitted(
    parameters: Parameters,
    cutoff: float,
    width: float,
    distances: tuple[float, ...],
    g: tuple[float, ...],
) -> float | None:
    """From the bins around the cutoff, which have this `width`."""
    potential, r = potential_of(parameters), np.array(distances)
    jump = -np.expm1(-potential.energy(cutoff * INSIDE) / parameters.thermal_energy)
    if abs(jump) < NO_JUMP:
        return 0.0
    if cutoff > r[-1] + width:
        return None
    near = np.abs(r - cutoff) < BINS * width
    fine = r[near, None] + width * ((np.arange(SUBDIVISIONS) + 0.5) / SUBDIVISIONS - 0.5)
    boltzmann = np.exp(-potential.energy(fine) / parameters.thermal_energy)
    terms = [np.mean(boltzmann * ((fine - cutoff) / width) ** n, 1) for n in range(DEGREE + 1)]
    y = np.linalg.lstsq(np.transpose(terms), np.array(g)[near], rcond=None)[0][0]
    volume = ball_volume(parameters.dimension) * cutoff**parameters.dimension
    return float(parameters.density**2 * volume * y * jump / 2)
