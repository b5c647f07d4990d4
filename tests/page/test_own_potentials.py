"""Typing a formula and uploading a table, in the browser."""

import json

from own_tables import lammps
from playwright.sync_api import expect
from servers import Server

from mlmc_engine import Parameters
from page.browsing import Tab

MARKUP = "<a>B</a>"
SECTIONS = "# UNITS: real\n" + lammps("A") + lammps(MARKUP, scale=0.2)
PREVIEW = "plot.data[0]?.y"


def upload(tab, text):
    with tab.page.expect_file_chooser() as chooser:
        tab["#table"].click()
    chooser.value.set_files({"name": "mine.table", "mimeType": "", "buffer": text.encode()})


def test_a_formula_and_a_table_open_again_after_a_restart(browser, tmp_path):
    with Server(tmp_path) as server:
        with Tab(browser, server.url) as tab:
            tab.load("?potential=ideal-gas&levels=2").fill(potential="custom")
            expect(tab["#formula"]).to_have_value("40*exp(-3r)/r")
            tab.fill(formula="−0,5(R<1.5)", core=1, cutoff=2)
            tab.plot("potential", f"{PREVIEW}.includes(-0.5)")
            tab.run().settle()
            expect(tab["#headline"]).to_contain_text("exact")
            shown = {tab.page.url: tab["#headline"].inner_text()}

            tab["#pin"].click()
            upload(tab.settle(), SECTIONS)
            expect(tab["#section-error"]).to_contain_text(f"Choose one of A, {MARKUP}")
            tab.fill(section=MARKUP)
            expect(tab["#preview-note"]).to_have_text("A table of 35 rows. φ is in kcal/mol.")
            expect(tab["#units"]).to_have_value("real")
            expect(tab["#temperature"]).to_have_attribute("placeholder", "300")
            tab.run().settle()
            expect(tab["#subtitle"]).to_contain_text(f"Table {MARKUP}, ρ = 0.2 Å⁻¹, T = 300 K")
            expect(tab["#left-plot .legendtext"].last).to_contain_text(f"Table {MARKUP}")
            shown[tab.page.url] = tab["#headline"].inner_text()

        with Tab(browser, server.restart().url) as tab:
            for url, headline in shown.items():
                tab.load(url.removeprefix(f"{server.url}/"))
                assert tab["#headline"].inner_text() == headline
                expect(tab["#notices .error"]).to_have_count(0)
            expect(tab["#section"]).to_have_value(MARKUP)
            tab.run(seed=2).settle().open("export")
            expected = Parameters(table=SECTIONS, section=MARKUP, levels=2, seed=2)
            saved = json.loads(tab.download("#save-json"))
            assert Parameters.from_mapping(saved["parameters"]) == expected
            assert tab.download("#save-table").decode() == expected.table.text


def test_a_mistake_is_shown_as_it_is_typed_and_nothing_is_lost(tab):
    tab.fill(potential="custom", example="square-shoulder")
    expect(tab["#core"]).to_have_value("1")
    tab.plot("potential", f"{PREVIEW}.includes(1)")
    tab.fill(formula="2*(r", density="0,3")
    expect(tab["#preview-note"]).to_contain_text("character 3")
    tab["#run"].click()
    expect(tab["#formula-error"]).to_contain_text("never closed")
    upload(tab, "1 2\n1 0\n")
    expect(tab["#table-error"]).to_contain_text("Line 2")
    expect(tab["#formula"]).to_have_value("2*(r")
    expect(tab["#density"]).to_have_value("0,3")
    tab.fill(potential="square-well")
    expect(tab["#formula"]).to_be_hidden()
    tab.run().settle()
    expect(tab["#subtitle"]).to_contain_text("Square well, ρ = 0.3")


def test_an_imported_result_brings_its_table(tab, server, tmp_path):
    result = server.finished(server.submit(table=lammps("Mine", scale=0.5), levels=2))
    (path := tmp_path / "result.json").write_text(json.dumps(result))
    tab.open("export").upload(path)
    tab.page.get_by_text("Compute here").click()
    expect(tab["#subtitle"]).to_contain_text("Table Mine")
