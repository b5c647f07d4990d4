"""Integrals of a potential's Boltzmann factor e^(−βφ)."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mlmc_engine.kernels.arrays import Doubles
from mlmc_engine.potentials.pair import Custom, PairPotential
from mlmc_engine.potentials.singularities import BESIDE

QUADRATURE = 2000  # points out to the cutoff
SUBDIVISIONS = 8  # points in each interval of a tabulated potential


class SteppedTable(NamedTuple):
    """φ(r) = energies[interval of r] + Σ heights[i]·(r < places[i])."""

    energies: Doubles  # of the continuous remainder
    places: Doubles  # rising
    heights: Doubles  # φ just inside each place, less φ just outside it

    def energy(self, edges: Doubles, r: Doubles) -> Doubles:
        """What a kernel takes for φ, at distances within the table's edges."""
        interval = np.searchsorted(edges[1:-1], r, "right")
        return np.asarray(self.energies[interval] + _steps_at(self.places, self.heights, r))


def stepped_table(
    potential: PairPotential,
    thermal_energy: float,
    edges: Doubles,
    ceiling: float,
    steps: Sequence[float],
) -> SteppedTable:
    """Split φ, capped at `ceiling`, into its steps and a table of what remains.

    The table has one energy between each two edges, which gives the mean Boltzmann factor there.
    That makes the error of a slope within an interval one of second order. A step at either end of
    the table or beyond it, such as a hard core or the cutoff, is left to the caller.
    """

    def capped(r: Doubles) -> Doubles:
        return np.minimum(potential.energy(r), ceiling)

    first, last = edges[0] * (1 + 2 * BESIDE), edges[-1] * (1 - 2 * BESIDE)
    places = np.array(sorted(step for step in steps if first < step < last))
    heights = capped(places * (1 - BESIDE)) - capped(places * (1 + BESIDE))
    places, heights = places[heights != 0], heights[heights != 0]
    inside = edges[:-1] + np.diff(edges) * (np.arange(SUBDIVISIONS)[:, None] + 0.5) / SUBDIVISIONS
    cost = (capped(inside) - _steps_at(places, heights, inside)) / thermal_energy
    least = cost.min(axis=0)
    energies = thermal_energy * (least - np.log(np.exp(least - cost).mean(axis=0)))
    return SteppedTable(energies, places, heights)


def _steps_at(places: Doubles, heights: Doubles, r: Doubles) -> Doubles:
    beyond = np.append(np.cumsum(heights[::-1])[::-1], 0)  # the sum of the heights from each on
    return beyond[np.searchsorted(places, r, "right")]


def table_error(
    potential: Custom,
    thermal_energy: float,
    edges: Doubles,
    ceiling: float,
    steps: Sequence[float],
) -> tuple[float, float]:
    """How far a pair's mean energy is off if it is drawn by the table, and where most of all.

    The error is in k_B·T, for a pair within the cutoff or one unit of length beyond it.
    """
    table = stepped_table(potential, thermal_energy, edges, ceiling, steps)
    fine = np.union1d(potential.edges, np.linspace(edges[:-1], edges[1:], SUBDIVISIONS + 1))
    r, widths = (fine[1:] + fine[:-1]) / 2, np.diff(fine)
    cost = np.minimum(potential.energy(r), ceiling) / thermal_energy
    right, drawn = np.exp(-cost) * widths, np.exp(-table.energy(edges, r) / thermal_energy) * widths
    errors = np.abs(np.add.reduceat((drawn - right) * cost, np.searchsorted(fine, edges[:-1])))
    return float(errors.sum() / (right.sum() + 1)), float(edges[errors.argmax()])


def attraction_ratio(
    potential: PairPotential, dimension: int, thermal_energy: ArrayLike
) -> Doubles:
    """Attraction over repulsion in the second virial coefficient: 1 at the Boyle temperature."""
    edges = np.linspace(0, potential.cutoff or 1, QUADRATURE + 1)
    if isinstance(potential, Custom):
        edges = np.union1d(edges[edges < potential.core], potential.edges)
    r = (edges[1:] + edges[:-1]) / 2
    mayer = np.expm1(-np.divide.outer(potential.energy(r), thermal_energy).T)
    mayer *= r ** (dimension - 1) * np.diff(edges) / np.diff(edges).max()
    return np.asarray(mayer.clip(0).sum(axis=-1) / (1e-12 - mayer.clip(None, 0).sum(axis=-1)))


def second_virial(potential: PairPotential, dimension: int, thermal_energy: ArrayLike) -> Doubles:
    """B₂ = −½·∫(e^(−βφ) − 1) dV."""
    if isinstance(potential, Custom):
        edges = np.union1d([0, potential.core], potential.edges)
    else:
        edges = np.union1d(np.linspace(0, potential.cutoff or 1, 10 * QUADRATURE + 1), [1])
    energy = potential.energy((edges[1:] + edges[:-1]) / 2)
    mayer = np.expm1(-np.divide.outer(energy, thermal_energy).T)
    return np.asarray(-ball_volume(dimension) / 2 * np.sum(mayer * np.diff(edges**dimension), -1))


def ball_volume(dimension: int) -> float:
    """The length, area or volume of a ball of radius 1."""
    return (2, math.pi, 4 * math.pi / 3)[dimension - 1]
