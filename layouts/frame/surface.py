"""The surface's numbers at the sliders' state. assets/scripts/surface.js asks for them."""

import functools

import numpy as np
from dash import html

from layouts.messages import SmallMap, SurfaceReading
from layouts.state.surfaces import Fitted, fitted
from layouts.widgets import attributes
from layouts.words.glossary import explained, rich
from layouts.words.labels import PHASES, measured
from layouts.words.units import unit_after
from mlmc_engine.parameters import Parameters
from mlmc_engine.result.digits import UNKNOWN
from mlmc_engine.result.eos.regions import OffTheMap
from mlmc_engine.result.eos.schema import EosJson
from mlmc_engine.result.eos.states import at_density

EXPLANATION = (
    "These are read off one free-energy surface, which was fitted to small simulations of this "
    "fluid. They come at once, and the multilevel run follows when the slider rests. The small map "
    "has the density across and the temperature upwards. Blue is two phases, and grey is "
    "near-critical."
)


def surface_box() -> html.Section:
    rows = [
        html.Div([html.Dt(rich(label)), html.Dd(UNKNOWN, id=f"surface-{name}", className=kind)])
        for name, label, kind in (
            ("phase", "Phase", ""),
            ("pressure", "[P]", "notranslate"),
            ("nu", "[nu_inf]", "notranslate"),
        )
    ]
    return html.Section(
        [
            explained("From the fitted surface", EXPLANATION, words=True),
            html.Div(id="surface-map"),
            html.Dl(rows),
            html.P(id="surface-note", className="hint"),
        ],
        id="surface",
        **attributes(aria_label="From the fitted surface"),
    )


def surface_reading(state: Parameters, data: EosJson | None) -> SurfaceReading:
    final = data is not None and data["status"] in ("done", "failed")
    reading = SurfaceReading(
        phase=UNKNOWN, pressure=UNKNOWN, nu=UNKNOWN, note="", map=None, final=final
    )
    if not (data and (found := fitted(data))):
        coming = data is not None and data["status"] in ("queued", "running")
        reading["note"] = "It is on its way." if coming else "There is none yet."
        return reading
    reading["map"] = _small_map(found)
    reading["note"] = "" if data["status"] == "done" else "It is still rough."
    try:
        here = at_density(found.regions, state.density, state.temperature)
    except OffTheMap as problem:
        return reading | {
            "phase": "off the map",
            "note": problem.reason,
        }
    reading["phase"], reading["nu"] = PHASES[here["phase"] or ""], measured(here["nu_inf"])
    if here["pressure"]["value"] is not None:
        reading["pressure"] = measured(here["pressure"]) + unit_after(state.to_dict(), "pressure")
    return reading


@functools.lru_cache(maxsize=32)
def _small_map(found: Fitted) -> SmallMap:
    plane, stored = found.plane, found.regions.stored

    def outline(*phases: str) -> list[list[float]]:
        rows = zip(plane.temperature.tolist(), np.isin(plane.phases, phases), strict=True)
        spans = [(t, plane.density[inside].tolist()) for t, inside in rows if inside.any()]
        points = [(row[0], t) for t, row in spans] + [(row[-1], t) for t, row in reversed(spans)]
        return [[float(f"{each:.3g}") for each in point] for point in points]

    return SmallMap(
        density=[0, stored["densities"][-1]],
        temperature=[stored["temperatures"][0], stored["temperatures"][-1]],
        coexistence=outline("two-phase"),
        critical=outline("two-phase", "near-critical"),
    )
