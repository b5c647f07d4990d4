"""What the particles measure alone, against the exact solution and against slow sums."""

import numpy as np
import pytest
from fluids import RODS, all_pairs_energy, replica, standard_errors, stream

from mlmc_engine import Parameters, exact
from mlmc_engine.kernels.monitor import UNWATCHED
from mlmc_engine.line.hierarchy import run_hierarchy
from mlmc_engine.line.particles import particles, structure
from mlmc_engine.line.particles.fluid import FluidTally, gaps_in_order

REPLICAS = 16
SHIFTED = Parameters("lennard-jones-shifted", 0.5, 0.4, cutoff=1.5)


def measure(parameters, seed, lanes=particles.LANES):
    source, tally = stream(seed), FluidTally(parameters)
    ring = particles.equilibrated_ring(parameters, lanes, source, UNWATCHED)
    for _ in range(12):
        particles.mix(ring, particles.ROUNDS_PER_LOOK, source)
        tally.look(ring)
    return tally.finish(ring), ring


def errors_from_exact(fluids, parameters):
    solution = exact.solve(parameters)
    samples = [[fluid["nu_inf"], fluid["beta_p"]] for fluid in fluids]
    return standard_errors(samples, [solution.nu_inf, solution.beta_p])


@pytest.mark.parametrize(
    "parameters",
    [
        Parameters("ideal-gas", 0.9),
        Parameters("hard-rods", 0.95),
        Parameters("square-well", 0.5, 0.5),
        Parameters("lennard-jones", 0.2, 0.3),
        Parameters("lennard-jones", 0.9, 2),
        Parameters("lennard-jones", 0.5, 0.5, cutoff=1.3),
        SHIFTED,
    ],
    ids=lambda parameters: f"{parameters.potential}-{parameters.density}",
)
def test_compressibility_and_pressure_are_the_exact_ones(parameters):
    fluids = [measure(parameters, seed)[0] for seed in range(REPLICAS)]
    assert errors_from_exact(fluids, parameters).max() < 4


def test_leaving_out_the_shift_fails_that_test():
    unshifted = Parameters.from_mapping(SHIFTED.to_dict() | {"potential": "lennard-jones"})
    fluids = [measure(unshifted, seed)[0] for seed in range(REPLICAS)]
    assert errors_from_exact(fluids, SHIFTED).min() > 10


def test_the_bias_of_nearest_does_not_reach_the_particles():
    dense = Parameters("hard-rods", 0.8, levels=1, neighbourhood="nearest")
    fluids = [run_hierarchy(replica(dense, number))["fluid"] for number in range(8)]
    assert errors_from_exact(fluids, dense).max() < 4


@pytest.mark.parametrize(
    "parameters", [Parameters("lj", 0.95, 100), SHIFTED, Parameters("sw", 0.7)]
)
def test_energy_and_pair_distances_match_the_sums_over_all_pairs(parameters):
    fluid, ring = measure(parameters, 0, lanes=4)
    x = np.cumsum(gaps_in_order(ring))
    assert fluid["energy"] == pytest.approx(all_pairs_energy(parameters, x, x[-1]) / len(x))
    ahead = ((x[:, None] - x) % x[-1])[~np.eye(len(x), dtype=bool)]
    pairs, _ = np.histogram(ahead, structure.R_WIDTH * np.arange(structure.R_BINS + 1))
    expected = pairs / (len(x) * parameters.density * structure.R_WIDTH)
    assert fluid["structure"]["g"] == pytest.approx(expected, rel=1e-4)


def test_rods_have_their_exact_structure():
    """The largest of 100 deviations, each from 16 samples, stays under five standard errors."""
    curves = [measure(RODS, seed)[0]["structure"] for seed in range(REPLICAS)]
    r, g = np.array(curves[0]["r"]), np.array([seen["g"] for seen in curves])
    assert not g[:, r < 1].any()
    first_shell = (r > 1) & (r < 2)
    assert standard_errors(g[:, first_shell], 2 * np.exp(1 - r[first_shell])).max() < 5
    assert standard_errors(g[:, r > 6].mean(axis=1), 1) < 4

    k = np.array(curves[0]["k"])
    gap = np.exp(-1j * k) / (1 + 1j * k)  # the transform of one gap, at βP = 1
    expected = ((1 + gap) / (1 - gap)).real
    assert standard_errors([seen["S"] for seen in curves], expected).max() < 5
