"""The gaps at fixed pressure: a Markov chain with the transfer operator u(r)·(1 + E(r + r′)).

u(r) = exp(−βφ(r) − βP·r)/λ is one gap's weight, scaled so that the leading eigenvalue is 1, and
E is the Mayer function of second neighbours. Without E the gaps are independent (Takahashi).
"""

import math

import numpy as np
from numpy.typing import NDArray

from mlmc_engine.exact.gaps import GapWeights
from mlmc_engine.kernels.arrays import Doubles

Complexes = NDArray[np.complex128]

# u·E has a norm under 0.3, so this many terms of its geometric series reach rounding error.
SERIES_TERMS = 32
# Each gap keeps under a tenth of the last one's memory, so this many reach rounding error too.
MEMORY_GAPS = 14
# Ordinary states have βP from about 0.003 to 61, and a dilute gas has βP/ρ above 0.03.
PRESSURE_BRACKET, LOWEST_Z = (1e-6, 200.0), 1e-3
# Newton's method needs about eight; pure bisection would reach rounding error in this many.
MAX_PRESSURE_STEPS = 60
# ν(V) weighs S(k) by 1/k², so the series may stop at an error of this times k².
SERIES_TOLERANCE = 1e-10


class GapChain:
    def __init__(self, weights: GapWeights, beta_p: float) -> None:
        self.weights, self.beta_p = weights, beta_p
        self.coupled = slice(len(weights.mayer))
        self.nodes = slice(len(weights.nodes))

        # A step is an exponential distribution; two points stand for it in means and variances.
        starts = weights.step_starts
        masses = weights.step_heights * np.exp(-beta_p * (starts - 1)) / beta_p
        self.gaps = np.r_[weights.nodes, starts, starts + 2 / beta_p]
        node_masses = weights.node_weights * np.exp(-beta_p * (weights.nodes - 1))
        unscaled = np.r_[node_masses, masses / 2, masses / 2]

        self.psi = np.ones_like(self.gaps)  # the leading eigenfunction, 1 on uncoupled gaps
        for _ in range(MEMORY_GAPS if weights.mayer.size else 1):
            eigenvalue = unscaled @ self.psi
            self.u = unscaled / eigenvalue
            self.psi = self._transfer(self.psi)
        self.step_masses = masses / eigenvalue
        self.norm = float(self.u @ self.psi**2)
        self.mean = float(self.u @ (self.psi**2 * self.gaps)) / self.norm
        self.variance = self._variance_per_gap()

    @classmethod
    def at_density(cls, weights: GapWeights, density: float) -> "GapChain":
        """Newton's method for βP, with d⟨r⟩/dβP = −variance, kept inside a shrinking bracket."""
        low, high = PRESSURE_BRACKET
        low = min(low, LOWEST_Z * density)
        beta_p = density / max(1 - density, 0.05)
        for _ in range(MAX_PRESSURE_STEPS):
            chain = cls(weights, beta_p)
            excess = chain.mean - 1 / density
            if abs(excess) * density < 1e-12:
                return chain
            low, high = (beta_p, high) if excess > 0 else (low, beta_p)
            newton = beta_p + excess / chain.variance
            beta_p = newton if low < newton < high else math.sqrt(low * high)
        raise ArithmeticError(f"No pressure was found for density {density}.")

    def _transfer(self, function: Doubles) -> Doubles:
        weighted = self.u * function
        result = np.full_like(function, weighted.sum())
        result[self.coupled] += self.weights.mayer @ weighted[self.coupled]
        return result

    def _variance_per_gap(self) -> float:
        """Var(r₁ + … + r_n)/n for large n: the variance plus twice the covariances."""
        deviation = later = self.psi * (self.gaps - self.mean)
        total = self.u @ deviation**2
        for _ in range(MEMORY_GAPS if self.weights.mayer.size else 0):
            later = self._transfer(later)
            total += 2 * self.u @ (deviation * later)
        return float(total) / self.norm

    def structure_factor(self, k: Doubles) -> Doubles:
        """S(k) = 1 + 2·Re Σ_n ⟨exp(−ik(r₁ + … + r_n))⟩, for k > 0 given as [panel, point].

        Runs of gaps joined by E are independent, so the sum is geometric in their transform F.
        1 − F is built from 1 − exp(−ikr), which keeps its precision as k → 0.
        """
        u, psi = self.u[self.nodes, None], self.psi[self.nodes, None]
        loss = -np.expm1(-1j * self.weights.nodes[:, None] * k[:, None, :])
        wave = u * (1 - loss)
        step_loss = self._step_loss(k)
        steps = self.step_masses.sum() - step_loss

        psi_k = self._dressed(np.ones_like(psi), wave, k)
        one_minus_f = np.sum(psi * u * loss * psi_k, axis=1) + step_loss
        end_run = np.sum(psi * wave * psi_k, axis=1) + steps
        only_run = np.sum(psi * wave * self._dressed(psi, wave, k), axis=1) + steps
        return 1 + 2 * (only_run + end_run**2 / one_minus_f).real / self.norm

    def _step_loss(self, k: Doubles) -> Complexes:
        """∫ u(r)·(1 − exp(−ikr)) dr over the steps."""
        ik = 1j * k[..., None]
        loss = (ik - self.beta_p * np.expm1(-ik * self.weights.step_starts)) / (self.beta_p + ik)
        return np.sum(self.step_masses * loss, axis=-1)

    def _dressed(self, source: Doubles, wave: Complexes, k: Doubles) -> Complexes:
        """Σ_m (E·wave)^m·source, as [panel, node, point]."""
        total = np.broadcast_to(source, wave.shape).astype(np.complex128)
        term, panels = total[:, self.coupled], np.arange(len(k))
        for _ in range(SERIES_TERMS):
            # One small real product a panel stays under the size at which BLAS starts threads.
            weighted = (wave[panels, self.coupled] * term).view(np.float64)
            product = self.weights.mayer @ weighted
            term = product.view(np.complex128)
            total[panels, self.coupled] += term
            size = np.abs(product).max(axis=(1, 2), initial=0)
            unfinished = size > SERIES_TOLERANCE * k[panels, 0] ** 2
            term, panels = term[unfinished], panels[unfinished]
            if not panels.size:
                break
        return total
