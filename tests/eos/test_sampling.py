"""Short equations of state that are really simulated."""

import json
from dataclasses import replace

import numpy as np
import pytest

from mlmc_engine import Parameters, equation_of_state, exact, run
from mlmc_engine.cli import main
from mlmc_engine.kernels.monitor import UNWATCHED
from mlmc_engine.parameters import eos_grid
from mlmc_engine.parameters.eos import EosParameters
from mlmc_engine.runner.tasks import perform
from mlmc_engine.space.isochore import cool


@pytest.fixture(autouse=True)
def short(monkeypatch):
    monkeypatch.setitem(eos_grid.PASSES, "quick", (2e8, 2e9))
    eos_grid.grid_for.cache_clear()
    yield
    eos_grid.grid_for.cache_clear()


def near(found, wanted, share):
    assert abs(found.value - wanted) < 4 * found.error < share * abs(wanted)


@pytest.mark.slow
def test_hard_disks_have_their_published_equation_on_any_number_of_threads():
    seen = []
    eos = equation_of_state(Parameters("hard-disks"), [0.2, 0.5, 0.75], progress=seen.append)
    for state in eos.states:
        published = exact.published_values(Parameters("hard-disks", state.density.value))
        near(state.z, published.Z, 0.02)
        near(state.nu_inf, published.nu_inf, 0.1)
    assert [each.to_dict()["status"] for each in seen[-2:]] == ["running", "done"]
    alone = equation_of_state(Parameters("hard-disks"), [0.2, 0.5, 0.75], threads=1)
    assert alone.states == eos.states


@pytest.mark.slow
def test_a_square_well_on_a_line_is_exact():
    fluid = Parameters("square-well")
    for state in equation_of_state(fluid, [0.1, 0.6], [0.8, 1.2]).states:
        solved = exact.solve(
            replace(fluid, density=state.density.value, temperature=state.temperature)
        )
        near(state.pressure, solved.beta_p * state.temperature, 0.03)
        near(state.nu_inf, solved.nu_inf, 0.03)


@pytest.mark.slow
def test_a_formula_is_cooled_in_its_own_units_and_the_range_grows_to_a_pressure():
    """Argon in a plane is Lennard-Jones, whose Z is 2.587 at ρσ² = 0.7 and T = ε/k_B."""
    formula = "4*0.238*((3.4/r)^12 - (3.4/r)^6 - 2.5^-12 + 2.5^-6)"
    argon = Parameters(formula=formula, cutoff=8.5, units="real", dimension=2)
    asked = EosParameters.of(argon, temperature=119.8, density=0.7 / 3.4**2)
    grid = eos_grid.grid_for(asked)
    isochore = np.abs(grid.densities(grid.first_top) * 3.4**2 - 0.7).argmin()
    density = grid.densities(grid.first_top)[isochore] * 3.4**2
    nodes = perform(asked, str(eos_grid.TaskName(1, isochore)), UNWATCHED)["nodes"]
    z = 1 + np.interp(119.8, grid.temperatures, [node["z"][0] for node in reversed(nodes)])
    assert density * z == pytest.approx(0.7 * 2.587 + (density - 0.7) / 0.0843, rel=0.06)
    squeezed = EosParameters.of(argon, temperature=1000, pressure=3)
    assert perform(squeezed, "isochore-0", UNWATCHED)["top"] > eos_grid.grid_for(squeezed).first_top


@pytest.mark.slow
def test_the_command_prints_states_or_says_why_not(capsys):
    rods = ["eos", "--potential", "hard rods", "--temp", "2"]
    assert main([*rods, "--pressure", "1, 2", "--json"]) == 0
    states = json.loads(capsys.readouterr().out)["states"]
    assert [state["density"]["value"] for state in states] == pytest.approx([1 / 3, 0.5], rel=0.01)
    assert main([*rods, "--pressure", "1e6"]) == 2
    printed = capsys.readouterr()
    assert "off the map" in printed.out and "No denser one can be simulated" in printed.err
    assert main([*rods, "--tail"]) == 2 and "no long-range correction" in capsys.readouterr().err


@pytest.mark.slow
@pytest.mark.parametrize("dimension", [1, 2])
def test_lennard_jones_with_a_long_cutoff_is_the_fluid_of_its_formula(dimension):
    state = {"density": 0.4, "temperature": 2, "cutoff": 5, "levels": 2, "dimension": dimension}
    built_in = run(Parameters("lennard-jones", **state))
    typed = run(Parameters(formula="4*(r^-12 - r^-6)", **state))
    for name in ("beta_p", "energy", "nu_inf_particles"):
        a, b = getattr(built_in, name), getattr(typed, name)
        assert abs(a.value - b.value) < 4 * np.hypot(a.error, b.error)


@pytest.mark.slow
def test_a_cooled_gas_does_not_lag_behind_its_clusters():
    """A `standard` run, whose cell is open, has an energy of −0.807 at the colder state."""
    states = [Parameters("ljts", 0.187, temperature, dimension=2) for temperature in (1, 0.572)]
    cooled = [
        list(cool(states, 1, 2.7e8, np.random.default_rng(seed), UNWATCHED)) for seed in range(4)
    ]
    energy = 0.572 * np.mean([nodes[-1]["energy"][0] for nodes in cooled])
    assert energy == pytest.approx(-0.807, abs=0.013)
