"""Typing a formula and uploading a table, in the browser."""

import json
import re

from own_tables import AWKWARD, lammps, rows
from playwright.sync_api import expect
from servers import Server

from mlmc_engine import Parameters
from page.browsing import Tab

MARKUP = "<a>B</a>"
SECTIONS = "# UNITS: real\n" + lammps("A") + lammps(MARKUP, scale=0.2)
PREVIEW = "plot.data[0]?.y"


def upload(tab, text, name="mine.table"):
    with tab.page.expect_file_chooser() as chooser:
        tab["#table"].click()
    chooser.value.set_files({"name": name, "mimeType": "", "buffer": text.encode()})


def test_a_formula_and_a_table_open_again_after_a_restart(browser, tmp_path):
    with Server(tmp_path) as server:
        with Tab(browser, server.url) as tab:
            tab.load("?potential=ideal-gas&levels=2").fill(potential="custom")
            expect(tab["#formula"]).to_have_value("40*exp(-3r)/r")
            tab.fill(formula="−0,5(R<1.5)", core=1, cutoff=2)
            tab.plot("potential", f"{PREVIEW}.includes(-0.5)")
            tab.run().settle()
            expect(tab["#other-values"]).to_contain_text("Exact")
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


def upload_file(tab, name):
    upload(tab, (AWKWARD / name).read_text("utf-8"), name)


def test_what_was_typed_stays_and_a_file_s_units_do_not(tab):
    typed = {"density": "0,1", "temperature": "250", "cutoff": "2^(1/6)*2"}
    tab.fill(potential="lennard-jones", **typed)
    tab.fill(potential="custom")
    upload(tab, SECTIONS)
    for section in ("A", MARKUP):
        tab.fill(section=section)
        expect(tab["#reading-notes"]).to_contain_text(f"section '{section}'")
    expect(tab["#units"]).to_have_value("real")
    upload_file(tab, "zero-core.txt")
    expect(tab["#reading-notes"]).to_contain_text(re.compile("11 rows of zeros.*reduced units are"))
    expect(tab["#units"]).to_have_value("reduced")
    for name, text in typed.items():
        expect(tab[f"#{name}"]).to_have_value(text)


def test_a_formula_sets_the_table_aside_and_its_error_goes_when_it_is_mended(tab):
    tab.fill(potential="custom")
    upload_file(tab, "wavenumbers.csv")
    expect(tab["#table-name"]).to_have_text("wavenumbers.csv")
    tab.fill(formula="A/r^12", cutoff=2)
    expect(tab["#table-name"]).to_contain_text("wavenumbers.csv is set aside")
    tab["#run"].click()
    expect(tab["#formula-error"]).to_contain_text("add “; A=")
    tab.fill(formula="A/r^12; A=2", units="reduced")
    expect(tab["#formula-error"]).to_be_empty()
    tab.run(levels=2).settle()
    expect(tab["#subtitle"]).to_contain_text("φ = A/r^12; A=2")
    tab["#use-table"].click()
    expect(tab["#reading-notes"]).to_contain_text("converted from cm⁻¹")
    expect(tab["#units"]).to_have_value("real")
    expect(tab["#formula"]).to_have_value("")


def test_columns_are_asked_for_and_only_the_uploader_gets_the_file_s_name(tab, server):
    text = "r (Å),U (kT),V (kT)\n" + rows("{r},0,{u}")
    tab.fill(potential="custom")
    upload(tab, text, "<b>secret.csv")
    expect(tab["#columns-error"]).to_contain_text("several energies")
    for temperature in (200, 400):
        tab.run(temperature=temperature, levels=2, columns="r V").settle()
        expect(tab["#table-name"]).to_have_text("<b>secret.csv")
    tab.open("export")
    saved = json.loads(tab.download("#save-json"))
    assert saved["id"] == Parameters(table=text, columns="1 3", temperature=400, levels=2).run_id
    assert "secret.csv" in saved["notes"][0] and "T = 400 K" in " ".join(saved["notes"])
    assert server.result(saved["id"])["notes"] == saved["notes"][1:]
