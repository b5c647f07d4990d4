"""Hybrid Monte Carlo against plain sums over pairs, and against one-particle moves."""

import functools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import spatial

from mlmc_engine import Parameters
from mlmc_engine.kernels.monitor import UNWATCHED
from mlmc_engine.kernels.randomness import new_stream
from mlmc_engine.parameters.potential import potential_of
from mlmc_engine.parameters.reduced import reduced
from mlmc_engine.space.hybrid import sampler
from mlmc_engine.space.hybrid.fluid import HybridFluid
from mlmc_engine.space.hybrid.force_field import has_forces
from mlmc_engine.space.hybrid.leapfrog import POTENTIAL, VIRIAL
from mlmc_engine.space.hybrid.sampler import Tuning
from mlmc_engine.space.observables.virial import Virial
from mlmc_engine.space.particles.cell_lists import new_cell_lists
from mlmc_engine.space.particles.interaction import interaction
from mlmc_engine.space.particles.pairs import Pairs
from mlmc_engine.space.particles.start import new_fluid
from mlmc_engine.space.pilot import to_hybrid
from mlmc_engine.space.plan import make_plan
from mlmc_engine.thermodynamics.averages import control_slope

ERRORS = 4.2  # standard errors allowed, over many comparisons
BLOCKS = 30
R = np.linspace(0.6, 2.2, 400)
MORSE = 1.5 * (np.exp(-13 * (R - 1.1)) - 2 * np.exp(-6.5 * (R - 1.1)))
FLUIDS = {
    "cut": Parameters("lennard-jones", 0.7, 1.2, cutoff=1.8, dimension=2),
    "shifted": Parameters("lennard-jones-shifted", 0.7, 1.5, dimension=3),
    "tabulated": reduced(Parameters(table=(R, MORSE), density=0.7, temperature=1.5, dimension=2)),
}
NUMBER = {2: 64, 3: 125}
STEPS = 0.008, 0.02  # the second is so long that unweighted points are clearly off


def started(state, number, seed=1):
    stream = new_stream(rng := np.random.default_rng(seed))
    length = (number / state.density) ** (1 / state.dimension)
    fluid = new_fluid(number, length, state.dimension, interaction(state), rng, stream, UNWATCHED)
    for _ in range(40):
        fluid.tune()
    return fluid, rng


@settings(max_examples=12)
@given(st.sampled_from(list(FLUIDS)), st.integers(120, 700))
def test_every_point_has_the_energy_and_virial_of_all_its_pairs(name, number):
    state = FLUIDS[name]
    fluid, rng = started(state, number)
    hybrid, length = to_hybrid(state, fluid, rng, UNWATCHED), fluid.length
    path = hybrid.trajectory(Tuning(0.004, 12, 20), UNWATCHED)  # long enough to renew the lists
    for point, record in zip(path.points[::6], path.records[::6], strict=True):
        positions = hybrid.positions(point)
        tree = spatial.KDTree(positions, boxsize=length)
        r = tree.sparse_distance_matrix(tree, state.cutoff, output_type="ndarray")["v"]
        energy = potential_of(state).energy(r[r > 0]).sum() / (2 * state.temperature)
        blocks = new_cell_lists(positions, length, fluid.blocks.across)
        z = Virial(state, blocks).read(blocks)[0]
        assert record[POTENTIAL] == pytest.approx(energy, abs=0.25)
        assert 1 + record[VIRIAL] / number == pytest.approx(z, abs=0.01)
    assert path.hamiltonian.std() < 0.06 * number**0.5  # so the forces are that energy's


def test_a_tables_noise_does_not_shorten_the_time_step():
    """A force that followed the noise would make H wander, and halve the step."""
    noisy = MORSE + 0.01 * np.random.default_rng(0).normal(size=len(R)) * (R < 1.3)
    rough = reduced(Parameters(table=(R, noisy), density=0.7, temperature=1.5, dimension=2))
    spreads = []
    for state in FLUIDS["tabulated"], rough:
        fluid, rng = started(state, 400)
        hybrid = to_hybrid(state, fluid, rng, UNWATCHED)
        paths = [hybrid.trajectory(Tuning(0.012, 3, 60), UNWATCHED) for _ in range(20)]
        spreads.append(np.median([path.hamiltonian.std() for path in paths[5:]]))
    assert spreads[1] < 1.5 * spreads[0]


def by_blocks(rows):
    means = np.array([block.mean(axis=0) for block in np.array_split(np.array(rows), BLOCKS)])
    return means.mean(axis=0), means.std(axis=0, ddof=1) / np.sqrt(BLOCKS)


def shells(fluid):
    """Pairs in five shells of g(r), of which the first is on the wall."""
    pairs = Pairs(fluid.blocks, 2.0, 10)
    return lambda blocks: np.add.reduceat(pairs.count(blocks), [0, 5, 6, 7, 9])


@functools.cache
def by_single_moves(name):
    state = FLUIDS[name]
    fluid, _ = started(state, NUMBER[state.dimension])
    fluid.moves = fluid.moves._replace(passes=12)
    virial, count, rows = Virial(state, fluid.blocks), shells(fluid), []
    for _ in range(12_000):
        fluid.advance()
        rows.append([*virial.read(fluid.blocks), *count(fluid.blocks)])
    return by_blocks(rows)


def misses(name, step):
    """Of Z, the energy and g(r), in standard errors."""
    state = FLUIDS[name]
    start, rng = started(state, NUMBER[state.dimension], seed=2)
    hybrid, count, rows = to_hybrid(state, start, rng, UNWATCHED), shells(start), []
    fluid = HybridFluid(start, hybrid, Tuning(step, 2, 25), 2, rng, UNWATCHED)
    for _ in range(3000):
        fluid.advance()
        z, energy, control = fluid.read()
        rows.append([z, energy, *count(fluid.blocks), control])
    *series, control = np.transpose(rows[60:])
    ours, error = by_blocks(np.transpose([s - control_slope(s, control) * control for s in series]))
    theirs, their_error = by_single_moves(name)
    assert np.hypot(error, their_error)[0] < 0.02 * ours[0]
    return np.abs(ours - theirs) / np.hypot(error, their_error)


@pytest.mark.slow
@pytest.mark.parametrize("step", STEPS)
@pytest.mark.parametrize("name", FLUIDS)
def test_hybrid_moves_agree_with_one_particle_moves(name, step):
    assert misses(name, step).max() < ERRORS


@pytest.mark.slow
@pytest.mark.parametrize("name", FLUIDS)
def test_without_the_weights_they_do_not(name, monkeypatch):
    monkeypatch.setattr(
        sampler, "weigh", lambda energies: np.full(len(energies), 1 / len(energies))
    )
    assert misses(name, STEPS[-1]).max() > ERRORS


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ({"potential": "lennard-jones"}, True),
        ({"formula": "exp(-r^2)", "cutoff": 4}, True),
        ({"formula": "r^-12", "cutoff": 2, "core": 0.5}, True),  # no pair ever meets this core
        ({"formula": "-1/r^6", "cutoff": 2, "core": 1}, False),
        ({"formula": "r^-12 - (r < 1.5)", "cutoff": 2}, False),
        ({"potential": "square-well"}, False),
        ({"potential": "hard-disks"}, False),
    ],
)
def test_only_a_continuous_potential_has_forces(values, expected):
    assert has_forces(reduced(Parameters(dimension=2, **values))) == expected


def test_the_pilot_declines_trajectories_where_many_pairs_cross_a_high_jump():
    smooth, jumping = (
        make_plan(Parameters("lennard-jones", 0.8, 1, cutoff=cutoff, dimension=2))
        for cutoff in (2.5, 1.25)
    )
    assert smooth.dynamics.suits(1200) and jumping.stiff
    assert not (jumping.dynamics and jumping.dynamics.suits(1200))
