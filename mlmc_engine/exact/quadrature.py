"""Gauss-Legendre rules, and Fourier integrals that cost the same at any frequency."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
import scipy  # loads scipy.special on first use, which keeps `import mlmc_engine` quick
from numpy.polynomial import legendre

from mlmc_engine.kernels.arrays import Doubles

# Legendre terms in a panel: enough for two periods of a wave, few enough to close in on a peak.
PANEL_ORDER = 16
# The narrowest peak in the allowed range needs about ten; this only guarantees an end.
MAX_HALVINGS = 20


@cache
def _unit_rule(count: int) -> tuple[Doubles, Doubles]:
    return scipy.special.roots_legendre(count)


def gauss_rule(start: float | Doubles, end: float | Doubles, count: int) -> tuple[Doubles, Doubles]:
    """Nodes and weights. Columns of interval ends give one rule a row."""
    nodes, weights = _unit_rule(count)
    half = (end - start) / 2
    return start + half * (nodes + 1), half * weights


@cache
def _projection(count: int) -> Doubles:
    """Takes values at the nodes to Legendre coefficients, as `values @ projection`."""
    nodes, weights = _unit_rule(count)
    return weights[:, None] * legendre.legvander(nodes, count - 1) * (np.arange(count) + 0.5)


@cache
def triangle_shares(count: int) -> Doubles:
    """Factors on a square's Gauss weights that integrate over its half x + y ≤ 0 alone.

    Row i integrates the interpolating polynomial up to y = −x_i, so the edge costs no accuracy.
    """
    nodes, weights = _unit_rule(count)
    integrals = legendre.legval(-nodes, legendre.legint(_projection(count).T, lbnd=-1))
    return integrals.T / weights


@dataclass(frozen=True)
class Panels:
    """A function as one Legendre series on each of many intervals."""

    centres: Doubles
    half_widths: Doubles
    coefficients: Doubles  # [panel, order]

    @classmethod
    def fit(
        cls,
        function: Callable[[Doubles], Doubles],
        edges: Doubles,
        tolerance: Callable[[Doubles], Doubles],
    ) -> "Panels":
        """Halve each panel until its integral's error is under `tolerance(centre)`."""
        centres, halves = (edges[1:] + edges[:-1]) / 2, np.diff(edges) / 2
        finished = []
        for halvings in range(MAX_HALVINGS + 1):
            values = function(centres[:, None] + halves[:, None] * _unit_rule(PANEL_ORDER)[0])
            coefficients = np.einsum("pi,il->pl", values, _projection(PANEL_ORDER))
            error = halves * np.abs(coefficients[:, -2:]).sum(axis=1)
            rough = (error > tolerance(centres)) & (halvings < MAX_HALVINGS)
            finished.append((centres[~rough], halves[~rough], coefficients[~rough]))
            if not rough.any():
                break
            centres, halves = centres[rough], halves[rough] / 2
            centres, halves = np.r_[centres - halves, centres + halves], np.r_[halves, halves]
        return cls(*map(np.concatenate, zip(*finished, strict=True)))

    def integral(self) -> float:
        return float(2 * np.sum(self.half_widths * self.coefficients[:, 0]))

    def cosine_integrals(self, frequencies: Doubles) -> Doubles:
        """∫ f(k)·cos(frequency·k) dk by Filon's method, from ∫ P_l(x)·e^(izx) dx = 2·i^l·j_l(z)."""
        halves, panel_half = np.unique(self.half_widths, return_inverse=True)
        orders = np.arange(PANEL_ORDER)
        # In one call for all frequencies, since SciPy's overhead outweighs the work.
        bessels = scipy.special.spherical_jn(orders, frequencies[:, None, None] * halves[:, None])
        integrals = []
        for frequency, moments in zip(frequencies, 2 * 1j**orders * bessels, strict=True):
            local = np.einsum("pl,pl->p", self.coefficients, moments[panel_half])
            phases = np.exp(1j * frequency * self.centres)
            integrals.append(np.sum(self.half_widths * local * phases).real)
        return np.array(integrals)
