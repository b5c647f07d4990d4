"""Exporting a real result, and loading whatever comes back."""

import csv
import io
import json
import math
import shlex
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from outputs import SPHERES, made_up_result
from strategies import json_values, valid_parameters

import mlmc_engine
from mlmc_engine.analysis.estimates import summarise
from mlmc_engine.parameters import Parameters
from mlmc_engine.result import export
from mlmc_engine.result.loading import MAX_BYTES, MAX_VALUES, LoadError, load_result

PARAMETERS = Parameters("hard-rods", 0.5, levels=5)
FORMAT_1 = Path(__file__).parents[1] / "fixtures" / "format-1-engine-1" / "export.json"


@pytest.fixture(scope="module")
def text():
    return export.to_json(mlmc_engine.run(PARAMETERS).to_dict())


def edited(text, path, value):
    document = holder = json.loads(text)
    for key in path[:-1]:
        holder = holder[key]
    holder[path[-1]] = value
    return json.dumps(document).encode()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_a_result_survives_an_editor(text, encoding, line_end):
    result = json.loads(text) | {"warnings": ["ν∞ is <b>low</b>"]}
    saved = json.dumps(result, indent=0, ensure_ascii=False).replace("\n", line_end)
    assert load_result(saved.encode(encoding)) == result


def test_an_export_loads_back_unchanged(text):
    assert load_result(text.encode("ascii")) == json.loads(text)


def test_whole_numbers_may_have_gained_a_point(text):
    loaded = load_result(json.dumps(json.loads(text, parse_int=float)).encode())
    assert loaded == json.loads(text)
    assert type(loaded["levels"][0]["level"]) is int


def test_a_run_that_has_not_started_loads_too():
    result = summarise(PARAMETERS, {}, "queued")
    assert load_result(export.to_json(result).encode()) == result


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (b"\xef\xbb\xbf\r\n", "empty"),
        (b"level,volume,nu\n1,2.5,0.3\n", "not JSON"),
        (b"\x89PNG\r\n\x1a\n", "not UTF-8"),
        (b'{"cells": [], "nbformat": 4}', "not an mlmc-fluids result"),
        (b"[1, 2]", "not an mlmc-fluids result"),
        (b'{"format": 1,\n "engine_version": "1', "not valid JSON.*line 2"),
        (b'{"format": 1, "engine_version": "1"}', "'id'.*required"),
        (b"[" * 100_000, "not valid JSON"),
        (b" " * (MAX_BYTES + 1), "over 10 MB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_file_is_named(data, reason):
    with pytest.raises(LoadError, match=reason):
        load_result(data)


@pytest.mark.parametrize(
    ("path", "value", "reason"),
    [
        (["format"], 99, "format 99.*Upgrade"),
        (["format"], True, "not a format number"),
        (["id"], "../../other", "not a run id"),
        (["parameters", "density"], "=1+1", "Density '=1\\+1'"),
        (["parameters", "levels"], 6, "levels 1 to 6"),
        (["levels", 0, "nu"], math.nan, r"levels\[0\].nu' cannot be nan"),
        (["levels", 0, "nu"], 1e300, "cannot be 1e"),
        (["levels", 0, "nu"], True, r"levels\[0\].nu.*number"),
        (["levels", 0, "nu_error"], -1, "negative"),
        (["levels", 0, "nu_exact"], 0, "not positive"),
        (["levels", 1, "volume"], 0, "level 2 should be 5"),
        (["levels", 1, "cell"], 4, "cell of level 2 should be 5"),
        (["levels", 0, "moves"], 10**20, "moves.*integer"),
        (["beta_p", "error"], -1, "negative"),
        (["nu_inf", "particles", "error"], -1, "negative"),
        (["nu_inf", "reference"], {"value": 0, "source": ""}, "not positive"),
        (["surface"], [], "1 to 3 terms"),
        (["structure", "g_error"], [0], r"g\(r\) does not have one value"),
        (["structure", "S", 0], -1, r"S\(k\) has a negative"),
        (["distributions", 0, "origin"], -1, "negative origin"),
        (["tables", 0, "neighbours"], -1, "neighbours"),
        (["descent", "steps", 0, "frames", 0, 0], -1, "negative count"),
        (["cmc", 0, "sweeps"], [0], "each sweep"),
        (["distributions", 0, "p"], [1], "each n"),
        (["tables", 0, "slices", 0, "per_mille", 0], [], "unequal length"),
        (["descent", "steps", 0, "frames"], [], "empty"),
        (["descent", "positions"], [], "no particle frames"),
        (["warnings"], ["x" * 6000], "longer than"),
        (["warnings"], [""] * 1000, "too long"),
        (["warnings"], [0] * MAX_VALUES, "more than"),
        (["warnings"], json.loads("[" * 50 + "]" * 50), "nested too deeply"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_damage_is_named(text, path, value, reason):
    with pytest.raises(LoadError, match=reason):
        load_result(edited(text, path, value))


def loads_and_exports_or_is_refused(data):
    try:
        result = load_result(data)
    except LoadError as error:
        assert str(error).isprintable()
        assert len(str(error)) < 300
    else:
        assert load_result(export.to_json(result).encode()) == result
        assert export.to_csv(result).count("\n") == len(result["levels"]) + 1


@given(st.binary() | st.builds(str.encode, json_values.map(json.dumps), st.just("utf-16")))
def test_no_file_crashes_the_loader(data):
    loads_and_exports_or_is_refused(data)


@given(data=st.data(), value=json_values)
def test_no_edit_crashes_the_loader(text, data, value):
    path, part = [], json.loads(text)
    for _ in range(data.draw(st.integers(1, 7))):
        if part and isinstance(part, dict | list):
            keys = list(part) if isinstance(part, dict) else range(len(part))
            path.append(data.draw(st.sampled_from(keys)))
            part = part[path[-1]]
    loads_and_exports_or_is_refused(edited(text, path, value))


def test_csv_holds_every_level_exactly(text):
    result = json.loads(text)
    rows = list(csv.DictReader(io.StringIO(export.to_csv(result))))
    assert [float(row["nu"]) for row in rows] == [level["nu"] for level in result["levels"]]
    assert float(rows[0]["nu_inf"]) == result["nu_inf"]["value"]
    assert float(rows[0]["cmc_tau"]) == result["cmc"][-1]["tau"]
    assert (
        Parameters.from_mapping({key: rows[0][key] for key in result["parameters"]}) == PARAMETERS
    )


def test_csv_keeps_the_columns_of_format_1_in_place(text):
    header = export.to_csv(json.loads(text)).partition("\n")[0]
    assert header.startswith(
        "level,volume,nu,nu_error,nu_exact,source,moves,seconds,window_returns,potential,density,"
        "temperature,levels,cell,cutoff,neighbourhood,effort,seed,status,nu_inf,nu_inf_error,"
        "nu_inf_exact,cmc_cells,cmc_quantity,cmc_tau,cmc_tau_error,dimension,cell_side,"
    )


def test_csv_tells_the_first_cell_from_each_levels_own():
    result = made_up_result(SPHERES)
    row = list(csv.DictReader(io.StringIO(export.to_csv(result))))[1]
    assert (row["cell"], row["cell_side"], row["nu_exact"]) == ("5.0", "10.0", "")
    assert float(row["nu_inf_reference"]) == result["nu_inf"]["reference"]["value"]


def test_a_mole_loads_even_with_its_volumes_written_out_in_full():
    result = made_up_result(SPHERES)

    def whole(digits):
        return int(float(digits)) if "e+" in digits else float(digits)

    for saved in (result, json.loads(json.dumps(result), parse_float=whole)):
        loaded = load_result(json.dumps(saved).encode())
        assert loaded == result
        assert type(loaded["distributions"][-1]["origin"]) is float


@pytest.mark.parametrize(
    ("path", "value", "reason"),
    [
        (["descent", "steps", 0, "origin"], 0, "negative count"),
        (["descent", "steps", 0, "frames"], [[1] * 500], "unequal sides"),
        (["descent", "positions"], [[1, 2]], "3 coordinates"),
    ],
)
def test_damage_in_space_is_named(path, value, reason):
    with pytest.raises(LoadError, match=reason):
        load_result(edited(json.dumps(made_up_result(SPHERES)), path, value))


def test_format_1_gains_the_new_keys_and_loads_again():
    old = load_result(FORMAT_1.read_bytes())
    assert (old["format"], old["parameters"]["dimension"], old["structure"]) == (1, 1, None)
    assert old["nu_inf"]["particles"] == old["beta_p_smooth"] == {"value": None, "error": None}
    assert old["surface"] == [old["C"]["value"]]
    assert old["tables"][0]["neighbours"] == 2 * len(old["tables"][0]["weights"])
    assert load_result(export.to_json(old).encode()) == old
    assert list(mlmc_engine.Result(old).cell) == [level["volume"] for level in old["levels"]]


@pytest.mark.parametrize("key", ["levels", "nu_inf", "C", "tables", "descent", "distributions"])
@pytest.mark.parametrize("value", [7, [7], [{}], {"steps": 7}])
def test_damage_to_format_1_is_refused_too(key, value):
    with pytest.raises(LoadError, match="damaged"):
        load_result(edited(FORMAT_1.read_text(), [key], value))


def test_python_sees_what_the_particles_measured(text):
    result = mlmc_engine.Result(data := json.loads(text))
    assert result.nu_inf == tuple(data["nu_inf"][key] for key in ("value", "error", "exact"))
    assert result.nu_inf_particles._asdict() == data["nu_inf"]["particles"]
    assert result.compressibility.value == pytest.approx(result.nu_inf_particles.value / 0.5)
    assert list(result.structure.S_error) == data["structure"]["S_error"]


def test_the_python_lines_reproduce_the_run(text):
    names = {}
    exec(export.python_lines(PARAMETERS), names)
    assert list(names["result"].nu) == [level["nu"] for level in json.loads(text)["levels"]]


@given(valid_parameters)
def test_the_command_line_spells_the_parameters_exactly(parameters):
    words = shlex.split(export.command_line(parameters))[2:]
    assert Parameters.from_mapping(dict(zip(words[::2], words[1::2], strict=True))) == parameters
