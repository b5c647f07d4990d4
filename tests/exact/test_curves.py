"""The lines that are drawn as exact are right between their points too."""

import numpy as np
import pytest

from layouts.figures.sweep import swept_figure
from layouts.state.look import Look
from mlmc_engine import Parameters, exact
from mlmc_engine.analysis.estimates import summarise
from mlmc_engine.exact.curves import fluctuation_curve


@pytest.mark.parametrize(
    "fluid",
    [Parameters("hard-rods", 0.8), Parameters("square-well", 0.5, 0.4, cell=1), Parameters()],
)
def test_straight_lines_follow_the_fluctuation(fluid):
    volumes, nu = fluctuation_curve(fluid)
    between = np.geomspace(fluid.cell, fluid.volumes[-1], 300)
    drawn = np.interp(np.log(between), np.log(volumes), nu)
    assert drawn == pytest.approx(exact.solve(fluid).nu(between), rel=0.012)


def test_a_sweep_of_two_runs_draws_the_whole_curve():
    results = [summarise(Parameters("hard-rods", density), {}, "queued") for density in (0.1, 0.9)]
    (line,) = (
        t
        for t in swept_figure(results, "density", "nu_inf", Look())["data"]
        if t["name"] == "Exact"
    )
    between = np.linspace(0.1, 0.9, 100)
    assert np.interp(between, line["x"], line["y"]) == pytest.approx((1 - between) ** 2, abs=2e-4)
