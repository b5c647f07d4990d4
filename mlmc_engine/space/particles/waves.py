"""The structure factor S(k) at the periodic cell's own modes, and its limit ν∞ at k = 0."""

import math
from typing import NamedTuple

import numpy as np
from scipy import fft

from mlmc_engine.kernels.arrays import Doubles
from mlmc_engine.space.particles.blocks import Blocks
from mlmc_engine.space.particles.grids import smooth_density

DEGREE = 3  # of 1/S as a polynomial in k²
FEWEST_SHELLS = 12  # for that fit
LARGEST_CHANGE = 3.0  # of S within the fit's range, as a factor; a clustering fluid falls faster
SHORTER = 0.8  # each step of the range


class Shells(NamedTuple):
    """S averaged over the modes of each |k|, by rising k."""

    k: Doubles
    S: Doubles
    modes: Doubles

    def below(self, k: float) -> "Shells":
        kept = max(int(np.searchsorted(self.k, k)), FEWEST_SHELLS)
        return Shells(*(column[:kept] for column in self))


class Waves:
    """Gathers S(k) up to `highest`, on a grid of `across` points a side.

    With `folds`, it sees only each so-manyth mode along an axis, and reaches further in k.
    """

    def __init__(self, blocks: Blocks, across: int, highest: float, folds: int = 1) -> None:
        self._across, self._folds = across, folds
        self._unit = 2 * math.pi * folds / blocks.length
        along = [fft.fftfreq(across, 1 / across)] * (blocks.dimension - 1)
        axes = np.meshgrid(*along, fft.rfftfreq(across, 1 / across), indexing="ij", sparse=True)
        squares = np.asarray(sum(np.rint(axis**2).astype(np.int32) for axis in axes))
        self._kept = np.flatnonzero((squares > 0) & (squares <= (highest / self._unit) ** 2))
        n = np.array([np.broadcast_to(axis, squares.shape).flat[self._kept] for axis in axes])
        self._squares = squares.flat[self._kept]
        self.wavenumbers = self._unit * np.sqrt(self._squares)
        self._copies = np.where(n[-1] > 0, 2.0, 1.0)  # the real transform leaves out −k
        # The spline damps each mode, and adds in shorter waves, whose S is close to 1.
        sine = np.sin(np.pi * n / across) ** 2
        self._damping = np.prod(np.sinc(n / across) ** 6, axis=0)
        self._aliases = np.prod(1 - sine + 2 / 15 * sine**2, axis=0) - self._damping
        self._power, self._snapshots = np.zeros(len(self._kept)), 0

    def observe(self, blocks: Blocks) -> float:
        """Returns this configuration's S at the longest waves, roughly."""
        density = smooth_density(blocks, self._across, self._folds)
        amplitude = fft.rfftn(density).reshape(-1)[self._kept]
        power = (amplitude.real**2 + amplitude.imag**2) / blocks.counts.sum()
        self._power += power
        self._snapshots += 1
        return float(power[self._squares <= 3].mean())

    def each_mode(self) -> Doubles:
        return (self._power / self._snapshots - self._aliases) / self._damping

    def shells(self) -> Shells:
        modes = np.bincount(self._squares, self._copies).astype(float)
        sums = np.bincount(self._squares, self._copies * self.each_mode())
        held = np.flatnonzero(modes)
        return Shells(self._unit * np.sqrt(held), sums[held] / modes[held], modes[held])


class LongWaves(NamedTuple):
    nu: float
    correlation: float  # the length ξ of 1/S ∝ 1 + ξ²k²; zero where S rises with k


def fit_range(shells: Shells) -> float:
    """The highest k up to which S changes little enough for a polynomial to follow it."""
    k = float(shells.k[-1])
    while len((inside := shells.below(k)).k) > FEWEST_SHELLS:
        ends = [inside.k <= max(k / 4, inside.k[0]), inside.k >= SHORTER * inside.k[-1]]
        low, high = (np.average(inside.S[end], weights=inside.modes[end]) for end in ends)
        if max(low / high, high / low) < LARGEST_CHANGE:
            break
        k *= SHORTER
    return k


def extrapolate(shells: Shells) -> LongWaves:
    """Fit 1/S by maximum likelihood. A fit to S itself would miss a clustering fluid's peak."""
    x, root = (shells.k / shells.k[-1]) ** 2, np.sqrt(shells.modes)
    powers = np.vander(x, DEGREE + 1, increasing=True)
    terms = np.r_[1 / shells.S.max(), np.zeros(DEGREE)]
    for _ in range(40):  # Newton's method; a step changes no 1/S by more than half
        inverse = powers @ terms
        design = powers * (root / inverse)[:, None]
        step = np.linalg.lstsq(design, root * (1 - shells.S * inverse), rcond=None)[0]
        change = np.abs(powers @ step / inverse).max()
        terms += step / max(1, 2 * change)
        if change < 1e-6:
            break
    # Inside coexistence the fit can pass through zero before k does.
    nu = float(1 / max(terms[0], 0.1 / shells.S.max()))
    return LongWaves(nu, math.sqrt(max(terms[1] * nu, 0)) / float(shells.k[-1]))
