"""The fit and what is read off it, against a made-up fluid."""

import made_up_isochores as made_up
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mlmc_engine import ParameterError

STATES = [(0.002, 0.8), (0.8, 0.8), (0.05, 1.2), (0.6, 1.2), (0.3, 1.6), (0.9, 2.0), (0.15, 2.1)]


def misses(eos):
    """In errors, as [state, quantity]."""
    rows = []
    for state in STATES:
        found, exact = eos.at(*state), made_up.exact(*state)
        rows.append([(getattr(found, k).value - exact[k]) / getattr(found, k).error for k in exact])
    return np.array(rows)


def test_every_quantity_is_right_within_a_sharp_error(eos):
    assert np.abs(misses(eos)).max() < 4
    for state in (eos.at(*each) for each in STATES):
        assert state.z.error < 0.005 and state.nu_inf.error < 0.02 * state.nu_inf.value


@pytest.mark.slow
def test_errors_match_the_scatter_between_seeds():
    spread = np.sqrt(np.mean([misses(made_up.fitted(seed)) ** 2 for seed in range(1, 5)]))
    assert 0.6 < spread < 1.3


@pytest.mark.parametrize("temperature", [0.7, 0.85, 1.0])
def test_the_binodal_is_maxwells(eos, temperature):
    found = eos.coexistence(temperature)
    gas, liquid = made_up.binodal(temperature, [found.gas.value, found.liquid.value])
    pressure = gas * temperature * made_up.z(gas, temperature)
    for (value, error), exact in zip(found[1:], (gas, liquid, pressure), strict=True):
        assert abs(value - exact) < 4 * error < 0.04 * exact


def test_two_phases_have_the_vapour_pressure_and_the_lever_rules_energy(eos):
    tie, mixed = eos.coexistence(0.8), eos.at(0.3, 0.8)
    gas, liquid = eos.at(tie.gas.value * 0.99999, 0.8), eos.at(tie.liquid.value * 1.00001, 0.8)
    share = (1 / tie.gas.value - 1 / 0.3) / (1 / tie.gas.value - 1 / tie.liquid.value)
    assert (mixed.phase, mixed.nu_inf.value, mixed.pressure) == ("two-phase", None, tie.pressure)
    lever = gas.energy.value + share * (liquid.energy.value - gas.energy.value)
    assert mixed.energy.value == pytest.approx(lever, abs=1e-3)
    mu = [state.mu_excess.value + np.log(state.density.value) for state in (gas, mixed, liquid)]
    assert np.ptp(mu) < 1e-3


def test_droplets_inside_the_binodal_do_not_bend_the_surface(eos):
    def droplets(node, density, temperature):
        tie = temperature < 1 and eos.coexistence(temperature)
        if tie and tie.gas.value + 0.03 < density < tie.liquid.value - 0.1:
            node["z"][0] = 0.3 * (node["z"][0] + 1) - 1
            node["energy"][0] -= 0.5

    assert np.abs(misses(made_up.fitted(spoil=droplets))).max() < 4


def test_the_critical_region_is_marked_and_has_no_numbers(eos):
    for temperature in made_up.CRITICAL_TEMPERATURE * np.array([0.99, 1, 1.03]):
        state = eos.at(0.25, temperature)
        assert state.phase == "near-critical" and state.density.value == 0.25
        assert {quantity.value for quantity in state[3:]} == {None}
    assert eos.coexistence(1.08).gas.value is None and eos.coexistence(1.3) is None


@settings(max_examples=25)
@given(st.floats(1e-6, 0.94), st.floats(0.65, 2.15))
def test_the_pressure_leads_back_to_the_density_and_obeys_gibbs_duhem(eos, density, temperature):
    here, denser = (eos.at(density * factor, temperature) for factor in (1, 1 + 1e-6))
    if here.phase == denser.phase == "one-phase":
        rise = (denser.pressure.value - here.pressure.value) / temperature
        gain = denser.mu_excess.value - here.mu_excess.value + np.log1p(1e-6)
        assert rise == pytest.approx(density * gain, rel=1e-3)
        assert rise * here.nu_inf.value == pytest.approx(density * 1e-6, rel=1e-3)
        tie = eos.coexistence(temperature)
        if not tie or (tie.gas.value and abs(here.pressure.value / tie.pressure.value - 1) > 0.1):
            back = eos.at_pressure(here.pressure.value, temperature)
            assert back.density.value == pytest.approx(density)


def test_a_patch_that_no_smooth_surface_fits_is_left_off_with_a_warning():
    rng = np.random.default_rng(0)

    def stuck(node, density, temperature):
        if density > 0.7 and 1.3 < temperature < 1.9:
            node["z"][0] += 0.2 * rng.normal()

    eos = made_up.fitted(spoil=stuck)
    assert "poorly" in " ".join(eos.warnings) and eos.at(0.3, 1.6).phase == "one-phase"
    with pytest.raises(ParameterError, match="poorly"):
        eos.at(0.85, 1.6)


def test_a_frozen_corner_is_left_off_with_a_warning():
    def freezing(node, density, temperature):
        node["order"] = {"main_peak": 2.95 * density / (0.25 + 0.6 * temperature), "bragg": 0.5}

    eos = made_up.fitted(spoil=freezing, density=[0.5, 0.9], temperature=[0.9, 1.5])
    assert [state.phase for state in eos.states] == ["two-phase", None, "one-phase", "one-phase"]
    assert "ρ = 0.9, T = 0.9 is off the map. The fluid is frozen" in eos.warnings[0]
    assert "freezes at the dense end" in eos.warnings[1]
    with pytest.raises(ParameterError, match="No fluid has that pressure: it freezes near P = "):
        eos.at_pressure(50, 0.9)
    with pytest.raises(ParameterError, match="condense to a solid"):
        eos.coexistence(0.65)


@pytest.mark.parametrize(
    ("read", "words"),
    [
        (lambda eos: eos.at(0.99, 2), "range ends at ρ = 0.95"),
        (lambda eos: eos.at(0.5, 5), r"range is T = 0\.647 to 2\.16"),
        (lambda eos: eos.at(-1, 2), "out of range"),
        (lambda eos: eos.at_pressure(1000, 2), "densest fluid of the range has P = "),
        (lambda eos: eos.at_pressure(-1, 2), "no stable fluid has a pressure of 0 or less"),
        (lambda eos: eos.at_pressure(eos.coexistence(0.8).pressure.value, 0.8), "gas or liquid"),
    ],
)
def test_nothing_is_extrapolated(eos, read, words):
    with pytest.raises(ParameterError, match=words):
        read(eos)
