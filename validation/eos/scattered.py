"""Anywhere in its range, a surface must agree with a direct run, or say that it does not know."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from mlmc_engine import EquationOfState, ParameterError, Parameters, run
from mlmc_engine.parameters.eos import state_of
from mlmc_engine.result.eos.eos import State
from mlmc_engine.result.result import Mean
from validation.eos.surfaces import EFFORT, shifted_surface, surface_of
from validation.report import Section, checklist, shown, table, verdict
from validation.space.references import CRITICAL, gap, measured, reference
from validation.space.states import NEAR_CRITICAL, NEAR_CRITICAL_2D, label

DRAW_SEED, STATES_A_FLUID = 2718, 10
ERROR_BARS, AT_LEAST = 2.5, 36  # combined errors; and the states that must be within them
THINNEST = 0.02  # of the states that are drawn
NEAR_CRITICAL_LIMIT = 0.1
OWN_CRITICAL_2D = 0.451  # from the `diagrams` section; it is below the published value
MORSE = Parameters(formula="exp(-12(r-1)) - 2exp(-6(r-1))", cutoff=2.5, dimension=2)
WELL = Parameters("square-well", dimension=3)


def against_runs() -> Section:
    surfaces = {
        "2D shifted LJ": shifted_surface(2),
        "3D shifted LJ": shifted_surface(3),
        "3D square well": surface_of(WELL),
        "2D Morse formula": surface_of(MORSE),
    }
    rng, rows, agreed, marked = np.random.default_rng(DRAW_SEED), [], 0, 0
    for name, eos in surfaces.items():
        for state in _drawn(eos, rng):
            found = _read(eos, state.density, state.temperature)
            where = name, f"{state.density:g}", f"{state.temperature:g}"
            if found is None or found.phase == "near-critical":
                rows.append(shown(*where, found.phase if found else "off the map", *[""] * 4))
                marked += 1
                continue
            own_verdict, misses = _misses(found, state)
            worst = max((abs(miss) for miss in misses if miss is not None), default=math.inf)
            agreed += own_verdict == found.phase and worst <= ERROR_BARS
            texts = ["" if miss is None else f"{miss:+.1f}" for miss in misses]
            rows.append(shown(*where, found.phase, own_verdict, *texts))
    passed = agreed + marked >= AT_LEAST
    summary = (
        f"Of {len(rows)} states, {agreed} agree within {ERROR_BARS} combined errors and {marked} "
        f"are marked. The target is {AT_LEAST} of the two together: {verdict(passed)}."
    )
    header = ["Fluid", "ρ", "T", "Surface", "Run", "ν∞", "Z", "Energy"]
    return Section(f"{summary}\n\n{table(header, rows)}", passed)


def critical_region() -> Section:
    checks = []
    for state in NEAR_CRITICAL_2D, NEAR_CRITICAL:
        eos = shifted_surface(state.dimension)
        found = eos.at(state.density, state.temperature)
        text, met = "marked", found.phase == "near-critical"
        if not met:
            miss = gap(measured(*found.nu_inf), reference(state).nu_inf)
            text, met = f"ν∞ is off by {miss}", abs(miss.size) <= NEAR_CRITICAL_LIMIT
        checks.append((label(state), text, f"marked, or within {NEAR_CRITICAL_LIMIT:.0%}", met))
        critical = OWN_CRITICAL_2D if state.dimension == 2 else CRITICAL[3][1]
        grid = list(product(np.linspace(0.02, 0.7, 35), critical * np.linspace(1, 1.3, 31)))
        split = sum(
            (each := _read(eos, *at)) is not None and each.phase == "two-phase" for at in grid
        )
        name = f"{state.dimension}D states from T = {critical:g} up that are called two-phase"
        checks.append((name, f"{split} of {len(grid)}", "none", not split))
    return checklist(checks)


def _drawn(eos: EquationOfState, rng: np.random.Generator) -> Iterator[Parameters]:
    """Evenly in ρ and ln T, over the whole range."""
    span = eos.to_dict()["range"]
    assert span
    for _ in range(STATES_A_FLUID):
        density = rng.uniform(THINNEST, span["density"][1])
        temperature = math.exp(rng.uniform(*np.log(span["temperature"])))
        state = state_of(eos.parameters, round(density, 3), round(temperature, 3))
        assert state
        yield replace(state, effort=EFFORT)


def _read(eos: EquationOfState, density: float, temperature: float) -> State | None:
    try:
        return eos.at(density, temperature)
    except ParameterError:
        return None


def _misses(found: State, state: Parameters) -> tuple[str, list[float | None]]:
    """The run's verdict, and the surface less the run in ν∞, Z and the energy, in errors."""
    result = run(state)
    nu = result.nu_inf_particles if result.nu_inf_particles.value else result.nu_inf
    z = Mean(*(each and each / state.density for each in result.beta_p))
    pairs = (found.nu_inf, Mean(nu.value, nu.error)), (found.z, z), (found.energy, result.energy)
    return result.phase.state, [_in_errors(*pair) for pair in pairs]


def _in_errors(ours: Mean, theirs: Mean) -> float | None:
    if ours.value is None or theirs.value is None:
        return None
    return (ours.value - theirs.value) / math.hypot(ours.error or 0, theirs.error or 0)
