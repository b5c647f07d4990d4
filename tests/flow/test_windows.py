"""Open cells of particles, and what an isotherm says about the phases."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mlmc_engine import Parameters, exact
from mlmc_engine.kernels.randomness import new_stream
from mlmc_engine.measurement.distributions import Histogram, merge
from mlmc_engine.space.flow.ensemble import ensemble
from mlmc_engine.space.flow.isotherm import Isotherm, of_lattice, of_particles
from mlmc_engine.space.flow.particles.open_cell import STRAY, OpenCell
from mlmc_engine.space.particles.interaction import interaction


def scanned(state, length, densities, rounds):
    stream = new_stream(np.random.default_rng(1))
    cell, readings, mu = OpenCell(length, state.dimension, interaction(state), stream), [], -3
    for density in densities:
        for number in (10, 10, 10, rounds):
            reading = cell.trade(density * cell.volume, mu, number)
            mu = reading.mu
        readings.append((reading.number, reading.activity))
    return of_particles(*np.transpose(readings), cell.volume, STRAY)


def test_a_few_ideal_particles_in_windows_add_up_to_poissons_law():
    isotherm = scanned(Parameters("ideal-gas", dimension=2), 8, np.linspace(0.01, 0.3, 8), 1500)
    mu = isotherm.mu_for(0.08)
    assert mu == pytest.approx(np.log(0.08), abs=0.01)
    assert isotherm.variance(mu) * isotherm.volume / 0.08 == pytest.approx(1, rel=0.02)


def test_windows_give_the_compressibility_of_hard_spheres():
    state = Parameters("hard-spheres", 0.25)
    isotherm = scanned(state, 7, np.linspace(0.15, 0.35, 7), 400)
    assert ensemble(isotherm, 0.25).nu == pytest.approx(exact.published_values(state).nu_inf, 0.03)


def double_well(barrier, tilt=0.0, volume=1000.0):
    """Its minima are at 0.1 and 0.6."""
    density = np.linspace(0.01, 0.69, 2000)
    cost = barrier * (((density - 0.35) / 0.25) ** 2 - 1) ** 2 + tilt * volume * density
    return Isotherm(density, cost, volume)


@given(st.floats(40, 400), st.floats(-5, 5))
def test_the_dome_of_a_double_well_does_not_depend_on_the_origin_of_mu(barrier, tilt):
    dome = double_well(barrier, tilt).dome()
    assert (dome.gas, dome.liquid, dome.divide) == pytest.approx((0.1, 0.6, 0.35), abs=0.002)
    assert (dome.barrier, dome.mu) == pytest.approx((barrier, tilt), rel=1e-3, abs=1e-3)


@given(st.floats(0, 200), st.floats(0.06, 0.64))
def test_an_ensemble_has_the_density_that_was_asked_for(barrier, density):
    seen = ensemble(double_well(barrier + 1), density)
    assert np.sum(seen.chances * seen.isotherm.density) == pytest.approx(density, abs=1e-6)
    windows = seen.windows()
    assert np.all(np.diff(windows) > 0) and windows[0] < density < windows[-1]
    assert seen.weights(windows * 1000).sum() == pytest.approx(1)


def test_only_a_high_barrier_around_the_density_is_two_phases():
    assert ensemble(double_well(100), 0.12).split
    assert not ensemble(double_well(100), 0.08).split
    assert not ensemble(double_well(4), 0.35).split


def test_a_wider_cell_whose_phases_have_moved_does_not_follow():
    finer, wider = ensemble(double_well(8), 0.35), double_well(20)
    assert ensemble(wider, 0.35).follows(finer)
    assert not ensemble(Isotherm(0.3 + wider.density / 2, wider.cost, 1000), 0.4).follows(finer)
    assert not ensemble(wider, 0.35).follows(ensemble(double_well(0.1), 0.35))


def test_windows_on_a_straight_isotherm_give_its_variance():
    number = np.linspace(700, 1300, 16)
    isotherm = of_lattice(number, (number - 1000) / 50**2, 2000)
    assert isotherm.dome() is None
    assert ensemble(isotherm, 0.5).nu == pytest.approx(50**2 / 1000, rel=1e-3)


histograms = st.builds(
    Histogram,
    width=st.sampled_from([1, 2, 3, 7, 64, 2**70]),
    start=st.integers(-20, 20),
    counts=st.lists(st.integers(1, 1000), min_size=1, max_size=20),
)


@given(st.lists(histograms, min_size=1, max_size=4))
def test_histograms_of_any_widths_merge_without_losing_or_moving_samples(parts):
    def total(h):
        return sum((h["start"] + i + 0.5) * h["width"] * n for i, n in enumerate(h["counts"]))

    merged = merge(parts)
    samples = sum(merged["counts"])
    assert samples == sum(sum(part["counts"]) for part in parts)
    assert abs(total(merged) - sum(map(total, parts))) <= samples * merged["width"]
