"""Which of two columns is the energy, by whether the other is its derivative.

A force column is integrated over stretches of r, and compared with the energy's change there. The
median misfit counts, so that a capped or padded core, a step or a rounded tail does no harm.
"""

from typing import NamedTuple

import numpy as np

from mlmc_engine.kernels.arrays import Doubles

STRETCHES = 48  # few enough that rounding in a fine table averages out
FEWEST, FEWEST_SCALED = 2, 8  # stretches in which both columns change; a free factor needs more
# A misfit is |a − b|/(|a| + |b|), so unrelated columns have about 1.
LOOSE, CLOSE = 0.2, 0.02  # the most that a force may have at its true size, and at any size
BETTER = 3  # times, by which one order must beat the other
ALIKE = 1e-3  # misfits below this are the quadrature's own, and tell nothing apart


class Derivative(NamedTuple):
    kind: str  # in words, such as "the force over r"
    misfit: float


def derivative(r: Doubles, energy: Doubles, other: Doubles) -> Derivative | None:
    """What `other` is to `energy`, if the numbers show that order and not the reverse.

    The force's true size is tried first, since it alone tells an exponential from its slope.
    """
    for scaled, limit in ((False, LOOSE), (True, CLOSE)):
        forward, reverse = _fit(r, energy, other, scaled), _fit(r, other, energy, scaled)
        if min(forward.misfit, reverse.misfit) < limit:
            return forward if BETTER * max(forward.misfit, ALIKE) < reverse.misfit else None
    return None


def _fit(r: Doubles, energy: Doubles, other: Doubles, scaled: bool) -> Derivative:
    best = Derivative("", 1.0)
    usable = np.isfinite(r) & np.isfinite(energy) & np.isfinite(other)
    usable &= (energy != 0) | (other != 0)
    if np.count_nonzero(usable) <= FEWEST:
        return best
    r, energy, other = r[usable], energy[usable], other[usable]
    ends = np.unique(np.linspace(0, len(r) - 1, STRETCHES + 1).astype(int))
    with np.errstate(all="ignore"):
        drop = -np.diff(energy[ends])
        for over, force in (("", other), (" over r", other * r)):
            work = np.add.reduceat(_mean(force[:-1], force[1:]) * np.diff(r), ends[:-1])
            telling = (drop != 0) & (work != 0) & np.isfinite(drop / work)
            if np.count_nonzero(telling) < (FEWEST_SCALED if scaled else FEWEST):
                continue
            ratio = drop[telling] / work[telling]
            factor = np.median(ratio) if scaled else np.sign(np.median(ratio))
            misfit = float(np.median(np.abs(ratio - factor) / (np.abs(ratio) + abs(factor))))
            if misfit < best.misfit:
                kind = f"{'the force' if factor > 0 else 'minus the force'}{over}"
                best = Derivative(kind + " in another unit" * scaled, misfit)
    return best


def _mean(a: Doubles, b: Doubles) -> Doubles:
    """Between neighbouring rows. The logarithmic mean follows a steep wall far better."""
    logarithmic = (a - b) / np.log(a / b)
    return np.where((a * b > 0) & (np.abs(a / b - 1) > ALIKE), logarithmic, (a + b) / 2)
