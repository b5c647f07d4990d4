"""The pair potential φ(r) of a fluid. The built-in ones have σ = ε = 1."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mlmc_engine.kernels.arrays import Doubles
from mlmc_engine.potentials.shape import Shape

SHIFTED = ("lennard-jones-shifted", "wca")


@dataclass(frozen=True)
class BuiltIn:
    """Hard cores and the ideal gas have no cutoff. `wca` is Lennard-Jones, shifted at its well."""

    name: str
    cutoff: float | None

    def energy(self, r: ArrayLike) -> Doubles:
        """φ at each distance; infinite inside a hard core."""
        distance = np.abs(np.asarray(r, dtype=np.float64))
        if self.name == "ideal-gas":
            return np.zeros_like(distance)
        if self.cutoff is None:
            return np.where(distance < 1, np.inf, 0.0)
        if self.name == "square-well":
            uncut = np.where(distance < 1, np.inf, -1.0)
        else:
            uncut = lennard_jones(distance) - energy_shift(self.name, self.cutoff)
        return np.where(distance <= self.cutoff, uncut, 0.0)


@dataclass(frozen=True)
class Custom:
    """A user's formula or table, rescaled so that `length` and `unit_energy` of theirs are 1."""

    shape: Shape
    core: float
    cutoff: float
    length: float = 1.0
    unit_energy: float = 1.0

    @property
    def edges(self) -> Doubles:
        """Of intervals from the core to the cutoff, within each of which φ changes little."""
        return np.unique(np.clip(self.shape.edges / self.length, self.core, self.cutoff))

    def energy(self, r: ArrayLike) -> Doubles:
        """φ at each distance; infinite inside the core."""
        distance = np.abs(np.asarray(r, dtype=np.float64))
        uncut = self.shape.inside(distance * self.length) / self.unit_energy
        return np.where(distance < self.core, np.inf, np.where(distance <= self.cutoff, uncut, 0.0))


PairPotential = BuiltIn | Custom


def lennard_jones(r: Doubles) -> Doubles:
    """The Lennard-Jones energy without a cutoff."""
    with np.errstate(divide="ignore", over="ignore"):
        sixth = r**-6.0
        return 4 * sixth * (sixth - 1)


def energy_shift(name: str, cutoff: float) -> float:
    """What is taken off the Lennard-Jones energy inside the cutoff."""
    return float(lennard_jones(np.array(cutoff))) if name in SHIFTED else 0.0
