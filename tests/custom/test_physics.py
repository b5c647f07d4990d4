"""A custom potential gives the right fluid, in its user's units."""

from dataclasses import replace

import numpy as np
import pytest

from mlmc_engine import ParameterError, Parameters, exact, run
from mlmc_engine.analysis.phase_scan import scan, without_diagram
from mlmc_engine.kernels.monitor import UNWATCHED
from mlmc_engine.parameters.potential import potential_of
from mlmc_engine.parameters.reduced import reduced
from mlmc_engine.potentials.units import UNITS
from mlmc_engine.result.export import to_json
from mlmc_engine.result.loading import load_result
from mlmc_engine.runner.tasks import perform

pytestmark = pytest.mark.slow

SIGMA, KELVIN = 3.405, 119.8  # argon
EPSILON = KELVIN * UNITS["real"].boltzmann
SHIFT = 4 * (2.5**-12 - 2.5**-6)


def argon(built_in):
    return Parameters(
        formula=f"{EPSILON}*(4*(({SIGMA}/r)^12 - ({SIGMA}/r)^6) - {SHIFT})",
        units="real",
        cutoff=2.5 * SIGMA,
        density=built_in.density / SIGMA**built_in.dimension,
        temperature=built_in.temperature * KELVIN,
        cell=built_in.cell * SIGMA,
        dimension=built_in.dimension,
        levels=built_in.levels,
    )


def assert_close(ours, theirs, unit=1.0):
    """Within four standard errors."""
    assert abs(ours.value / unit - theirs.value) < 4 * np.hypot(ours.error / unit, theirs.error)


@pytest.mark.parametrize(("dimension", "density"), [(1, 0.6), (3, 0.1)])
def test_argon_in_real_units_is_the_built_in_fluid(dimension, density):
    built_in = Parameters("ljts", density, levels=4, dimension=dimension)
    ours, theirs, volume = run(argon(built_in)), run(built_in), SIGMA**dimension
    assert np.all(np.abs(ours.nu - theirs.nu) < 4 * np.hypot(ours.nu_error, theirs.nu_error))
    assert ours.volume == pytest.approx(theirs.volume * volume)
    assert_close(ours.beta_p, theirs.beta_p, 1 / volume)
    assert_close(ours.energy, theirs.energy, EPSILON)
    assert_close(ours.compressibility, theirs.compressibility, volume / EPSILON)
    peaks = [each.structure.r[each.structure.g.argmax()] for each in (ours, theirs)]
    assert peaks[0] / SIGMA == pytest.approx(peaks[1], abs=0.06)
    data = ours.to_dict()
    assert data["descent"]["length"] / SIGMA == pytest.approx(theirs.to_dict()["descent"]["length"])
    assert load_result(to_json(data).encode()) == data


@pytest.mark.parametrize(
    ("typed", "built_in"),
    [
        ({"formula": "if(r<1.5, -1, 0)", "core": 1, "cutoff": 2.7}, "square-well"),
        ({"formula": "r<1 ? inf : -1", "cutoff": 1.5}, "square-well"),
        ({"table": ([1, 1.5], [-1, -1])}, "square-well"),
        ({"formula": "0", "core": 1, "cutoff": 2}, "hard-rods"),
        ({"formula": "4(r^-12 - r^-6)", "cutoff": 2.5}, "lennard-jones"),
        ({"formula": "0", "cutoff": 1}, "ideal-gas"),
    ],
)
def test_the_exact_curve_of_a_typed_potential_is_the_built_in_ones(typed, built_in):
    state, volumes = {"density": 0.6, "temperature": 0.7}, [1, 2.5, 10, 1000]
    ours, theirs = (exact.solve(Parameters(**state, **p)) for p in (typed, {"potential": built_in}))
    assert ours.beta_p == pytest.approx(theirs.beta_p, rel=1e-4)
    assert ours.nu(volumes) == pytest.approx(theirs.nu(volumes), rel=2e-4)


def test_the_exact_curve_is_in_the_users_units():
    built_in = Parameters("ljts", 0.5)
    ours, theirs = exact.solve(argon(built_in)), exact.solve(built_in)
    assert ours.nu(3 * SIGMA) == pytest.approx(theirs.nu(3), rel=1e-4)
    assert [ours.beta_p * SIGMA, ours.C / SIGMA] == pytest.approx([theirs.beta_p, theirs.C], 1e-3)


def test_a_typed_well_and_shoulder_match_their_exact_curve():
    fluid = Parameters(formula="if(r<1.3, -1, 0.5)", core=1, cutoff=1.8, density=0.5, levels=6)
    result = run(fluid)
    assert np.all(np.abs(result.nu - result.nu_exact) < 4.5 * result.nu_error)
    assert abs(result.beta_p.value - exact.solve(fluid).beta_p) < 4 * result.beta_p.error


def test_soft_particles_with_many_neighbours_follow_mean_field_theory():
    """Weak and dense: 1/ν∞ = 1 + ρ∫βφ and Z = 1 + ρ∫βφ/2, with corrections of order βφ/10."""
    fluid = Parameters(formula="0.1exp(-r^2)", cutoff=3, density=2, levels=6)
    result, strength = run(fluid), 2 * 0.1 * np.sqrt(np.pi)
    assert result.nu_inf.value == pytest.approx(1 / (1 + strength), abs=4 * result.nu_inf.error)
    assert result.nu_inf_particles.value == pytest.approx(1 / (1 + strength), rel=0.03)
    assert result.beta_p.value / 2 == pytest.approx(1 + strength / 2, rel=0.02)
    assert np.isnan(result.nu_exact).all()
    with pytest.raises(ParameterError, match="more than their first and second neighbours"):
        exact.solve(fluid)


def test_a_typed_square_well_has_the_built_in_pressure_and_energy_in_2d():
    state = {"dimension": 2, "density": 0.4, "temperature": 2, "levels": 1}
    typed = Parameters(formula="-(r<1.5) + 1e-3(r>1.9)", core=1, cutoff=2, **state)
    ours, theirs = (
        perform(fluid, "replica-1", UNWATCHED)["fluid"]
        for fluid in (typed, Parameters("square-well", **state))
    )
    # One replica's errors are 0.4% and 0.05%. Without the well's edge, βP would double.
    assert ours["beta_p"] == pytest.approx(theirs["beta_p"], rel=0.025)
    assert ours["energy"] == pytest.approx(theirs["energy"], rel=0.005)


@pytest.mark.parametrize("dimension", [1, 3])
def test_a_collapse_during_the_run_is_named(dimension):
    sticky = Parameters(formula="-1", core=0.01, cutoff=1, dimension=dimension, temperature=0.5)
    with pytest.raises(ParameterError, match=r"collapsed.*wider core"):
        perform(sticky, "replica-0", UNWATCHED)


def test_limits_and_defaults_follow_the_potential():
    fluid = argon(Parameters("ljts", dimension=3))
    usual = Parameters(formula=fluid.formula, cutoff=fluid.cutoff, units="real", dimension=3)
    assert (usual.temperature, usual.density, usual.cell) == (300, 0.006, 8)
    for change, said in (
        ({"density": 0.8}, "Å⁻³, at which its cores are packed"),
        ({"temperature": 10}, r"from 17 to \d+ K"),
        ({"temperature": 1}, r"the thinner it is.* from 5.6 to \d+ K"),  # at any density
        ({"cell": 1}, "Å for this fluid"),
        ({"cutoff": 60, "density": 0.02}, "shorter cutoff"),
    ):
        with pytest.raises(ParameterError, match=said):
            replace(usual, **change)


def test_the_engine_sees_the_same_boltzmann_factor():
    fluid = argon(Parameters("ljts", 0.7, 0.8, dimension=2))
    state, r = reduced(fluid), np.linspace(3.1, 9, 50)
    seen = potential_of(state).energy(r / state.length) / state.temperature
    assert seen == pytest.approx(potential_of(fluid).energy(r) / fluid.thermal_energy)


def test_a_scan_starts_where_the_built_in_one_does():
    built_in = Parameters("ljts", dimension=3)
    ours, theirs = next(scan(argon(built_in))), next(scan(built_in))
    assert ours.temperature / KELVIN == pytest.approx(theirs.temperature, rel=0.04)
    assert ours.density * SIGMA**3 == pytest.approx(theirs.density, rel=0.15)
    assert "attraction" in without_diagram(Parameters(formula="1/r^12", cutoff=2, dimension=3))


@pytest.mark.parametrize(
    "values",
    [
        {"potential": "custom"},
        {"formula": "1/r"},
        {"formula": "1/r", "cutoff": 2, "table": "1 1\n2 0\n"},
        {"formula": "1/r", "cutoff": 2, "potential": "hard-rods"},
        {"units": "real"},
        {"core": 1},
    ],
)
def test_parameters_that_do_not_go_together_are_refused(values):
    with pytest.raises(ParameterError, match=r"needs|not both|belongs to a custom"):
        Parameters(**values)


def test_argon_boils_at_the_published_densities():
    """Those of Vrabec and others, to about four times the error of four replicas."""
    fluid = argon(Parameters("ljts", 0.32, 0.9, dimension=3))
    found = [perform(fluid, f"replica-{number}", UNWATCHED)["flow"] for number in range(4)]
    gas, liquid = np.mean([flow["densities"] for flow in found], axis=0) * SIGMA**3
    assert (gas, liquid) == (pytest.approx(0.044, abs=0.005), pytest.approx(0.663, abs=0.012))
