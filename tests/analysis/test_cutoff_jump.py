"""The pressure without the cutoff's jump."""

import numpy as np
import pytest

from mlmc_engine import Parameters, run
from mlmc_engine.analysis.cutoff_jump import jump_term
from mlmc_engine.cli.reports import run_report
from mlmc_engine.parameters.potential import potential_of

R = (np.arange(200) + 0.5) * 0.025


def curves(state, y):
    fine = R[:, None] + np.linspace(-0.012, 0.012, 25)
    g = y(fine) * np.exp(-potential_of(state).energy(fine) / state.temperature)
    return {"r": R.tolist(), "g": g.mean(axis=1).tolist()}


@pytest.mark.parametrize("cutoff", [1.5, 2.51, 5])
def test_the_term_is_the_impulse_at_the_cutoff(cutoff):
    state = Parameters("lennard-jones", 0.5, 0.8, cutoff=cutoff, dimension=3)
    depth = 4 * (cutoff**-6 - cutoff**-12)
    expected = (
        0.25 * 2 * np.pi / 3 * cutoff**3 * (1 + 0.3 * np.sin(6 * cutoff)) * -np.expm1(depth / 0.8)
    )
    found = jump_term(state, curves(state, lambda r: 1 + 0.3 * np.sin(6 * r)))
    assert found == pytest.approx(expected, rel=0.005)


def test_it_is_zero_without_a_jump_and_unknown_beyond_the_range_of_g():
    for state in Parameters("lennard-jones-shifted"), Parameters("hard-rods"):
        assert jump_term(state, curves(state, np.ones_like)) == 0
    assert jump_term(Parameters(cutoff=4), {"r": R[:120].tolist(), "g": [1] * 120}) is None


@pytest.mark.slow
def test_nists_liquid_has_its_pressure_once_the_jump_is_left_out():
    """NIST has P = 1.266 ± 0.014, of which the usual correction for the tail is −0.4586."""
    result = run(Parameters("lennard-jones", 0.86, 0.85, levels=1, cutoff=3, dimension=3))
    (smooth, error), wanted = result.beta_p_smooth, (1.266 + 0.4586) / 0.85
    assert abs(smooth - wanted) < 3 * np.hypot(error, 0.014 / 0.85) < 0.07
    assert result.beta_p.value < 0.9 * wanted
    assert "without the cutoff's jump" in run_report(result.to_dict())
