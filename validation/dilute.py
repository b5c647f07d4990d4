"""Dilute gases, against the virial series and, in 1D, the exact solution."""

from typing import Any

import numpy as np

from mlmc_engine import Parameters, exact, run
from mlmc_engine.parameters.potential import potential_of
from mlmc_engine.potentials.integrals import second_virial
from validation.report import Section, shown, table, verdict

MOST_ERRORS = 3.5
STEP = 1e-4  # of the temperature, for the slope of B₂
R = np.linspace(2.5, 10, 751)  # in Å
ARGON = {"units": "real", "dimension": 3, "density": 2.446e-5, "temperature": 300}
MORSE = {"formula": "10*(exp(-12(r-1)) - 2exp(-6(r-1)))", "cutoff": 2.2, "temperature": 1}
GASES: dict[str, dict[str, Any]] = {
    "Argon, 1 atm, 300 K, formula": ARGON
    | {"formula": "0.952*((3.405/r)^12 - (3.405/r)^6)", "cutoff": 10},
    "Argon, 1 atm, 300 K, table": ARGON
    | {"table": (R, 0.952 * ((3.405 / R) ** 12 - (3.405 / R) ** 6))},
    "3D LJ, ρ = 0.001, T = 1": {"dimension": 3, "density": 0.001, "temperature": 1},
    "2D LJ, ρ = 0.001, T = 1": {"dimension": 2, "density": 0.001},
    "Hard spheres, ρ = 0.001": {"potential": "hard-spheres", "density": 0.001},
    "3D LJ, ρ = 10⁻⁶, T = 0.13": {"dimension": 3, "density": 1e-6, "temperature": 0.13},
    "1D LJ, ρ = 0.001, T = 1": {"density": 0.001},
    "1D Morse, 10 k_BT deep, ρ = 10⁻⁴": MORSE | {"density": 1e-4},
}


def gases() -> Section:
    rows, passed = [], True
    for name, values in GASES.items():
        result = run(state := Parameters.from_mapping(values))
        found = np.array([result.beta_p, result.nu_inf[:2], result.energy], float)
        found[0] /= state.density
        gaps = [
            None if known is None or not error else abs(value - known) / error
            for (value, error), known in zip(found, _known(state), strict=True)
        ]
        cells = [
            "" if gap is None else f"{value:.5g} ± {error:.1g} ({gap:.1f})"
            for (value, error), gap in zip(found, gaps, strict=True)
        ]
        passed &= (met := max(gap or 0 for gap in gaps) < MOST_ERRORS)
        rows.append(shown(name, *cells, result.phase.state, verdict(met)))
    header = ["Gas", "Z", "ν∞", "Energy", "Verdict", f"Within {MOST_ERRORS} errors"]
    return Section(table(header, rows), passed)


def _known(state: Parameters) -> tuple[float, float, float | None]:
    """Z, ν∞ and the energy. The exact solution has no energy."""
    if state.dimension == 1:
        solution = exact.solve(state)
        return solution.beta_p / state.density, solution.nu_inf, None
    thermal = state.thermal_energy * np.array([1 - STEP, 1, 1 + STEP])
    colder, here, warmer = state.density * second_virial(
        potential_of(state), state.dimension, thermal
    )
    return 1 + here, 1 / (1 + 2 * here), -thermal[1] * (warmer - colder) / (2 * STEP)
