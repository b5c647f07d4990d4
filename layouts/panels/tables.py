"""The CP-table viewer."""

from dash import html

from layouts.figures.base import Figure
from layouts.figures.tables import samples_figure, table_figure, weights_figure
from layouts.panels.panel import Panel, Plot, nearest, nothing_yet, substitution
from layouts.state.scene import Scene
from layouts.widgets import chips
from layouts.words.amounts import amount
from layouts.words.glossary import rich
from layouts.words.labels import dimension_of
from mlmc_engine.result.schema import ResultJson, TableView


def tables_panel(scene: Scene) -> Panel:
    result, view = scene.result, scene.view
    tables = (
        {table["level"]: table for table in result["tables"] if table["slices"]} if result else {}
    )
    if result is None or not tables:
        return nothing_yet(scene, "CP tables", _why_none(result))
    level = nearest(view.level, list(tables))
    table = tables[level]
    slices = dict(enumerate(table["slices"], start=1))
    number = nearest(view.slice, list(slices))
    subject = f"{result['id']} {level} {number}"
    choices = [
        chips("level", ["Level"], {k: str(k) for k in tables}, level),
        chips(
            "slice", rich("Neighbours' [m]"), {k: amount(s["m"]) for k, s in slices.items()}, number
        ),
    ]
    mean = result["parameters"]["density"] * result["levels"][level - 1]["volume"]
    rows, look = slices[number], scene.look
    if dimension_of(result) == 1:
        weights = ", ".join(f"{weight:.2g}" for weight in table["weights"]) or "none"
        about = f"Weights [alpha]: {weights}."
        beside = _samples_plot(table, samples_figure(table, rows, mean, look, subject))
    else:
        about = "The two cells lie far apart, and each row is a Gaussian."
        if table["fitted"]:
            about = (
                "The two cells lie far apart, among cells of the mean count. This table is fitted."
            )
        beside = _weights_plot(table, weights_figure(table, look, subject))
    parity = "An even S allows only even differences. " if 1 in table["differences"] else ""
    main = Plot(
        f"table-level-{level}",
        "[CP] for a pair with [S] particles",
        f"A move draws from one row. {parity}{about}",
        table_figure(table, rows, mean, look, subject),
    )
    notes = substitution("level", view.level, level) + substitution("slice", view.slice, number)
    return Panel(above=[html.Div(choices, className="toolbar"), *notes], plots=[main, beside])


def _why_none(result: ResultJson | None) -> str:
    if result and result["phase"]["state"] == "two-phase":
        return "Its two phases were plain to the particles, so no level needed one."
    return "Its levels all came from the particles: add more."


def _samples_plot(table: TableView, figure: Figure) -> Plot:
    caption = (
        f"{table['thin_rows']:,} of the whole table's {table['rows']:,} rows are thin. "
        "Meeting one calls for a window on the finer level."
    )
    return Plot(f"table-samples-level-{table['level']}", "Samples behind each row", caption, figure)


def _weights_plot(table: TableView, figure: Figure) -> Plot:
    caption = "No other cell tells anything about a count at this level, so [m] is always 0."
    if table["neighbours"]:
        caption = (
            f"[m] weighs {table['neighbours']:,} cells around each of the two. "
            "Every row rests on all the samples, so none is thin."
        )
    title = "Weights [alpha] along one axis"
    return Plot(f"table-weights-level-{table['level']}", title, caption, figure)
