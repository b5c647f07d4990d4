"""The levels that come from the two-phase formula, against the counts in a simulated slab."""

from dataclasses import replace
from unittest import mock

import numpy as np
import pytest

from mlmc_engine import Parameters, run
from mlmc_engine.kernels.randomness import new_stream
from mlmc_engine.parameters.effort import SPACE_EFFORTS
from mlmc_engine.space.observables.grids import cell_counts
from mlmc_engine.space.particles.fluid import Fluid
from mlmc_engine.space.particles.interaction import interaction

pytestmark = pytest.mark.slow

STATE = Parameters("lennard-jones-shifted", 0.25, 0.42, levels=3, dimension=2)
SIDE = STATE.cells[-1]
DIVIDE = 0.38 * SIDE**2  # a count between the two phases'
SLAB_ERROR = 0.02  # allowed for the slabs' noise and their extrapolation


def slab_counts(length):
    """It starts as a square lattice of density 0.83 beside a vacuum, and finds its own phases."""
    number, rows = round(STATE.density * length**2), round(length / 1.1)
    sites = np.transpose(np.divmod(np.arange(number), rows)) * length / rows
    stream = new_stream(np.random.default_rng(1))
    fluid = Fluid(sites, length, interaction(STATE), stream)
    fluid.choose_moves(stiff=False)
    fluid.advance(1200)
    frames = []
    for _ in range(80):
        fluid.advance(10)
        frames.append(cell_counts(fluid.blocks, round(length / SIDE)))
    return np.ravel(frames)


def quartiles(n, weights):
    return np.interp([0.25, 0.5, 0.75], (weights.cumsum() - weights / 2) / weights.sum(), n)


@pytest.fixture(scope="module")
def result():
    small = replace(
        SPACE_EFFORTS["quick"], particle_work=4e8, wave_work=4e8, critical_work=4e8, cmc_work=1e7
    )
    with mock.patch.dict(SPACE_EFFORTS, quick=small):
        result = run(STATE).to_dict()
    assert result["levels"][-1]["source"] == "two-phase-formula"
    return result


@pytest.fixture(scope="module")
def slabs():
    return slab_counts(90), slab_counts(180)


def test_nu_is_that_of_a_slab_whose_interfaces_have_ceased_to_matter(result, slabs):
    small, large = (counts.var() / counts.mean() for counts in slabs)
    boundless = 2 * large - small  # the share of cells that an interface cuts falls as 1/length
    top = result["levels"][-1]
    assert top["nu_error"] < 0.02 * top["nu"]
    assert abs(top["nu"] - boundless) < 3 * np.hypot(top["nu_error"], SLAB_ERROR * boundless)


def test_the_two_peaks_of_the_counts_have_the_slabs_weights_places_and_widths(result, slabs):
    n, p = (np.array(result["distributions"][-1][key]) for key in "np")
    counted = np.bincount(slabs[1].astype(int))
    counts = np.arange(len(counted))
    assert p[n > DIVIDE].sum() / p.sum() == pytest.approx(np.mean(slabs[1] > DIVIDE), abs=0.01)
    # Cells that an interface cuts fill the gap between the peaks, so compare their outer halves.
    for side, outer in ((np.less, slice(2)), (np.greater, slice(1, 3))):
        ours = quartiles(n[side(n, DIVIDE)], p[side(n, DIVIDE)])[outer]
        theirs = quartiles(counts[side(counts, DIVIDE)], counted[side(counts, DIVIDE)])[outer]
        assert ours == pytest.approx(theirs, abs=1.5)  # in particles
        assert np.ptp(ours) == pytest.approx(np.ptp(theirs), rel=0.25)
