"""Every way to cut a link, punctuate it or change its potential."""

from dataclasses import replace

import pytest

from layouts.state.links import format_link, parse_link
from layouts.state.mending import mended
from layouts.state.view import RunRef, View
from mlmc_engine import Parameters

RODS = Parameters("hard-rods", 0.35, seed=12)
PLANE = Parameters("ljts", 0.35, 0.75, dimension=2)
TYPED = Parameters(formula="if(r<1.5, −1, 0) + 1/r^12", cutoff=2.25, core=0.55, units="gromacs")
WELL = Parameters("square-well")
STORED = {run.run_id: run for run in (RODS, PLANE, TYPED, WELL)}


def ref(run):
    return RunRef(run, run.run_id)


def read(text, stored=STORED):
    return mended(text, parse_link, stored.get)


@pytest.mark.parametrize("run", STORED.values())
def test_a_cut_anywhere_after_the_id_leaves_the_run(run):
    whole = format_link(View(ref(run)))
    for end in range(whole.index("?"), len(whole) + 1):
        for mark in ("", ")."):
            link = read(whole[:end] + mark)
            assert link.view.run in (ref(run), RunRef(None, run.run_id)), whole[:end]
            assert not link.problems


@pytest.mark.parametrize("pin", STORED.values())
def test_a_cut_anywhere_after_a_pins_id_leaves_the_pin(pin):
    whole = format_link(View(ref(RODS), (ref(pin),)))
    for end in range(whole.rindex(pin.run_id) + 16, len(whole) + 1):
        link = read(whole[:end])
        assert (link.view.pins, link.problems) == ((ref(pin),), ()), whole[:end]


def test_an_edit_that_looks_like_a_cut_is_offered():
    whole = format_link(View(ref(RODS)))
    assert read(whole[:-1]).or_else == replace(RODS, seed=1)
    assert read(whole.replace("0.35", "0.3")).view.run.parameters == replace(RODS, density=0.3)


@pytest.mark.parametrize("mark", [".", ",", ").", "!", "?", "]", ";", "%22.", "%3E", "%E2%80%A6"])
@pytest.mark.parametrize("ending", ["", "&panel=compare", "&level=2"])
def test_punctuation_is_dropped_unless_it_belongs(mark, ending):
    for text in (f"?potential=hard-rods&density=0.35{ending}", "?cutoff=2&formula=exp(-r)"):
        assert read(text + mark).view == parse_link(text).view
    assert read(f"run/{RODS.run_id}{mark}").view.run.run_id == RODS.run_id


@pytest.mark.parametrize("stored", [STORED, {}], ids=["stored", "absent"])
def test_a_new_potential_takes_its_own_cutoff(stored):
    for run, new in ((PLANE, "square-well"), (WELL, "lennard-jones")):
        edited = format_link(View(ref(run))).replace(run.potential, new)
        assert read(edited, stored).view.run.parameters == replace(run, potential=new, cutoff=None)


def test_a_new_potential_sheds_what_cannot_go_with_it():
    spheres = read(format_link(View(ref(PLANE))).replace(PLANE.potential, "hard-spheres"))
    assert spheres.view.run.parameters == Parameters("hard-spheres", 0.35)
    built_in = read(format_link(View(ref(TYPED))).replace("=custom", "=lennard-jones"))
    assert built_in.view.run.parameters == Parameters()
    both = format_link(View(ref(WELL))).replace("square-well", "lj").replace("=1.5", "=2")
    assert read(both).view.run.parameters.cutoff == 2
