from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import BUILT_IN

from layouts.state.lessons import LESSONS, lesson_view
from layouts.state.links import PIN_FIELDS, format_link, parse_link, read_sweep, sweep_problem
from layouts.state.view import MAX_PINS, MAX_SWEEP_POINTS, PANELS, SWEEP_FIELDS, RunRef, Sweep, View
from mlmc_engine.parameters import Parameters
from mlmc_engine.parameters.fields import FIELDS, HARD_CORES, field_for
from mlmc_engine.parameters.kinds import ChoiceField

ID = "0123456789abcdef"
DIMENSIONS = (1, 2, 3)


def values_of(name, dimension):
    field = field_for(name, "", dimension)
    if name == "potential":
        fitting = [key for key in field.choices if HARD_CORES.get(key, dimension) == dimension]
        return st.sampled_from([key for key in fitting if key != "custom"])
    if isinstance(field, ChoiceField):
        return st.sampled_from(list(field.choices))
    if name == "dimension":
        return st.just(dimension)
    if name == "cutoff":
        return st.floats(1.12, 2)
    return (st.integers if field.whole else st.floats)(field.low, field.high)


def sweeps_of(name, dimension):
    values = st.sets(values_of(name, dimension), min_size=2, max_size=MAX_SWEEP_POINTS)
    return values.map(lambda chosen: Sweep(name, tuple(sorted(chosen))))


def runs_in(dimension):
    parameters = st.builds(Parameters, **{name: values_of(name, dimension) for name in BUILT_IN})
    ids = st.binary(min_size=8, max_size=8).map(bytes.hex)
    return st.builds(RunRef, parameters, st.none() | ids) | st.builds(RunRef, st.none(), ids)


def views_in(dimension):
    return st.builds(
        View,
        run=runs_in(dimension),
        pins=st.lists(st.one_of(*map(runs_in, DIMENSIONS)), max_size=MAX_PINS).map(tuple),
        sweep=st.one_of(st.none(), *(sweeps_of(name, dimension) for name in SWEEP_FIELDS)),
        panel=st.sampled_from(list(PANELS)),
        lesson=st.none() | st.sampled_from(list(LESSONS)),
        level=st.none() | st.integers(1, 30),
        slice=st.none() | st.integers(1, 5),
    )


@given(st.one_of(*map(views_in, DIMENSIONS)))
def test_a_view_survives_its_link_exactly(view):
    link = parse_link(format_link(view))
    assert (link.view, link.problems) == (view, ())


@settings(max_examples=200)
@given(
    st.sampled_from(["", "run/", f"run/{ID}"]),
    st.sampled_from(["", "pin=", f"pin={ID},", "sweep=density:", "panel=", "level=", "density="]),
    st.text(),
)
def test_any_link_gives_a_run_or_says_why_not(path, key, text):
    link = parse_link(f"{path}?{key}{text}")
    assert link.view.run or link.problems


def test_a_link_of_the_first_release_keeps_its_meaning():
    link = parse_link(
        f"run/{ID}?potential=hard-rods&density=0.5&levels=8&cell=2.5&neighbourhood=adaptive"
        f"&effort=quick&seed=1&pin={ID},square-well,0.3,2,9,4,1.25,nearest,standard,7"
        "&pin=ideal-gas,0.1&sweep=density:0.1,0.2&lesson=figure-2&panel=tables&level=4&slice=2"
    )
    well = Parameters("square-well", 0.3, 2, 9, 4, 1.25, "nearest", "standard", 7)
    assert link.problems == ()
    assert link.view == View(
        RunRef(Parameters("hard-rods", 0.5), ID),
        pins=(RunRef(well, ID), RunRef(Parameters("ideal-gas", 0.1))),
        sweep=Sweep("density", (0.1, 0.2)),
        panel="tables",
        lesson="figure-2",
        level=4,
        slice=2,
    )


def test_only_runs_in_2d_and_3d_spell_out_their_dimension():
    line, plane = (RunRef(Parameters("ideal-gas", dimension=dimension)) for dimension in (1, 2))
    assert format_link(View(line, pins=(line, plane))) == (
        "?potential=ideal-gas&density=0.2&levels=8&cell=2.5&neighbourhood=adaptive&effort=quick"
        "&seed=1&pin=ideal-gas,0.2,,8,2.5,,adaptive,quick,1"
        "&pin=ideal-gas,0.2,,8,2.5,,adaptive,quick,1,2"
    )


def test_a_sweep_has_the_range_of_its_runs_dimension():
    sweep = "sweep=density:0.5,0.98"
    assert parse_link(f"?{sweep}&dimension=3").problems == ()
    assert "1e-06 to 0.9 in 2D" in parse_link(f"?{sweep}&dimension=2").problems[0]
    of_a_stored_run = parse_link(f"run/{ID}?{sweep}").view.sweep
    assert sweep_problem(of_a_stored_run, Parameters(dimension=3)) is None
    assert "0.0001 to 0.95" in sweep_problem(of_a_stored_run, Parameters())


def test_a_pin_holds_every_parameter():
    assert set(PIN_FIELDS) == set(FIELDS)


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_is_a_link(name):
    assert parse_link(format_link(lesson_view(name))).view == lesson_view(name)


@pytest.mark.parametrize("path", ["", f"run/{ID}"])
def test_tracking_parameters_are_ignored(path):
    tracked, plain = parse_link(f"{path}?utm_source=mail&fbclid=x#top"), parse_link(path)
    assert (tracked.view, tracked.problems) == (plain.view, ())


def test_a_link_is_read_as_people_type_it():
    view = parse_link("?potential=hard+rods&density=0,25&levels=8.0&Panel=Compare").view
    assert view == replace(View(RunRef(Parameters("hard-rods", 0.25))), panel="compare")


@pytest.mark.parametrize(
    ("link", "named"),
    [
        ("?densty=0.5", "densty"),
        ("?density=2", "0.0001 to 0.95"),
        ("?density=0.2&density=0.3", "twice"),
        ("run/123", "run/123"),
        ("elsewhere", "elsewhere"),
    ],
)
def test_a_bad_run_is_named_and_not_replaced_by_a_default(link, named):
    parsed = parse_link(link)
    assert parsed.view.run is None
    assert named in parsed.problems[0]


@pytest.mark.parametrize(
    ("query", "named"),
    [
        ("panel=plots", "plots"),
        ("lesson=ninth", "ninth"),
        ("level=31", "31"),
        ("pin=", "not a run"),
        ("pin=hard-rods,7", "7"),
        ("sweep=levels:1,2,3", "levels"),
        ("sweep=density:0.5", "2 to 12"),
        ("panel=zoom&panel=race", "twice"),
        ("&".join(f"pin=rods,0.{k}" for k in range(1, 10)), "At most 8"),
    ],
)
def test_a_bad_part_of_the_view_is_named(query, named):
    [problem] = parse_link(f"?{query}").problems
    assert named in problem


@pytest.mark.parametrize(("pins", "left_out"), [(9, "the last was"), (80, "the last 72 were")])
def test_the_pins_that_are_left_out_are_counted(pins, left_out):
    link = parse_link("?" + "&".join(f"pin=rods,0.{k:02}" for k in range(1, pins + 1)))
    [problem] = link.problems
    assert f"{left_out} left out" in problem
    assert [pin.parameters.density for pin in link.view.pins] == [k / 100 for k in range(1, 9)]


@pytest.mark.parametrize(
    "text",
    [
        "0.1,0.2,0.3",
        " .1, .2, .3, ",
        "0,1 0,2 0,3",
        "0,3; 0,1;0,2",
        "0,1, 0,2, 0,3",
        "0.1 0.2 0.3 0.1",
    ],
)
def test_sweep_values_are_read_as_people_list_them(text):
    assert read_sweep("density", text, None).values == (0.1, 0.2, 0.3)


def test_a_comma_between_whole_numbers_is_read_by_its_company_or_refused():
    assert read_sweep("temperature", "1,2", None).values == (1, 2)
    assert read_sweep("temperature", "1,2; 5", None).values == (1.2, 5)
    with pytest.raises(ValueError, match=r"write 1\.2 or 1, 2"):
        read_sweep("temperature", "1,2, 5", None)
