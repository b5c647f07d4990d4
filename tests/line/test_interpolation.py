import numpy as np
import pytest
from fluids import RODS, seeds, standard_errors, states, stream
from hypothesis import given, settings
from hypothesis import strategies as st

from mlmc_engine.line.lattice.lattice import coarsen
from mlmc_engine.line.particles import particles
from mlmc_engine.line.particles.compatible import cell_walls, count_between, nudge, stretch
from mlmc_engine.line.particles.interaction import interaction
from mlmc_engine.line.passage.interpolation import ImpossibleCounts, particle_window, place, split

ROUNDING = 1e-5  # gaps are single precision


@given(st.lists(st.integers(0, 2 * 10**10), min_size=1))
def test_coarsening_undoes_a_split(counts):
    assert coarsen(split(np.array(counts))).tolist() == counts


@given(states, seeds)
@settings(max_examples=40)
def test_particles_keep_their_counts_and_never_overlap(parameters, seed):
    ring, source = particles.new_ring(parameters, lanes=8), stream(seed)
    particles.mix(ring, 30, source)
    counts = particles.snapshots(ring, parameters.cell, 10, 1, source)
    system = particle_window(counts[:, 0], parameters.cell, 0, ring.model, 3)
    walls = cell_walls(10, parameters.cell)
    for move in (
        lambda: None,
        lambda: stretch(system, 10, source),
        lambda: nudge(system, np.zeros((5, 2, 3)), source),
    ):
        move()
        assert (count_between(system, walls) == counts).all()
        assert np.all(np.diff(system.x, axis=0) >= ring.model.core - ROUNDING)


@given(st.lists(st.integers(0, 3), min_size=2, max_size=12), st.booleans())
def test_rods_are_placed_exactly_when_every_stretch_of_cells_has_room(counts, packed):
    twice, size = counts * 2, len(counts)
    possible = sum(counts) < 2.5 * size and all(
        sum(twice[start : start + n]) - 1 < 2.5 * n
        for start in range(size)
        for n in range(size + 1)
        if n
    )
    if not possible:
        with pytest.raises(ImpossibleCounts):
            place(np.array(counts), 2.5, 2.5 * size, 1.0, packed)
        return
    x = place(np.array(counts), 2.5, 2.5 * size, 1.0, packed)
    assert np.histogram(x, cell_walls(size, 2.5))[0].tolist() == counts
    assert np.all(np.diff(x, append=x[:1] + 2.5 * size) >= 1)


def test_soft_particles_squeeze_where_rods_cannot():
    x = place(np.array([3, 3, 0]), 2.5, 7.5, core=0.8)
    assert 0.8 <= np.diff(x).min() < 1


@pytest.mark.parametrize("move", ["stretch", "nudge"])
def test_cmc_gives_rods_in_a_box_their_exact_mean_positions(move):
    """Four rods whose centres span 10 have 7 free, in five equal shares on average."""
    system = particle_window(np.array([4]), 10.0, 0, interaction(RODS), 2000)
    if move == "stretch":
        stretch(system, 30, stream())
    else:
        nudge(system, np.zeros((600, 2, 2000)), stream())
    assert standard_errors(system.x.T, 1.4 * np.arange(1, 5) + np.arange(4)).max() < 4
