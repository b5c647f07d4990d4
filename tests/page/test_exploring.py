"""Pins, sweeps, lessons and the panels that show the method, in a browser."""

import pytest
from playwright.sync_api import expect

from layouts.state.lessons import LESSONS


def test_pinned_runs_overlay_and_the_history_walks_through_views(tab):
    tab["#pin"].click()
    expect(tab["#pin"]).to_have_text("Unpin this run")
    tab.run(density=0.3).settle().open("compare")
    tab.plot("left", "known('ρ = 0.5') === 6 && known('ρ = 0.3') === 6")
    tab.plot("right", "plot.data.length === 2 && Math.abs(trace('ρ = 0.3')?.y[0]) < 5")

    tab.page.go_back()
    expect(tab["#tab-results"]).to_have_attribute("aria-current", "true")
    tab.page.go_back()
    expect(tab["#density"]).to_have_value("0.5")
    tab.plot("left", "known('Simulation') === 6")
    tab.page.go_forward()
    tab.page.go_forward()
    tab.page.reload()
    tab.settle()
    expect(tab["#below tbody tr"]).to_have_count(2)

    tab["#below"].get_by_text("Unpin").click()
    expect(tab["#below tbody tr"]).to_have_count(1)
    tab["#recent-runs summary"].click()
    tab["#recent"].get_by_text("Hard rods, ρ = 0.5, levels: 6").click()
    expect(tab["#subtitle"]).to_contain_text("ρ = 0.5")
    tab["#recent-runs summary"].click()


def test_typing_survives_a_pin_but_not_a_return_to_the_same_run(tab):
    tab.fill(density="0.9")
    tab["#pin"].click()
    expect(tab["#pin"]).to_have_text("Unpin this run")
    expect(tab["#density"]).to_have_value("0.9")
    tab.page.go_back()
    expect(tab["#density"]).to_have_value("0.5")

    tab.open("compare").fill(density="abc")
    tab["#run"].click()
    expect(tab["#density-error"]).to_contain_text("abc")
    tab["#below a"].click()
    expect(tab["#density"]).to_have_value("0.5")
    expect(tab["#density-error"]).to_be_empty()


def test_a_sweep_is_one_action(tab):
    tab.open("sweep").fill(sweep_field="temperature")
    tab["#start-sweep"].click()
    expect(tab["#sweep-field-error"]).to_contain_text("no effect")
    tab.fill(sweep_field="density", sweep_values="0,3 0,5")
    tab["#start-sweep"].click()
    tab.plot("left", "trace('Simulation')?.x[0] === 0.3")
    bulk = tab.plot("left", "known('Simulation') === 2 && trace('Simulation').y")
    assert bulk == pytest.approx([0.7**2, 0.5**2], rel=0.15)
    tab.plot("right", "known('32 cells (offset)') === 2 && known('512 cells (offset)') === 2")


def test_figure_2_is_two_clicks_away(tab):
    tab["#tab-lessons"].click()
    tab["#lesson-figure-2"].click()
    tab.plot("left", "[0.1, 0.2, 0.4, 0.6].every((rho) => known(`ρ = ${rho}`) === 8)")
    expect(tab["#left-plot"]).to_be_in_viewport(ratio=1)
    expect(tab["#lesson"]).to_contain_text(LESSONS["figure-2"].question)


def start_lesson(tab, name):
    tab.open("lessons")[f"#lesson-{name}"].click()
    expect(tab["#lesson"]).to_contain_text(LESSONS[name].question)
    tab.settle()


def test_figures_1_and_3_show_what_their_notes_say(tab):
    start_lesson(tab, "figure-1")
    times = tab.plot("right", "known('512 cells') === 4 && trace('512 cells').y")
    assert times[0] > 2 * times[-1]
    start_lesson(tab, "figure-3")
    hot, cold = tab.plot("left", "known('T = 2') === 8 && [trace('T = 2').y, trace('T = 0.3').y]")
    assert hot[-1] < hot[0] < 1 < cold[0] < cold[-1]


def test_nearest_neighbours_go_wrong_with_a_warning(tab):
    start_lesson(tab, "nearest")
    assert tab.plot("right", "known('nearest') === 8 && trace('nearest').y")[-1] > 30
    expect(tab["#notices .warning"]).to_contain_text("Warning for nearest")
    expect(tab["#notices .warning"]).to_be_in_viewport()


def test_the_cold_fluid_clusters_and_thirty_levels_reach_a_billion(tab):
    start_lesson(tab, "clustering")
    tab["#position"].press("End")
    expect(tab["#zoom .particle"].first).to_be_attached()
    expect(tab["#other-values"]).to_contain_text("Exact1.")
    start_lesson(tab, "billion")
    expect(tab["#subtitle"]).to_contain_text("1.07 billion particles")
    tab.plot("left", "known('Simulation') === 30")


def test_the_zoom_steps_plays_and_pauses_through_the_runs_own_data(tab, rods):
    steps, caption = rods["descent"]["steps"], tab["#frame-caption"]
    tab.open("zoom")
    counts = tab["#zoom .current .count"]
    expect(counts).to_have_text([str(count) for count in steps[0]["frames"][0]])
    tab["#skip"].click()
    tab["#step"].click()
    expect(caption).to_contain_text("Level 5, frame 2")
    expect(counts).to_have_text([str(count) for count in steps[1]["frames"][1]])

    for _ in steps[1:]:
        tab["#skip"].click()
    particles = tab["#zoom .particle"]
    expect(particles).to_have_count(len(rods["descent"]["positions"][0]))
    start = particles.nth(5).get_attribute("cx")
    tab["#play"].click()
    expect(particles.nth(5)).not_to_have_attribute("cx", start)
    tab["#play"].click()
    paused = caption.inner_text()
    tab.page.wait_for_timeout(300)
    assert caption.inner_text() == paused


def test_tables_and_distributions_are_chosen_by_level(tab, rods):
    table = rods["tables"][-1]
    tab.open("tables")[f"#level-{table['level']}"].click()
    tab.plot("left", f"JSON.stringify(plot.data[0].y) === JSON.stringify({table['sums']})")
    tab.plot("right", "trace('Thin')")
    assert f"level={table['level']}" in tab.page.url

    tab.open("distributions")["#level-4"].click()
    expect(tab["#left-title"]).to_contain_text("length 20")
    p = rods["distributions"][3]["p"]
    tab.plot("left", f"JSON.stringify(trace('Simulation')?.y) === JSON.stringify({p})")
    tab.plot("right", "known('Exact') > 0")


def test_the_race_is_run_and_can_be_replayed(tab):
    tab.open("race")
    finish = tab.plot(
        "left", "known('Multilevel') === 6 && JSON.stringify(trace('Conventional').y)"
    )
    tab.plot("right", "known('Multilevel') > 0 && known('Particles alone') > 0")
    tab.plot("third", "known('Multilevel') > 0")
    tab["#step"].click()
    tab.plot("left", f"JSON.stringify(trace('Conventional').y) !== '{finish}'")
    expect(tab["#frame-caption"]).to_contain_text("CPU time")
