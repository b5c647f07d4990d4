import numpy as np
import pytest
from fluids import seeds, stream
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import chisquare

from mlmc_engine.kernels.arrays import full_counts, low_bits
from mlmc_engine.line.lattice import lattice
from mlmc_engine.line.lattice.moments import Moments, add_counts, moments, new_tally
from mlmc_engine.line.lattice.neighbourhood import COLUMN_BITS, MAX_ENTRIES, design, row_shape
from mlmc_engine.line.lattice.tables import THIN, gather, new_table, seal

means = st.sampled_from([0.02, 0.5, 6.0, 300.0, 1e5, 2e10])
reaches = st.sampled_from(["nearest", "adaptive", "none"])


def poisson_table(mean, reach, seed=0, samples=20_000):
    counts = np.random.default_rng(seed).poisson(mean, samples)
    table = new_table(design(Moments(mean, mean * np.array([1, -0.1, 0, 0])), reach))
    gather(table, low_bits(counts), 1)
    seal(table)
    return table, counts


def alias_probabilities(table, row):
    columns = 1 << table.hood.column_bits
    entries = table.alias[row * columns :][:columns]
    own = (entries >> COLUMN_BITS) / 2 ** (32 - COLUMN_BITS)
    other = np.arange(columns) ^ (entries & (columns - 1))
    return (own + np.bincount(other, 1 - own, columns)) / columns


def test_gathering_matches_a_plain_loop_over_the_papers_four_counts():
    table, counts = poisson_table(1.0, "nearest", samples=3000)
    hood = table.hood
    expected = np.zeros((*row_shape(hood), 1 << hood.column_bits), int)
    for before, left, right, after in np.lib.stride_tricks.sliding_window_view(counts, 4):
        if before < after:
            before, left, right, after = after, right, left, before
        total, column = left + right, (left - right) // 2 + expected.shape[-1] // 2
        expected[before + after, before - after, total, total % 2, column] += 1
    np.testing.assert_array_equal(table.histogram, expected.ravel())


@given(means, reaches, seeds)
@settings(max_examples=25)
def test_rows_are_normalised_and_equal_their_histograms(mean, reach, seed):
    table, counts = poisson_table(mean, reach, seed)
    histogram = table.histogram.reshape(len(table.samples), -1)
    assert histogram.sum() == len(counts) - 2 * len(table.hood.weights) - 1
    for row in np.flatnonzero(table.samples >= THIN):
        probabilities = alias_probabilities(table, row)
        assert probabilities.sum() == pytest.approx(1)
        np.testing.assert_allclose(probabilities, histogram[row] / table.samples[row], atol=1e-6)
    assert not table.alias.reshape(histogram.shape)[table.samples < THIN].any()


@given(st.floats(-2, 10.4), st.floats(-4, 2), st.floats(-0.5, 0.5), reaches)
def test_tables_stay_bounded_for_any_counts(log_mean, log_nu, correlation, reach):
    mean = 10**log_mean
    hood = design(Moments(mean, mean * 10**log_nu * np.array([1, correlation, 0, 0])), reach)
    assert np.prod(row_shape(hood)) << hood.column_bits <= MAX_ENTRIES


@given(means, reaches, seeds)
@settings(max_examples=25)
def test_lattice_moves_conserve_particles_and_keep_counts_positive(mean, reach, seed):
    table, counts = poisson_table(mean, reach, seed)
    state = lattice.new_lattice(counts, mean, np.random.default_rng(seed))
    before = state.counts.copy()
    lattice.simulate(state, 1, table, new_tally(mean), table, False, stream(seed))
    assert state.counts.sum() == round(mean * lattice.CELLS)
    assert state.counts.min() >= 0
    assert (state.counts != before).any()


@given(means, reaches, seeds)
@settings(max_examples=25)
def test_lattice_cmc_keeps_every_coarse_count(mean, reach, seed):
    table, counts = poisson_table(mean, reach, seed)
    fine = low_bits(counts[:4000])
    lattice.half_sweep(fine, 0, 1, table, stream(seed))
    after = full_counts(fine, mean)
    np.testing.assert_array_equal(lattice.coarsen(after), lattice.coarsen(counts[:4000]))
    assert (after != counts[:4000]).any()


def test_a_move_draws_the_ideal_gas_binomial():
    table, _ = poisson_table(3.0, "none", samples=4_000_000)
    source, drawn = stream(), []
    for _ in range(100):
        pairs = low_bits(np.repeat([5, 0], 256))
        lattice.half_sweep(pairs, 0, 256, table, source)
        drawn.append(pairs[:256])
    seen = np.bincount(np.concatenate(drawn))
    assert chisquare(seen, np.array([1, 5, 10, 10, 5, 1]) / 32 * seen.sum()).pvalue > 1e-3


def test_a_thin_row_puts_the_move_off_and_is_flagged_with_its_context():
    table, _ = poisson_table(3.0, "none")
    cells = low_bits(np.array([3, 3, 19, 1, 3, 3]))
    assert lattice.half_sweep(cells, 0, 1, table, stream()) == 1
    assert cells[2:4].tolist() == [19, 1]
    (row,) = np.flatnonzero(table.flags)
    assert table.contexts.reshape(len(table.flags), -1)[row, 8:10].tolist() == [19, 1]


@pytest.mark.parametrize("mean", [4.0, 2e10])
def test_the_finite_cell_correction_restores_the_ideal_gas(mean):
    cells, rings = 32, 40_000
    counts = np.random.default_rng(0).multinomial(int(mean * cells), [1 / cells] * cells, rings)
    tally = new_tally(mean)
    add_counts(tally, low_bits(counts.T), rings)
    found = moments(tally, cells)
    # Uncorrected, these are low by 3%, 6% and 12%. Their standard error is under 0.3%.
    assert [found.nu(1), found.nu(2), found.nu(4)] == pytest.approx([1, 1, 1], abs=0.01)
