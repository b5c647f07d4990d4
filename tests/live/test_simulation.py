"""The live fluid's scripts, run by Node.js, against exact values and plain NumPy."""

import json
import subprocess
from pathlib import Path

import numpy as np
import pytest

from layouts.state.models import fluid_model
from layouts.state.presets import WELCOME
from mlmc_engine import Parameters
from mlmc_engine.exact.solution import solve
from mlmc_engine.parameters.potential import potential_of

DRIVER = Path(__file__).with_name("simulate.js")
ARGON = {"formula": "0.952((3.4/r)^12 - (3.4/r)^6)", "cutoff": 8.5, "units": "real"}


def stage(fluid, sweeps, **moves):
    state = {name: getattr(fluid, name) for name in ("density", "temperature", "cell")}
    return {"state": state | {"model": fluid_model(fluid, {})}, "sweeps": sweeps, **moves}


@pytest.fixture
def simulate(node_path):
    def simulate(*stages, seed=1):
        request = json.dumps({"seed": seed, "stages": stages})
        return json.loads(subprocess.check_output([node_path, DRIVER], input=request, text=True))

    return simulate


def distances(report):
    positions = np.array(report["positions"])
    apart = positions[:, None] - positions
    found = report["box"]["side"] * np.linalg.norm(apart - np.round(apart), axis=-1)
    np.fill_diagonal(found, 1e9)
    return found


def cells(report):
    return np.floor(np.array(report["positions"]) * report["box"]["cells"])


@pytest.mark.parametrize(
    "fluid",
    [
        Parameters("hard-rods", 0.5),
        Parameters("hard-rods", 0.8, cell=1.3),
        Parameters("square-well", 0.3, 0.7),
    ],
)
def test_a_line_has_the_exact_fluctuations(simulate, fluid):
    """The tolerance is three standard errors of the noisiest value, ν₂ of the dense rods."""
    (report,) = simulate(stage(fluid, 4000))
    assert report["nu"] == pytest.approx(solve(fluid).nu(fluid.volumes[:2]), rel=0.04)


def test_what_a_closed_box_takes_from_the_fluctuations_is_put_back(simulate):
    (report,) = simulate(stage(Parameters("ideal-gas", 0.4, dimension=3), 3000))
    assert report["box"]["cells"] == 4  # so ν₂ would be 7/8
    assert report["nu"] == pytest.approx([1, 1], rel=0.04)


def test_a_seed_decides_the_run(simulate):
    first, again, other = (simulate(stage(WELCOME, 20), seed=seed) for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize(
    "fluid",
    [
        Parameters("lennard-jones", 0.7, 0.5, cutoff=5),
        Parameters("square-well", 0.5, 1, dimension=2),
        Parameters("lennard-jones", 0.5, 2, dimension=3, cell=1.1, cutoff=4),
        Parameters(**ARGON, density=0.015, temperature=150, dimension=3),
    ],
)
def test_the_cell_lists_and_the_table_give_the_sum_over_all_pairs(simulate, fluid):
    (report,) = simulate(stage(fluid, 60))
    pairs = potential_of(fluid).energy(distances(report)) * fluid.temperature / fluid.thermal_energy
    miss = np.abs(report["energies"] - pairs.sum(axis=1)) / fluid.temperature
    assert miss.max() < 0.03


@pytest.mark.parametrize(
    ("name", "density"), [("hard-rods", 0.95), ("hard-disks", 0.9), ("hard-spheres", 1)]
)
def test_hard_cores_part_after_a_jump_to_the_highest_density(simulate, name, density):
    _, report = simulate(stage(Parameters(name, 0.01), 1), stage(Parameters(name, density), 900))
    box = report["box"]
    assert box["count"] / box["side"] ** box["dimension"] == pytest.approx(density, rel=0.003)
    assert distances(report).min() >= 1
    assert report["nu"][0] < 0.3


def test_frozen_counts_keep_each_particle_in_its_cell_and_are_not_measured(simulate):
    free, frozen = simulate(stage(WELCOME, 30), {"sweeps": 30, "frozen": True})
    assert (cells(frozen) == cells(free)).all() and frozen["positions"] != free["positions"]
    assert frozen["nu"] == free["nu"] is not None
    start, halfway, end = frozen["pictures"]
    assert start["surplus"] == end["surplus"]
    across = halfway["across"]
    for disc in halfway["discs"]:
        assert int(disc["x"] * across) + across * int(disc["y"] * across) == disc["cell"]


def test_a_quench_condenses_and_small_steps_slow_that_down(simulate):
    cold = Parameters(WELCOME.potential, WELCOME.density, 0.4, dimension=2)
    warm, quick = simulate(stage(WELCOME, 200), stage(cold, 600))
    _, slow = simulate(stage(WELCOME, 200), stage(cold, 600, small=True))
    assert warm["nu"][1] < slow["nu"][1] < 0.7 * quick["nu"][1]


def test_most_discs_glide_a_short_way_however_far_the_particles_went(simulate):
    _, report = simulate(stage(WELCOME, 50), {"sweeps": 80})
    start, halfway, end = (picture["discs"] for picture in report["pictures"])
    assert [[disc["x"], disc["y"], 0] for disc in end] == report["positions"]
    assert sum(disc["opacity"] == 1 for disc in halfway) > 0.8 * len(end)
    ways = [np.hypot(a["x"] - b["x"], a["y"] - b["y"]) for a, b in zip(start, halfway, strict=True)]
    assert 0 < 2 * max(ways) < 2.5 / np.sqrt(len(end))
