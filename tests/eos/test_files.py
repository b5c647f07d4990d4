"""Saving, loading and showing an equation of state."""

import csv
import json
import pickle
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from matplotlib import pyplot

from mlmc_engine import EquationOfState, Result

FIXTURES = Path(__file__).parents[1] / "fixtures"


def test_a_saved_one_reads_the_same_states(eos, tmp_path):
    eos.save(path := tmp_path / "fluid.json")
    path.write_bytes(path.read_text().replace("\n", "\r\n").encode("utf-16"))
    for again in EquationOfState.load(path), pickle.loads(pickle.dumps(eos)):
        assert again.to_dict() == eos.to_dict()
        assert again.at(0.77, 1.23) == eos.at(0.77, 1.23)


def test_the_stored_fixture_still_gives_its_own_states():
    eos = EquationOfState.load(Path(__file__).with_name("format-1.json"))
    assert {state.phase for state in eos.states} == {"one-phase", "two-phase", "near-critical"}
    for state in eos.states:
        again = eos.at(state.density.value, state.temperature)
        assert again.phase == state.phase
        now, then = (np.array(each[2:], float) for each in (again, state))
        assert now == pytest.approx(then, rel=1e-5, nan_ok=True)


def test_the_csv_has_a_row_for_each_state(eos, tmp_path):
    eos.save(path := tmp_path / "fluid.csv")
    *_, last = rows = list(csv.DictReader(path.read_text().splitlines()))
    assert len(rows) == len(eos.states)
    assert (float(last["z"]), float(last["z_error"])) == eos.states[-1].z


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda data: data.update(format=2), "Upgrade"),
        (lambda data: data["parameters"].update(tail=True), "bad parameter"),
        (lambda data: data["surface"]["poor"].pop(), "does not match its grid"),
        (lambda data: data["surface"]["density_knots"].reverse(), "cannot be fitted"),
        (lambda data: data["surface"]["data"][0]["value"].pop(), "cannot be fitted"),
        (lambda data: data["surface"]["biases"][0].pop(), "cannot be fitted"),
        (lambda data: data["surface"]["biases"][1].pop(), "cannot be fitted"),
        (lambda data: data["surface"].update(smoothing=[1e6, 0]), "cannot be fitted"),
        (lambda data: data["surface"].update(densities=[]), "out of order"),
        (lambda data: data.pop("states"), "states"),
    ],
)
def test_a_damaged_file_is_refused_with_the_cause(eos, tmp_path, change, words):
    change(data := eos.to_dict())
    (path := tmp_path / "fluid.json").write_text(json.dumps(data))
    with pytest.raises(ValueError, match=words):
        EquationOfState.load(path)


def test_a_run_and_an_equation_of_state_are_not_taken_for_each_other(eos, tmp_path):
    eos.save(path := tmp_path / "fluid.json")
    with pytest.raises(ValueError, match="holds an equation of state, not a run"):
        Result.load(path)
    with pytest.raises(ValueError, match="holds a run, not an equation of state"):
        EquationOfState.load(FIXTURES / "format-3-engine-2" / "export.json")


@pytest.mark.slow
def test_plots_mark_the_small_cells_loop_and_the_critical_region(eos):
    matplotlib.use("Agg")
    assert "A small cell's, not the fluid's" in eos.plot().get_legend_handles_labels()[1]
    assert "Near-critical" in eos.plot("nu_inf").get_legend_handles_labels()[1]
    pyplot.close("all")
    assert eos._repr_html_().count("<img") == 2
