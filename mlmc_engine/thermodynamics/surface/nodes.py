"""From what small cells measured on a grid of states, to a surface and where to trust it.

Inside coexistence a cell holds droplets and slabs, whose free energy has kinks. Those states are
left out, and the isotherms above the critical point tie the liquid to the gas.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import scipy  # loads scipy.ndimage on first use
from numpy.typing import NDArray

from mlmc_engine.kernels.arrays import Doubles
from mlmc_engine.thermodynamics.surface.blas import one_thread
from mlmc_engine.thermodynamics.surface.fit import Fit, Observations
from mlmc_engine.thermodynamics.surface.spline import Derivative, Spline
from mlmc_engine.thermodynamics.surface.surface import Surface

Mask = NDArray[np.bool_]

CRITICAL_NU = 5.0  # above it, a state is near-critical, and guides the fit only loosely
FIRST_SMOOTHING = (3.0, 3.0)  # about what Lennard-Jones chooses
FIRST_ERROR = 0.05  # at least, of Z and βu in a first fit, which takes in every state
CRITICAL_ERROR = 0.01  # the same for near-critical states, in the later fits
STRETCHED = 0.04  # of a tie line: this far inside it, a small cell of liquid holds no bubble
LEAST_ERROR = 3e-4  # of a value, for the pressure's histogram and for how shells fit a cell
B2_ERROR = 1e-3  # of B₂, so that the spline need not follow it more closely than that
ROUNDS = 3  # of finding the binodal, and fitting what lies outside it
OUTLIER, POOR = 3.0, 2.5  # in errors: for one state's miss, and for the median around a state
SLIGHT = 1e-3  # in Z or βu: a miss this small is no reason to leave a state off the map
MOST_SCALE = 2.5  # on the errors, where the states scatter more than their own blocks say
CELL_DOUBT = 0.5  # of the correction for the cells' size, for its next order
# In log₁₀ of the penalty. The data choose one smoothing for the whole surface, which is too strong
# where it bends most, as beside the binodal. What this much less of it changes counts as an error.
SMOOTHING_DOUBT = 1.0
DERIVATIVE_STEP = 1e-3  # in ln ρ and ln T
# If B₂·ρ is this large on the thinnest isochore, the gas forms its clusters below the grid.
CLUSTERED, CLUSTERED_ISOCHORES = 0.5, 3


class Nodes(NamedTuple):
    """Each array but the first two is [isotherm, isochore], and NaN where no fluid was measured."""

    temperature: Doubles
    density: Doubles
    values: Mapping[Derivative, Doubles]
    errors: Mapping[Derivative, Doubles]
    particles: Doubles  # in the cell


class Fitted(NamedTuple):
    surface: Surface
    poor: Mask  # where the surface does not follow the measurements


@one_thread()
def fit_nodes(nodes: Nodes, spline: Spline, b2: Observations, may_condense: bool) -> Fitted:
    measured = np.isfinite(nodes.values["z"])
    own = {
        kind: np.hypot(error, LEAST_ERROR * (np.abs(nodes.values[kind]) + 0.1))
        for kind, error in nodes.errors.items()
    }
    b2 = b2._replace(error=B2_ERROR * (np.abs(b2.value) + 0.1 / nodes.density[-1]))
    errors = {kind: np.hypot(each, FIRST_ERROR * may_condense) for kind, each in own.items()}
    kept, scale = measured, 1.0
    fit = Fit(spline, [*_observed(nodes, kept, nodes.values, errors), b2], FIRST_SMOOTHING)
    misses = {kind: np.zeros(kept.shape) for kind in own}
    for _ in range(ROUNDS):
        surface = Surface(fit)
        critical = np.zeros_like(measured)
        if may_condense:
            kept = measured & ~_inside_binodal(surface, nodes)
            critical = _on_grid(surface, "slope", nodes) + 1 < 1 / CRITICAL_NU
        for kind, error in own.items():
            raised = error * scale * np.fmax(np.abs(misses[kind]) / (OUTLIER * scale), 1)
            errors[kind] = np.hypot(raised, CRITICAL_ERROR * critical)
        shifts = _finite_size(surface, nodes)
        values = {kind: each - shifts.get(kind, 0) for kind, each in nodes.values.items()}
        fit = Fit(spline, [*_observed(nodes, kept, values, errors), b2], fit.smoothing, choose=True)
        for kind, residuals in zip(own, fit.residuals(), strict=False):
            misses[kind] = np.full(kept.shape, np.nan)
            misses[kind][kept] = residuals * (errors[kind] / own[kind])[kept]
            misses[kind][critical] = np.nan
        usual = np.concatenate([each[np.isfinite(each)] for each in misses.values()])
        spread = np.sqrt(np.mean(np.minimum(usual**2, (OUTLIER * scale) ** 2))) if len(usual) else 1
        scale = float(np.clip(spread, 1, MOST_SCALE))
    moved = [np.broadcast_to(shifts.get(kind, 0), kept.shape)[kept] for kind in own]
    bias = CELL_DOUBT * fit.response(np.concatenate([*moved, np.zeros_like(b2.value)]))
    judged = (
        np.abs(misses[kind]) * own[kind] / np.hypot(scale * own[kind], SLIGHT) for kind in own
    )
    poor = np.any([_median_around(each) > POOR for each in judged], axis=0)
    attraction = np.interp(nodes.temperature, b2.temperature, -b2.value)
    poor[attraction * nodes.density[0] > CLUSTERED, :CLUSTERED_ISOCHORES] = True
    across, along = (each - SMOOTHING_DOUBT for each in fit.smoothing)
    smoothed_away = Fit(spline, fit.data, (across, along)).coefficients - fit.coefficients
    return Fitted(Surface(fit, [bias, smoothed_away]), poor)


def smoothed_errors(variances: Doubles) -> Doubles:
    """A variance from ten blocks is too rough for a weight, so each is pooled with its neighbours'.

    Pooling along an isochore is enough: the noise changes slowly with the temperature.
    """
    filled, known = np.nan_to_num(variances), np.isfinite(variances).astype(float)
    size = (5, 1) if len(filled) > 1 else (1, 3)
    total, count = (
        scipy.ndimage.uniform_filter(each, size, mode="constant") for each in (filled, known)
    )
    return np.asarray(np.sqrt(total.clip(0) / np.where(known > 0, count, np.nan)))


def _observed(
    nodes: Nodes,
    kept: Mask,
    values: Mapping[Derivative, Doubles],
    errors: Mapping[Derivative, Doubles],
) -> list[Observations]:
    density, temperature = (each[kept] for each in np.meshgrid(nodes.density, nodes.temperature))
    return [Observations(k, density, temperature, values[k][kept], errors[k][kept]) for k in errors]


def _on_grid(
    surface: Surface, kind: Derivative, nodes: Nodes, denser: float = 1, hotter: float = 1
) -> Doubles:
    density = nodes.density * denser
    return np.array([surface.values(kind, density, t * hotter) for t in nodes.temperature])


def _inside_binodal(surface: Surface, nodes: Nodes) -> Mask:
    inside = np.zeros(nodes.particles.shape, bool)
    for row, temperature, z in zip(inside, nodes.temperature, nodes.values["z"], strict=True):
        densest = nodes.density[np.isfinite(z)].max(initial=0)
        if densest and (tie := surface.tie_line(temperature, densest)):
            stretched = tie.liquid - STRETCHED * (tie.liquid - tie.gas)
            row[:] = (tie.gas < nodes.density) & (nodes.density < stretched)
    return inside


def _finite_size(surface: Surface, nodes: Nodes) -> dict[Derivative, Doubles]:
    """A fixed N adds ln(ν∞)/2N to a (Lebowitz and Percus). This is what that adds to Z and βu."""

    def term(denser: float, hotter: float) -> Doubles:
        slope = 1 + _on_grid(surface, "slope", nodes, denser, hotter)
        return np.asarray(-np.log(slope.clip(1 / CRITICAL_NU)) / (2 * nodes.particles))

    here, more = term(1, 1), np.exp(DERIVATIVE_STEP)
    return {
        "z": (term(more, 1) - here) / DERIVATIVE_STEP,
        "energy": (here - term(1, more)) / DERIVATIVE_STEP,
    }


def _median_around(values: Doubles) -> Doubles:
    """Over each state and its neighbours, leaving out NaN. It is 0 with fewer than three."""

    def median(around: Doubles) -> float:
        known = around[np.isfinite(around)]
        return float(np.median(known)) if len(known) > 2 else 0.0

    return np.asarray(scipy.ndimage.generic_filter(values, median, 3, mode="constant", cval=np.nan))
