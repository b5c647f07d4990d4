"""What must be in sight: a lesson on a projector, the sliders on a phone, and all choices."""

import made_up_fluid
import pytest
from playwright.sync_api import expect

from layouts.state.lessons import LESSONS
from mlmc_engine.jobs.store import Store
from page.browsing import PHONE, Tab

CLIPPED = """(selects) => selects.filter((select) => select.offsetWidth).flatMap((select) => {
    const pen = document.createElement("canvas").getContext("2d"), style = getComputedStyle(select);
    pen.font = `${style.fontSize} ${style.fontFamily}`;
    const room = select.clientWidth - parseFloat(style.paddingLeft) - 18;  // the arrow
    const isCustom = document.querySelector("#potential").value === "custom";
    return [...select.options]
        .filter((option) => select.id !== "potential" || (option.value === "custom") === isCustom)
        .map((option) => option.text).filter((text) => pen.measureText(text).width > room);
})"""


def in_sight(tab, selector):
    for element in tab[selector].all():
        expect(element).to_be_in_viewport(ratio=0.99)


def test_every_lesson_fits_a_projector_with_its_question_and_captions(browser, server, held):
    boiling = LESSONS["boiling"].view.run.parameters
    stored = made_up_fluid.result_for(boiling, critical=1, freezing=0)
    sizes = zip(stored["levels"], boiling.cells, boiling.volumes, strict=True)
    stored["levels"] = [level | {"cell": cell, "volume": volume} for level, cell, volume in sizes]
    with Tab(browser, server.url) as tab:
        tab.load("?levels=none")["#projector"].click()
        for name, lesson in LESSONS.items():
            if name == "boiling":  # it has no plots until its run has distributions
                Store(server.data_dir).save(stored)
            tab.go(f"?lesson={name}")
            expect(tab["#lesson .question"]).to_have_text(lesson.question)
            if lesson.view.panel != "zoom" and name not in ("maxwell", "disks"):
                expect(tab["#left-caption"]).to_be_visible()
            in_sight(tab, "#lesson, #stage .card:visible, #stage .plot .hint:visible")
            if tab["#cancel"].is_enabled():
                tab["#cancel"].click()
            tab.settle()


def test_a_lessons_question_stays_while_one_does_what_it_asks_and_a_preset_ends_it(tab, held):
    tab.go("?lesson=clustering")
    expect(tab["#temperature"]).to_have_value("0.25")
    tab.run(temperature=2)
    expect(tab["#lesson-again"]).to_be_visible()
    expect(tab["#lesson .question"]).to_contain_text("Run it again at T = 2")
    tab["#lesson-again"].click()
    expect(tab["#temperature"]).to_have_value("0.25")
    tab.go("?lesson=figure-2")
    expect(tab["#view-compare"]).to_have_text("Compare 4")
    expect(tab.run(density=0.77)["#pin"]).to_have_text("Pin this run")
    tab["#pin"].click()
    expect(tab["#pin"]).to_have_text("Unpin this run")
    tab.fill(dimension=3)
    tab["#presets a:visible"].first.click()
    expect(tab["#subtitle"]).to_contain_text("3D")
    expect(tab["#lesson"]).to_be_empty()
    expect(tab["#view-compare"]).to_have_text("Compare 2")  # the user's own pin stays


def test_a_phone_has_the_fluid_and_its_sliders_on_one_screen(tab, disks):
    tab.go(f"run/{disks['id']}").settle().page.set_viewport_size(PHONE)
    tab.page.evaluate("scrollTo(0, 0)")
    in_sight(tab, "#fluid, #density-slider, #temperature-slider, nav .panel-tab")
    fluid = tab["#fluid"].bounding_box()
    assert fluid["y"] + fluid["height"] <= tab["#state"].bounding_box()["y"]


@pytest.mark.parametrize("potential", ["square-well", "custom"])
def test_no_choice_is_clipped(tab, potential):
    tab.fill(potential=potential, effort="quick")
    for _ in range(2):
        assert tab["select"].evaluate_all(CLIPPED) == []
        tab["#projector"].click()


def test_unpin_is_in_sight_beside_a_long_name(tab, rods, held):
    long = "custom,0.1,1,,,3,,standard,12345,2,40*exp(-3r)/r-0.001*exp(-r^2)-0.002*exp(-2r)"
    tab.page.set_viewport_size({"width": 1280, "height": 768})
    tab.go(f"run/{rods['id']}?panel=compare&pin={long}")
    unpin = tab.page.get_by_role("link", name="Unpin")
    unpin.evaluate("link => scrollBy(0, link.getBoundingClientRect().top - 300)")  # only down
    expect(unpin).to_be_in_viewport(ratio=0.99)
    tab["#cancel"].click()
