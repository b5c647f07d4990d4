"""Links, QR codes and files, in a browser."""

import codecs
import json

import segno
from playwright.sync_api import expect

from mlmc_engine.parameters import Parameters
from mlmc_engine.result import export
from mlmc_engine.result.loading import MAX_BYTES
from page.browsing import RODS, Tab

MARKUP = "<img src=x onerror=alert(1)>"


def test_share_gives_the_view_it_came_from_and_says_it_is_local(tab):
    address = tab.open("compare").page.url
    tab.open("share")
    expect(tab["#share-address"]).to_have_text(address)
    code = segno.make_qr(address, error="l").svg_data_uri(light="#fff", omitsize=True)
    expect(tab["#qr"]).to_have_attribute("src", code)
    expect(tab["#share-warning"]).to_contain_text("only on this computer")
    tab.page.get_by_text("Copy this link").click()
    expect(tab[".copied"]).to_be_visible()
    assert tab.clipboard() == address


def test_a_run_that_the_server_lacks_can_be_recomputed(tab, rods):
    tab.go(f"run/{'0' * 16}").settle()
    expect(tab["#notices"]).to_contain_text("does not say how")
    tab.go(f"run/{'0' * 16}?{Parameters(**RODS).to_query()}&utm_source=mail").settle()
    expect(tab["#plots"]).to_be_hidden()
    tab["#notices"].get_by_text("Recompute").click()
    expect(tab["#status"]).to_contain_text("Done")
    assert rods["id"] in tab.page.url and "utm" not in tab.page.url


def test_the_mistakes_in_a_link_are_named_as_text(tab):
    tab.go(f"?potential=rods&density=7&{MARKUP.replace('=', '%3D')}=1&panel=<b>").settle()
    for named in ("'7'", MARKUP, "<b>"):
        expect(tab["#notices"]).to_contain_text(named)
    expect(tab["#notices img, #notices b"]).to_have_count(0)
    expect(tab["#density"]).to_have_value("7")
    expect(tab["#density-error"]).to_contain_text("0.0001 to 0.95")
    expect(tab["#plots"]).to_be_hidden()


def test_every_export_holds_the_run(tab, rods, browser, tmp_path):
    tab.go(f"run/{rods['id']}?panel=export").settle()
    assert tab.download("#save-csv").decode() == export.to_csv(rods)
    assert json.loads(tab.download("#save-json")) == rods
    assert b"Fluctuation" in tab.download("#left-svg")
    assert tab.download("#right-png").startswith(b"\x89PNG")
    for lines in (export.python_lines, export.command_line):
        expect(tab[".reproduce"]).to_contain_text(lines(Parameters(**RODS)))

    file = tmp_path / "offline.html"
    file.write_bytes(tab.download("#save-html"))
    with Tab(browser, file.as_uri(), offline=True) as offline:
        offline.page.goto(file.as_uri())
        expect(offline[".js-plotly-plot"].first.locator(".scatterlayer .point")).to_have_count(6)
        expect(offline["tr"]).to_have_count(7)


def test_a_loaded_file_is_marked_and_replaces_nothing(tab, rods, server):
    edited = json.loads(export.to_json(rods))
    edited["levels"][0]["nu"] = 0.4
    text = json.dumps(edited, indent=1).replace("\n", "\r\n")
    file = {"name": f"{MARKUP}.json", "mimeType": "application/json"}
    tab.open("export").upload(file | {"buffer": codecs.BOM_UTF8 + text.encode()})
    expect(tab["#notices"]).to_contain_text(f"Imported: {MARKUP}.json")
    tab.plot("left", "trace('Imported: Hard rods, ρ = 0.5')?.y[0] === 0.4")
    assert tab.plot("left", "trace('Hard rods, ρ = 0.5').y[0]") == rods["levels"][0]["nu"]
    assert server.result(rods["id"]) == rods
    rows = tab.open("share").download("#save-csv").decode().splitlines()
    assert len(rows) == 1 + 2 * 6 and rows[7].startswith("1,2.5,0.4,")
    tab.open("results")
    tab["#notices"].get_by_text("Remove").click()
    tab.plot("left", "known('Simulation') === 6")


def test_a_wrong_file_gets_a_clear_message(tab, tmp_path):
    tab.open("export")
    file = tmp_path / "wrong.json"
    for content, reason in [
        (b"level,nu", "not JSON"),
        (b"", "empty"),
        (b'{"a": 1}', "not an mlmc-fluids result"),
        (b" " * (MAX_BYTES + 1), "10 MB"),
    ]:
        file.write_bytes(content)
        tab.upload(file)
        expect(tab["#message"]).to_contain_text(reason)
