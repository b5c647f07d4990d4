import math
import pickle
from dataclasses import fields, replace
from decimal import Decimal
from urllib.parse import urlencode

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from strategies import json_values, valid_parameters

from mlmc_engine.parameters import FIELDS, ParameterError, Parameters, field_errors, is_run_id


@pytest.mark.parametrize(
    ("name", "expected", "spellings"),
    [
        ("density", 0.25, ["0,25", " .25 ", "2.5e-1", "2,5E−1", "+0.25", ",25", "0,250", "1/4"]),
        ("density", 0.25, ["０．２５", "\u00a00.25\u200b\n", np.float32(0.25), Decimal("0.25")]),
        ("temperature", 1.5, ["1,5", "1,50", "1.500"]),
        ("levels", 12, ["12.0", "12,0", "012", 12.0, np.int64(12), "1.2e1"]),
        ("seed", 1234567, ["1,234,567", "1 234 567", "1_234_567"]),
        ("seed", 0, ["-0", "0"]),
        ("potential", "lennard-jones", ["Lennard-Jones", "LJ", "lennard jones", "Lennard–Jones"]),
        ("potential", "hard-rods", ["hard rods", " Hard_Rods", "rods"]),
        ("neighbourhood", "nearest", ["Nearest", "nearest neighbors"]),
        ("potential", "hard-spheres", ["hard spheres", "HS"]),
        ("potential", "lennard-jones-shifted", ["LJ shifted", "Lennard-Jones, shifted"]),
        ("dimension", 3, ["3", "3d", "3D", " 3-D", 3.0]),
        ("cutoff", 2.5, ["", None, " "]),
    ],
)
def test_spellings_of_one_value_give_one_run(name, expected, spellings):
    for spelling in spellings:
        parameters = Parameters(**{name: spelling})
        assert getattr(parameters, name) == expected
        assert type(getattr(parameters, name)) is type(expected)
        assert parameters.run_id == Parameters(**{name: expected}).run_id


@pytest.mark.parametrize(
    ("name", "value", "phrases"),
    [
        ("density", 1.2, ["1.2", "0.0001 to 0.95"]),
        ("density", "nan", ["'nan'", "not a number"]),
        ("density", math.nan, ["nan", "finite"]),
        ("density", "", ["empty", "0.0001 to 0.95"]),
        ("density", None, ["empty"]),
        ("density", "1/0", ["not a number"]),
        ("density", "0.2.5", ["not a number"]),
        ("temperature", "1,000", ["ambiguous", "1.000 or 1000", "0.15 to 100"]),
        ("temperature", "1e999", ["finite"]),
        ("temperature", True, ["True"]),
        ("temperature", np.True_, ["not a number"]),
        ("temperature", "2²", ["not a number"]),
        ("temperature", "1 5", ["not a number"]),
        ("levels", 8.5, ["8.5", "whole number from 1 to 30"]),
        ("levels", [8], ["[8]"]),
        ("seed", "12,345", ["ambiguous"]),
        ("seed", 2**32, ["4294967296", "0 to 4294967295"]),
        ("seed", Decimal("sNaN"), ["number"]),
        pytest.param("seed", 10**5000, ["huge"], id="huge"),
        ("cutoff", 1.1, ["1.12 to 5"]),
        ("potential", "morse", ["'morse'", "hard-rods, hard-disks, ", "ideal-gas or custom"]),
        ("dimension", 4, ["4", "1, 2 or 3"]),
        ("dimension", "4D", ["out of range"]),
        ("dimension", 2.5, ["whole"]),
    ],
)
def test_a_refusal_names_the_field_the_value_and_the_range(name, value, phrases):
    with pytest.raises(ParameterError) as refusal:
        Parameters(**{name: value})
    assert refusal.value.field == name
    for phrase in [name.capitalize(), *phrases]:
        assert phrase in str(refusal.value)


def test_the_cutoff_follows_the_potential():
    assert Parameters("square-well").cutoff == 1.5
    for cutoff in (1, 2.5):
        assert "above 1, up to 2." in field_errors({"potential": "sw", "cutoff": cutoff})["cutoff"]


def test_hard_cores_imply_their_dimension_and_refuse_another():
    assert [Parameters(name).dimension for name in ("rods", "disks", "spheres")] == [1, 2, 3]
    assert Parameters("disks", dimension="2D") == Parameters("disks")
    with pytest.raises(ParameterError, match="use dimension 2, or the potential hard-spheres"):
        Parameters("disks", dimension=3)


@pytest.mark.parametrize(("dimension", "density", "cell"), [(1, 0.95, 40), (2, 0.9, 10), (3, 1, 5)])
def test_ranges_follow_the_dimension(dimension, density, cell):
    assert not field_errors({"dimension": dimension, "density": density, "cell": cell})
    errors = field_errors({"dimension": dimension, "density": density + 0.01, "cell": cell + 1})
    assert f"to {density}" in errors["density"] and f"to {cell}" in errors["cell"]


def test_only_the_default_temperature_follows_the_dimension():
    assert [Parameters(dimension=d).temperature for d in (1, 2, 3)] == [1, 1, 2]
    assert Parameters(dimension=3, temperature=1).temperature == 1


def test_a_one_dimensional_run_keeps_the_id_and_link_that_format_1_gave_it(monkeypatch):
    monkeypatch.setattr("mlmc_engine.parameters.parameters.ENGINE_VERSION", "1")
    saved = Parameters("square-well", 0.3, 0.8, levels=6, cutoff=1.6, seed=7, dimension=1)
    assert saved.run_id == "cf7eba378fe8d314"
    assert "dimension" not in saved.to_query()


def test_volumes_are_powers_of_the_side():
    spheres = Parameters("spheres", levels=2)
    assert (spheres.cells, spheres.volumes) == ([2.5, 5], [15.625, 125])


def test_values_without_effect_do_not_change_the_run_but_are_still_checked():
    assert Parameters("hard-rods", temperature=3, cutoff=2) == Parameters("hard-rods")
    assert Parameters("ideal-gas", temperature="") == Parameters("ideal-gas")
    assert set(field_errors({"potential": "rods", "temperature": -1})) == {"temperature"}


def test_every_parameter_is_part_of_the_run_id():
    changes = {"potential": "rods", "density": 0.3, "temperature": 2, "levels": 9, "cell": 3}
    changes |= {"cutoff": 2, "neighbourhood": "nearest", "effort": "precise", "seed": 2}
    changes |= {"dimension": 2}
    own = {"formula": "2/r", "core": 0.5, "units": "metal"}
    assert list(FIELDS) == [field.name for field in fields(Parameters)]
    assert {*changes, *own, "table", "section", "columns"} == set(FIELDS)
    typed = {"formula": "1/r", "cutoff": 2, "density": 0.2, "temperature": 300, "cell": 2}
    variants = [typed, *(typed | {name: value} for name, value in own.items())]
    assert len({Parameters(**values).run_id for values in variants}) == 4
    ids = {replace(Parameters(), **{name: value}).run_id for name, value in changes.items()}
    assert len(ids | {Parameters().run_id}) == 11


def test_only_sixteen_hex_digits_are_a_run_id():
    assert is_run_id(Parameters().run_id)
    assert not any(map(is_run_id, ["a" * 16 + "\n", "A" * 16, "a" * 15, "../" + "a" * 13, None]))


def test_a_form_learns_of_every_mistake_at_once():
    errors = field_errors({"densty": 0.3, "levels": 0, "effort": "max", "seed": "7"})
    assert set(errors) == {"densty", "levels", "effort"}
    assert "did you mean density" in errors["densty"]


def test_links_survive_trackers_and_other_spellings():
    link = "?potential=hard+rods&amp;Density=0%2C5&neighborhood=nearest&utm_source=x&fbclid=1&"
    assert Parameters.from_query(link) == Parameters("hard-rods", 0.5, neighbourhood="nearest")


def test_a_repeated_key_must_agree_with_itself():
    assert Parameters.from_query("density=0.5&rho=.50").density == 0.5
    with pytest.raises(ParameterError, match=r"twice, as 0\.5 and 0\.6"):
        Parameters.from_query("density=0.5&density=0.6")


def test_an_error_can_cross_to_another_process():
    error = pickle.loads(pickle.dumps(ParameterError("seed", "Bad.")))
    assert (error.field, str(error)) == ("seed", "Bad.")


@given(valid_parameters)
def test_round_trips_are_exact(parameters):
    from_link = Parameters.from_query(parameters.to_query())
    assert from_link == parameters == Parameters.from_mapping(parameters.to_dict())
    assert from_link.run_id == parameters.run_id


keys = st.sampled_from(list(FIELDS)) | st.text()
number_like = st.text("0123456789.,e+-−/ _\ud800", max_size=8)


def accepts_or_refuses_in_one_line(read, source):
    try:
        parameters = read(source)
    except ParameterError as error:
        assert str(error).isprintable()
        assert len(str(error)) < 250
    else:
        assert not field_errors(parameters.to_dict())


@given(st.dictionaries(keys, number_like | json_values, max_size=3) | json_values)
def test_no_mapping_crashes_the_parser(mapping):
    accepts_or_refuses_in_one_line(Parameters.from_mapping, mapping)


@given(st.text() | st.lists(st.tuples(keys, st.text() | st.floats()), max_size=3).map(urlencode))
def test_no_query_crashes_the_parser(query):
    accepts_or_refuses_in_one_line(Parameters.from_query, query)


def test_the_constructor_takes_the_other_names_too():
    spelled = Parameters(rho=0.3, temp=2, dim="2D", neighborhood="nearest")
    assert spelled == Parameters(density=0.3, temperature=2, dimension=2, neighbourhood="nearest")
    for twice in (lambda: Parameters(rho=0.3, density=0.4), lambda: Parameters("lj", 0.3, rho=0.4)):
        with pytest.raises(ParameterError, match="Density is given twice"):
            twice()
