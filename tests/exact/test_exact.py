import csv
import itertools
import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.stats import poisson
from strategies import valid_in

from mlmc_engine import exact
from mlmc_engine.exact import gaps, solution
from mlmc_engine.parameters import Parameters
from mlmc_engine.parameters.potential import potential_of

ROWS = list(csv.DictReader(Path(__file__).with_name("exact-values.csv").read_text().splitlines()))
LARGEST_VOLUME = 40 * 2**29
CRYSTAL = Parameters("lennard-jones", 0.95, 0.15)


def label(parameters):
    return "-".join(str(value) for value in list(parameters.to_dict().values())[:6])


@pytest.mark.parametrize("row", ROWS, ids=lambda row: "-".join(list(row.values())[1:4]))
def test_reference_values(row):
    parameters = Parameters(
        row["potential"], row["density"], row["temperature"], cutoff=row["cutoff"]
    )
    found = exact.solve(parameters)
    columns = ["beta_p", "nu_inf", *(f"nu_V{volume:g}" for volume in parameters.volumes)]
    np.testing.assert_allclose(
        [found.beta_p, found.nu_inf, *found.nu(parameters.volumes)],
        [float(row[column]) for column in columns],
        rtol=1e-4,
        atol=3e-5,
    )
    assert float(row["C"]) == pytest.approx(found.C, rel=5e-4)


def test_published_square_well():
    """A. Santos's Wolfram demonstration, at range 1.5, T = 1 and ρ = 0.3."""

    def state(density=0.3, beta=1.0):
        return exact.solve(Parameters("square-well", density, 1 / beta))

    assert state().beta_p / 0.3 == pytest.approx(1.149, abs=5e-4)
    assert 1 / state().nu_inf == pytest.approx(1.422, abs=5e-4)

    # The excess energy is ∂/∂β of the excess free energy, ∫ (βP/ρ − 1)/ρ dρ.
    densities = 0.3 * (np.arange(10) + 0.5) / 10
    slopes = [(state(d, 1.001).beta_p - state(d, 0.999).beta_p) / 0.002 / d**2 for d in densities]
    assert 0.3 * np.mean(slopes) == pytest.approx(-0.338, abs=5e-4)


@pytest.mark.parametrize("density", [0.01, 0.437, 0.95])
def test_rods_follow_tonks(density):
    found = exact.solve(Parameters("hard-rods", density))
    assert found.beta_p == pytest.approx(density / (1 - density))
    assert found.nu_inf == pytest.approx((1 - density) ** 2)
    assert pytest.approx(density * (1 - 4 * density / 3 + density**2 / 2)) == found.C


def test_the_ideal_gas_fluctuates_alike_at_every_size():
    found = exact.solve(Parameters("ideal-gas", 0.3))
    assert (found.beta_p, found.C, *found.nu([1, LARGEST_VOLUME])) == (0.3, 0, 1, 1)


def test_an_impossible_cell_is_refused():
    with pytest.raises(ValueError, match="positive"):
        exact.solve(Parameters()).nu([2.5, 0])


@settings(max_examples=25)
@given(valid_in(1).filter(lambda state: (state.cutoff or 0) <= solution.LONGEST_CUTOFF))
def test_fluctuations_equal_the_compressibility(parameters):
    density = min(parameters.density, 0.9499)
    low, middle, high = (
        exact.solve(Parameters.from_mapping(parameters.to_dict() | {"density": density + step}))
        for step in (0, 1e-6, 2e-6)
    )
    assert middle.nu(LARGEST_VOLUME) == pytest.approx(2e-6 / (high.beta_p - low.beta_p), rel=1e-4)


@pytest.mark.parametrize(
    ("potential", "cutoff"), [("lj", 1.12), ("lj", 2.5), ("sw", 1.0001), ("sw", 1.1), ("sw", 2)]
)
def test_corners_respect_the_least_variance_of_an_integer(potential, cutoff):
    volumes = np.r_[1, 1.05, 2.5 * 2.0 ** np.arange(14), LARGEST_VOLUME]
    for density, temperature in itertools.product([0.01, 0.95], [0.15, 100]):
        nu = exact.solve(Parameters(potential, density, temperature, cutoff=cutoff)).nu(volumes)
        fraction = density * volumes % 1
        assert np.all(nu >= fraction * (1 - fraction) / (density * volumes) - 1e-4)
        if potential == "sw":  # a cell of length 1 holds one hard core or none
            assert nu[0] == pytest.approx(1 - density, abs=1e-4)


def sample_gaps(parameters, beta_p, chains, length):
    """Gaps from a plain midpoint-rule transfer matrix, which shares no code with the solver."""
    step = 0.002
    r = np.arange(0.8, parameters.cutoff, step) + step / 2
    boltzmann = (
        np.exp(-potential_of(parameters).energy(r) / parameters.temperature - beta_p * r) * step
    )
    # The last state stands for every gap beyond the cutoff.
    r = np.r_[r, parameters.cutoff]
    boltzmann = np.r_[boltzmann, math.exp(-beta_p * parameters.cutoff) / beta_p]
    second = [potential_of(parameters).energy(r[:, None] + r + side * 1e-9) for side in (-1, 1)]
    transfer = boltzmann * np.exp(-np.array(second) / parameters.temperature).mean(axis=0)
    psi = np.ones_like(r)
    for _ in range(20):
        psi = transfer @ psi / psi.sum()
    cumulative = np.cumsum(transfer * psi, axis=1)
    ladder = (cumulative / cumulative[:, -1:] + np.arange(len(r))[:, None]).ravel()

    rng = np.random.default_rng(1)
    states = [np.zeros(chains, dtype=int)]
    for _ in range(length):
        states.append(np.searchsorted(ladder, states[-1] + rng.random(chains)) % len(r))
    states = np.array(states[10:]).T
    beyond = rng.exponential(1 / beta_p, states.shape)
    return r[states] + np.where(
        states == len(r) - 1, beyond, rng.uniform(-1, 1, states.shape) * step / 2
    )


@pytest.mark.parametrize(
    "parameters",
    [
        CRYSTAL,
        Parameters("lennard-jones", 0.7, 0.15, cutoff=2.25),
        Parameters("lennard-jones-shifted", 0.6, 0.15, cutoff=1.5),
        Parameters("square-well", 0.95, 0.15, cutoff=1.1),
        Parameters("square-well", 0.3, 0.15, cutoff=2),
    ],
    ids=label,
)
@pytest.mark.slow
def test_cold_states_agree_with_counting_in_sampled_chains(parameters):
    found = exact.solve(parameters)
    positions = np.cumsum(sample_gaps(parameters, found.beta_p, chains=100, length=10_000), axis=1)
    rng = np.random.default_rng(2)
    for volume in (1, 2.5, 10, 20, 80, 640):
        estimates = []
        for chain in positions:
            starts = rng.uniform(chain[0], chain[-1] - volume, 1000)
            counts = np.searchsorted(chain, starts + volume) - np.searchsorted(chain, starts)
            mean = parameters.density * volume
            estimates.append(np.mean((counts - mean) ** 2) / mean)
        error = np.std(estimates, ddof=1) / 10
        assert np.mean(estimates) == pytest.approx(found.nu(volume), abs=4 * error + 1e-5)


@pytest.mark.parametrize(
    "parameters",
    [
        CRYSTAL,
        Parameters("lj", 0.88, 0.15, cutoff=1.12),
        Parameters("sw", 0.95, 0.15, cutoff=1.0001),
    ],
    ids=label,
)
def test_finer_grids_change_nothing_in_the_sharpest_states(parameters, monkeypatch):
    small, large = [1, 1.05, 1.13, 2, 2.24], [2.5, 5, 40, 640, 5000, LARGEST_VOLUME]
    found = exact.solve(parameters)
    monkeypatch.setattr(gaps, "SMOOTH_WAVENUMBER", 2 * gaps.SMOOTH_WAVENUMBER)
    monkeypatch.setattr(gaps, "STEP_WAVENUMBER", 4 * gaps.STEP_WAVENUMBER)
    monkeypatch.setattr(solution, "PANEL_TOLERANCE", solution.PANEL_TOLERANCE / 50)
    monkeypatch.setattr(solution, "_solve", solution._solve.__wrapped__)
    finer = exact.solve(parameters)
    assert finer is not found
    np.testing.assert_allclose(found.nu(small), finer.nu(small), atol=1e-4)
    np.testing.assert_allclose(found.nu(large), finer.nu(large), rtol=1e-5)


@pytest.mark.parametrize("potential", ["hard-rods", "ideal-gas"])
@pytest.mark.parametrize("density", [0.01, 0.5, 0.95])
def test_count_distributions_have_the_exact_moments(potential, density):
    parameters = Parameters(potential, density)
    for volume in (1, 2.5, 40, 10_000, LARGEST_VOLUME):
        mean = density * volume
        variance = mean * exact.solve(parameters).nu(volume)
        stride = max(1, int(math.sqrt(variance) / 2))
        counts = int(mean) + stride * np.arange(-40, 41)
        p = stride * exact.count_probability(parameters, volume, counts)
        assert p.min() >= 0
        assert p.sum() == pytest.approx(1, abs=1e-9)
        assert p @ (counts - mean) == pytest.approx(0, abs=1e-8 * math.sqrt(variance))
        assert p @ (counts - mean) ** 2 == pytest.approx(variance, rel=1e-6)


def test_known_count_probabilities():
    empty, *_, four = exact.count_probability(Parameters("hard-rods", 0.5), 2.5, np.arange(5))
    assert (empty, four) == (pytest.approx(0.5 * math.exp(-1.5)), 0)
    counts = np.arange(150, 250)
    ideal = exact.count_probability(Parameters("ideal-gas", 0.5), 400, counts)
    np.testing.assert_allclose(ideal, poisson.pmf(counts, 200), rtol=1e-10)
    assert exact.count_probability(Parameters("square-well"), 2.5, counts) is None


@pytest.mark.parametrize(
    ("potential", "energies"),
    [
        ("ideal-gas", [0, 0, 0, 0, 0]),
        ("hard-rods", [math.inf, 0, 0, 0, 0]),
        ("square-well", [math.inf, -1, -1, 0, 0]),
        ("lennard-jones", [math.inf, 0, -1, -0.016316891, 0]),
        ("lennard-jones-shifted", [math.inf, 0.016316891, -0.983683109, 0, 0]),
    ],
)
def test_pair_energies(potential, energies):
    distances = [0, 1, 2 ** (1 / 6), 2.5, 2.51]
    np.testing.assert_allclose(
        potential_of(Parameters(potential)).energy(distances), energies, atol=1e-9
    )
