"""The long-range correction: the integral of φ beyond the cutoff, where g(r) is taken as 1."""

import numpy as np

from mlmc_engine.potentials.integrals import ball_volume
from mlmc_engine.potentials.singularities import Function

DOUBLINGS, POINTS = 24, 4096  # of r, from the cutoff; and the points in each
SLOWEST = 0.9  # by which each further doubling must shrink its share, as r^−(D + 0.15) does


def tail_integral(energy: Function, cutoff: float, dimension: int) -> float | None:
    """∫φ dV. None if that does not converge, or if φ is not a number somewhere."""
    r = cutoff * 2 ** (np.arange(DOUBLINGS)[:, None] + (np.arange(POINTS) + 0.5) / POINTS)
    shells = dimension * ball_volume(dimension) * r**dimension * np.log(2) / POINTS
    with np.errstate(all="ignore"):
        parts = energy(r.astype(float)) * shells
    if not np.isfinite(parts).all():
        return None
    before, last = np.abs(parts[-2:]).sum(axis=1)
    if last > SLOWEST * before:
        return None
    shrinking = last / before if last else 0.0
    return float(parts.sum() + parts[-1].sum() * shrinking / (1 - shrinking))
