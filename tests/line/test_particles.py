import numpy as np
import pytest
from fluids import RODS, all_pairs_energy, seeds, standard_errors, states, stream
from hypothesis import given, settings

from mlmc_engine import Parameters, exact
from mlmc_engine.kernels.monitor import UNWATCHED
from mlmc_engine.line.particles import particles
from mlmc_engine.line.particles.compatible import cell_walls, confine, nudge
from mlmc_engine.line.particles.fluid import gaps_in_order
from mlmc_engine.line.particles.interaction import MAX_REACH, interaction

WELL = Parameters(potential="square-well", density=0.3, temperature=1, cutoff=1.5)
WELL_ENERGY = -0.338  # per particle, from Santos's exact solution
MOVES = {
    "one particle": lambda ring, source: particles.sweep(ring, 2.0, 30, source),
    "stretch": lambda ring, source: particles.mix(ring, 30, source),
}


def well_energies(move, beta=None):
    source = stream()
    ring = particles.equilibrated_ring(WELL, particles.LANES, source, UNWATCHED)
    if beta is not None:
        ring = ring._replace(model=ring.model._replace(beta=np.float32(beta)))
    energies = []
    for _ in range(31):
        MOVES[move](ring, source)
        energies.append(-np.mean(ring.gaps <= WELL.cutoff))
    return energies[1:]


@given(states, seeds)
@settings(max_examples=30)
def test_moves_conserve_length_and_particles_and_never_overlap(parameters, seed):
    ring, source = particles.new_ring(parameters, lanes=8), stream(seed)
    for move in MOVES.values():
        move(ring, source)
    assert ring.gaps.min() >= ring.model.core
    assert gaps_in_order(ring).sum() == pytest.approx(ring.length, rel=1e-5)
    counts = np.zeros(10, np.int64)
    particles.count(ring, ring.length / 10 * (1 + 1e-9), counts, source)
    assert counts.sum() == len(ring.gaps)


@pytest.mark.parametrize("move", MOVES)
def test_free_gaps_of_rods_are_exponential(move):
    ring, source, shares = particles.new_ring(RODS), stream(), []
    edges = np.array([0.1, 0.5, 1, 2, 4])
    for _ in range(60):
        MOVES[move](ring, source)
        shares.append(np.mean(ring.gaps[:, None] - 1 > edges, axis=0))
    assert standard_errors(shares[30:], np.exp(-edges)).max() < 4


@pytest.mark.parametrize("move", MOVES)
def test_the_well_has_its_published_energy(move):
    assert standard_errors(well_energies(move), WELL_ENERGY) < 4


@pytest.mark.parametrize("beta", [0.0, 0.9], ids=["accept everything", "accept too much"])
def test_a_broken_acceptance_rule_fails_that_test(beta):
    assert standard_errors(well_energies("stretch", beta), WELL_ENERGY) > 10


def test_cold_lennard_jones_feels_its_second_neighbours():
    """Leaving them out would put this ν off by 4%, about twenty standard errors."""
    cold, source = Parameters(density=0.2, temperature=0.3), stream()
    ring = particles.equilibrated_ring(cold, particles.LANES, source, UNWATCHED)
    nu = [particles.snapshots(ring, 20.0, 1000, 200, source).var() / 4 for _ in range(16)]
    solution = exact.solve(cold)
    expected = solution.nu(np.array([20.0]))[0] - solution.nu_inf * 20 / ring.length
    assert standard_errors(nu, expected) < 4
    assert standard_errors(nu, 0.96 * expected) > 8


@pytest.mark.parametrize(
    "state",
    [
        {"density": 0.5, "temperature": 0.5},
        {"density": 0.95, "temperature": 100},
        {"density": 0.8, "temperature": 2, "cutoff": 1.12},
        {"potential": "lennard-jones-shifted", "density": 0.6, "cutoff": 1.5},
        {"potential": "square-well", "density": 0.7, "cutoff": 2},
    ],
)
def test_energy_changes_add_up_to_the_sum_over_all_pairs(state):
    parameters, number = Parameters(**state), 60
    length = number / parameters.density
    start = (np.arange(number) + 0.5) / parameters.density
    system = confine(start, cell_walls(1, length), length, interaction(parameters), 4)
    history = np.zeros((300, 2, 4))
    nudge(system, history, stream())
    before = all_pairs_energy(parameters, start, length)
    change = [all_pairs_energy(parameters, x, length) - before for x in system.x.T]
    np.testing.assert_allclose(history[:, 0].sum(axis=0), change, rtol=1e-3, atol=0.02)


def test_the_hottest_state_needs_the_whole_margin_and_no_more():
    assert interaction(Parameters(temperature=100)).reach == MAX_REACH
