"""The systems of units that a custom potential may be in, under the names that MD programs use."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

JOULES_PER_KELVIN = 1.380649e-23
PASCALS = {"atm": 101325.0, "bar": 1e5}

Quantity = Literal[
    "length",
    "wavenumber",
    "volume",
    "density",
    "energy",
    "temperature",
    "compressibility",
    "pressure",
]


class Units(NamedTuple):
    length: str
    energy: str
    boltzmann: float  # k_B, in that energy per unit of temperature
    metres: float | None  # in that length
    pressure: str = ""  # in 3D; elsewhere it is the energy per length or area

    def label(self, quantity: Quantity, dimension: int = 1) -> str:
        """Empty in reduced units."""
        volume = self.length + ("", "²", "³")[dimension - 1]
        energy = f"({self.energy})" if "/" in self.energy else self.energy
        labels = {
            "length": self.length,
            "wavenumber": f"{self.length}⁻¹",
            "volume": volume,
            "density": f"{self.length}⁻{'¹²³'[dimension - 1]}",
            "energy": self.energy,
            "temperature": "K",
            "compressibility": f"{volume}/{energy}",
            "pressure": self.pressure if dimension == 3 else f"{energy}/{volume}",
        }
        return labels[quantity] if self.metres else ""

    def after(self, quantity: Quantity, dimension: int = 1) -> str:
        """What follows a number: a space and the label, or nothing."""
        return f" {self.label(quantity, dimension)}".rstrip()

    @property
    def gigapascals(self) -> float | None:
        """In one unit of energy per volume, in 3D."""
        return self.metres and JOULES_PER_KELVIN / self.boltzmann / self.metres**3 / 1e9

    def pressure_factor(self, dimension: int) -> float:
        """One unit of energy per volume, as a pressure."""
        if dimension == 3 and self.gigapascals:
            return 1e9 * self.gigapascals / PASCALS[self.pressure]
        return 1.0


UNITS: Mapping[str, Units] = {
    "reduced": Units("", "", 1.0, None),
    "real": Units("Å", "kcal/mol", 1.98720425864e-3, 1e-10, "atm"),
    "metal": Units("Å", "eV", 8.617333262e-5, 1e-10, "bar"),
    "gromacs": Units("nm", "kJ/mol", 8.314462618e-3, 1e-9, "bar"),
}
