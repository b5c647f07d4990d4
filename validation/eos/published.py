"""Equations of state at `standard` effort, against published, exact and simulated values."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from mlmc_engine import Parameters, exact
from mlmc_engine.result.result import Mean
from validation.eos.surfaces import ORDINARY, shifted_surface, surface_of
from validation.report import Section, shown, table, verdict
from validation.space.references import measured, reference
from validation.space.states import label

WITH_TAIL = Parameters("lennard-jones", dimension=3, cutoff=3)
# NIST's Standard Reference Simulation Website: by T, the gas, the liquid and the pressure.
COEXISTENCE = {
    0.7: (0.0019956, 0.84341, 0.0013693),
    1.0: (0.029556, 0.70094, 0.02495),
    1.2: (0.1003, 0.56329, 0.07721),
}
NEAR_THE_TOP = 1.2
# Thol and others (2016), for the whole potential: by ρ and T, the QUANTITIES.
WHOLE = {
    (0.2, 2.5): (0.9447, -1.2324, -0.1502, 0.124, 1.022),
    (0.5, 2.0): (1.0752, -3.1525, -0.2782, 0.311, 0.405),
    (0.8, 1.5): (2.7331, -5.1230, 0.9433, 0.777, 0.0658),
}


class Limit(NamedTuple):
    most: float
    relative: bool = False


QUANTITIES = {
    "z": ("Z", Limit(0.02)),
    "energy": ("energy", Limit(0.02)),
    "mu_excess": ("βμ", Limit(0.03)),
    "heat_capacity": ("C_v", Limit(0.1, relative=True)),
    "nu_inf": ("ν∞", Limit(0.02, relative=True)),
}
ONE_PERCENT, FIVE_PERCENT = Limit(0.01, relative=True), Limit(0.05, relative=True)


class Check(NamedTuple):
    state: str
    quantity: str
    found: Mean
    wanted: float
    limit: Limit


def agreement() -> Section:
    rows, passed = [], True
    for state, quantity, found, wanted, limit in (*_with_tail(), *_shifted(), *_solved()):
        value = measured(*found)
        miss = value.value / wanted - 1 if limit.relative else value.value - wanted
        passed &= (met := abs(miss) <= limit.most)
        texts = (
            (f"{miss:+.2%}", f"{limit.most:.0%}")
            if limit.relative
            else (f"{miss:+.4f}", limit.most)
        )
        rows.append(
            shown(state, quantity, value, f"{wanted:.5g}", texts[0], f"{texts[1]}: {verdict(met)}")
        )
    header = ["State", "Quantity", "Surface", "Reference", "Deviation", "Allowed"]
    return Section(table(header, rows), passed)


def _with_tail() -> Iterator[Check]:
    temperatures = (*COEXISTENCE, *(temperature for _, temperature in WHOLE))
    eos = surface_of(WITH_TAIL, temperature=temperatures, tail=True)
    for temperature, published in COEXISTENCE.items():
        tie, name = eos.coexistence(temperature), f"LJ with its tail, T = {temperature:g}"
        assert tie
        limits: Sequence[Limit] = FIVE_PERCENT, Limit(0.005), FIVE_PERCENT
        limits = [Limit(0.015)] * 2 if temperature == NEAR_THE_TOP else limits
        for parts in zip(("gas", "liquid", "pressure"), tie[1:], published, limits, strict=False):
            yield Check(name, *parts)
    for (density, temperature), values in WHOLE.items():
        state, name = eos.at(density, temperature), f"ρ = {density:g}, T = {temperature:g}"
        for (key, (symbol, limit)), wanted in zip(QUANTITIES.items(), values, strict=True):
            yield Check(f"LJ with its tail, {name}", symbol, getattr(state, key), wanted, limit)


def _shifted() -> Iterator[Check]:
    for dimension, states in ORDINARY.items():
        eos = shifted_surface(dimension)
        for state in states:
            found, known = eos.at(state.density, state.temperature), reference(state)
            yield Check(
                label(state), "ν∞", found.nu_inf, known.nu_inf.value, QUANTITIES["nu_inf"][1]
            )
            if known.beta_p:
                z = known.beta_p.value / state.density
                yield Check(label(state), "Z", found.z, z, Limit(0.01))


def _solved() -> Iterator[Check]:
    """For each fluid and quantity, the state that is furthest off."""
    for fluid, densities, temperatures in (
        (Parameters("hard-disks"), (0.1, 0.3, 0.5, 0.7, 0.8), (1.0,)),
        (Parameters("hard-spheres"), (0.1, 0.3, 0.5, 0.7, 0.85), (1.0,)),
        (Parameters("lennard-jones"), (0.05, 0.3, 0.6, 0.8), (0.5, 1.0, 2.0)),
    ):
        eos, checks = surface_of(fluid, densities, temperatures), []
        for density, temperature in product(densities, temperatures):
            state = replace(fluid, density=density, temperature=temperature)
            found, known = (
                eos.at(density, temperature),
                exact.published_values(state) or exact.solve(state),
            )
            checks.append(Check(label(state), "Z", found.z, known.beta_p / density, ONE_PERCENT))
            checks.append(Check(label(state), "ν∞", found.nu_inf, known.nu_inf, ONE_PERCENT))
        for own in checks[::2], checks[1::2]:
            yield max(own, key=lambda each: abs(measured(*each.found).value / each.wanted - 1))
