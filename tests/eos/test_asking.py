"""What may be asked, the long-range correction, and when the multilevel scan is waited for."""

import made_up_isochores as made_up
import numpy as np
import pytest
from scipy import optimize

from mlmc_engine import ParameterError, Parameters, equation_of_state, exact
from mlmc_engine.parameters.eos import EosParameters
from mlmc_engine.parameters.eos_grid import grid_for
from mlmc_engine.parameters.potential import potential_of
from mlmc_engine.potentials.integrals import second_virial
from mlmc_engine.potentials.units import UNITS
from mlmc_engine.runner import eos as runner

LJ = Parameters("lennard-jones", dimension=3, cutoff=3)


@pytest.mark.parametrize(
    "given",
    ["0.1 0.5", "0.5, 0.1", "0,1; 0,5", (0.1, 0.5, 0.5), np.array([0.1, 0.5]), ["1/2", 0.1]],
)
def test_a_list_is_read_however_it_is_given(given):
    assert EosParameters.of(LJ, density=given).density == (0.1, 0.5)


def test_the_id_ignores_what_belongs_to_one_run():
    other = Parameters("lj", 0.7, 1.1, levels=3, dimension=3, cutoff=3)
    assert EosParameters.of(LJ).run_id == EosParameters.of(other).run_id
    assert EosParameters.of(LJ).run_id != EosParameters.of(LJ, tail=True).run_id


@pytest.mark.parametrize(
    ("lists", "words"),
    [
        ({"density": 1.5}, "Density 1.5 is out of range"),
        ({"temperature": "1 hot"}, "'hot' is not a number"),
        ({"temperature": "1,5, 2"}, "could be one value or two"),
        ({"temperature": "1,5"}, "write 1.5 or 1, 5"),
        ({"pressure": 0}, "no stable fluid"),
        ({"density": 0.5, "pressure": 1}, "not both"),
        ({"density": np.linspace(0.1, 0.9, 101)}, "more than 100 values"),
        ({"density": np.linspace(0.1, 0.9, 50), "temperature": range(1, 50)}, "limit is 2000"),
    ],
)
def test_bad_lists_are_refused_before_any_work(lists, words):
    with pytest.raises(ParameterError, match=words):
        equation_of_state(LJ, **lists)


def test_the_range_grows_to_hold_what_is_asked():
    grid = grid_for(EosParameters.of(LJ, density=0.99, temperature=[0.5, 6]))
    assert grid.temperatures[0] < 0.5 and grid.temperatures[-1] > 6 and grid.first_top >= 0.99
    hot = grid_for(EosParameters.of(LJ, temperature=5))
    assert not hot.may_condense and 3 < hot.temperatures[0] < 5 < hot.temperatures[-1] < 7


@pytest.mark.parametrize(
    ("fluid", "expected"),
    [
        (LJ, 8 * np.pi / 3 * (3.0**-9 / 3 - 3.0**-3)),
        (Parameters(formula="r^-12 - r^-2.5", cutoff=4, dimension=2), -2 * np.pi / 4**0.5),
        (Parameters(formula="exp(-r)", cutoff=2), np.exp(-2)),
    ],
)
def test_the_tail_is_half_the_integral_beyond_the_cutoff(fluid, expected):
    assert EosParameters.of(fluid, tail=True).tail_energy == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"potential": "lennard-jones-shifted"}, "shifted"),
        ({"potential": "square-well"}, "ends at its range"),
        ({"potential": "hard-spheres"}, "ends at its range"),
        ({"formula": "r^-3", "cutoff": 3}, "does not converge"),
        ({"formula": "r^-12 - 1e-6", "cutoff": 3}, "does not converge"),
        ({"table": ([1, 1.5, 2, 2.5], [3, 2, 1, 0])}, "does not say"),
    ],
)
def test_a_tail_that_does_not_exist_is_refused_with_the_reason(values, words):
    with pytest.raises(ParameterError, match=words):
        EosParameters.of(Parameters(dimension=3, **values), tail=True)


@pytest.mark.parametrize(
    ("fluid", "tail", "boyle"),
    [(LJ, True, 3.42), (Parameters("lj", dimension=3), False, 3.11), (made_up.FLUID, False, 2.81)],
)
def test_b2_vanishes_at_the_published_boyle_temperatures(fluid, tail, boyle):
    beyond = EosParameters.of(fluid, tail=tail).tail_energy
    root = optimize.brentq(lambda t: second_virial(potential_of(fluid), 3, t) + beyond / t, 2, 4)
    assert root == pytest.approx(boyle, abs=0.006)


@pytest.mark.parametrize(
    ("units", "factor"), [("real", 68568.4), ("metal", 1602176.6), ("gromacs", 16.6054)]
)
def test_pressures_have_the_units_of_lammps_and_gromacs(units, factor):
    assert UNITS[units].pressure_factor(3) == pytest.approx(factor, rel=1e-5)
    assert UNITS[units].pressure_factor(2) == 1


def test_a_long_cutoff_has_no_exact_solution_in_one_dimension():
    with pytest.raises(ParameterError, match="third neighbours"):
        exact.solve(Parameters("lennard-jones", cutoff=3))


class MadeUpRun:
    """The hierarchy's answer for a fluid whose binodal closes at T = 1.08."""

    def __init__(self, state, *_):
        width = 0.55 * max(1 - state.temperature / 1.08, 0) ** 0.326
        phase = {"state": "one-phase", "densities": None, "errors": None}
        if width:
            phase = {"state": "two-phase", "densities": [0.32 - width, 0.32 + width]}
            phase["errors"] = [0.002, 0.002]
        beta_p = {"value": 0.08, "error": 0.001}
        self.to_dict = lambda: {"parameters": state.to_dict(), "phase": phase, "beta_p": beta_p}


def test_the_hierarchy_gives_the_top_of_the_binodal(monkeypatch):
    monkeypatch.setattr(runner, "run", MadeUpRun)
    with made_up.instead_of_sampling():
        eos = equation_of_state(made_up.FLUID, density=0.3, temperature=[0.8, 1.066])
    assert eos.critical_temperature.value == pytest.approx(1.08, abs=0.002)
    rows = {row["temperature"]: row for row in eos.to_dict()["coexistence"]}
    assert (rows[0.8]["source"], rows[1.066]["source"]) == ("surface", "hierarchy")
    assert eos.coexistence(1.066).pressure.value == pytest.approx(0.08 * 1.066)
    assert max(rows) < 1.08 and eos.coexistence(1.09) is None


def test_states_far_from_the_critical_point_do_not_wait_for_the_scan(monkeypatch):
    monkeypatch.setattr(runner, "run", lambda *_: pytest.fail("A run was made."))
    with made_up.instead_of_sampling():
        eos = equation_of_state(made_up.FLUID, density=[0.3, 0.8], temperature=[0.8, 1.6])
    assert [state.phase for state in eos.states] == ["two-phase"] + ["one-phase"] * 3
    assert eos.critical_temperature.value is None
