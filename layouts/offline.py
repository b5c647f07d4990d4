"""A single HTML file that shows a view's plots and numbers with no server and no network."""

from collections.abc import Iterable
from html import escape

from plotly.io import to_html

from layouts.curves import Curve, curves_of
from layouts.figures.base import CONFIG, FONT, Figure
from layouts.figures.fluctuation import residual_figure
from layouts.frame.summary import subtitle
from layouts.panels.phases import phases_panel
from layouts.panels.results import results_panel
from layouts.panels.structure import structure_panel
from layouts.panels.sweep import sweep_panel
from layouts.state.scene import Scene
from layouts.words.glossary import plain
from layouts.words.labels import citation, describe, known_beside
from layouts.words.numbers import all_levels, level_notes, limit_text, particle_readings
from mlmc_engine.parameters import Parameters
from mlmc_engine.result.export import command_line, verdict_words

_PAGE = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Multilevel Monte Carlo for fluids</title>
<style>
body {{ font: 16px/1.5 {font}; max-width: 60rem; margin: 2rem auto; padding: 0 1rem }}
table {{ border-collapse: collapse }}
th, td {{ padding: .2rem .8rem; text-align: right; border-bottom: 1px solid #ddd }}
</style></head>
<body><h1>Multilevel Monte Carlo for fluids</h1>{about}{plots}{runs}</body></html>"""


def offline_page(scene: Scene) -> str:
    curves = curves_of(scene)
    panels = (results_panel(scene), structure_panel(scene), sweep_panel(scene))
    figures = [plot.figure for panel in panels for plot in panel.plots]
    if scene.equation:
        figures += [plot.figure for plot in phases_panel(scene).plots]
    figures.insert(1, residual_figure(curves, scene.look))
    plots = [_plot(figure, with_library=index == 0) for index, figure in enumerate(figures)]
    about = _elements("p", [subtitle(scene)])
    return _PAGE.format(
        font=FONT, about=about, plots="".join(plots), runs="".join(map(_run, curves))
    )


def _plot(figure: Figure, with_library: bool) -> str:
    return str(
        to_html(
            figure,
            config=CONFIG,
            include_plotlyjs=with_library,
            full_html=False,
            default_height="28rem",
            validate=False,
        )
    )


def _run(curve: Curve) -> str:
    result = curve.result
    fit = result["nu_inf"]
    limit = [f"ν∞ = {limit_text(result)}", known_beside(fit)]
    lines = [
        "" if fit["value"] is None else f"{', '.join(filter(None, limit))}.",
        f"{verdict_words(result)}. {result['phase']['reason']}",
        citation(fit),
        "; ".join(
            f"{plain(label)} = {reading}"
            for label, reading in particle_readings(result).items()
            if reading
        ),
        f"Status: {result['status']}. Engine {result['engine_version']}.",
        *result["notes"],
        *(f"Warning: {warning}" for warning in result["warnings"]),
    ]
    title = describe(result["parameters"]) if curve.run else curve.name
    command = command_line(Parameters.from_mapping(result["parameters"]))
    header, levels = all_levels(result)
    rows = [_elements("th", header), *(_elements("td", row) for row in levels)]
    return (
        f"{_elements('h2', [title])}{_elements('p', lines)}<p>{_elements('code', [command])}</p>"
        f"<table>{''.join(f'<tr>{row}</tr>' for row in rows)}</table>"
        + _elements("p", map(plain, level_notes(result)))
    )


def _elements(tag: str, texts: Iterable[str]) -> str:
    return "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts if text)
