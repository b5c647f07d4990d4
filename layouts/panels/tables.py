"""The CP-table viewer."""

from dash import html

from layouts.figures.tables import samples_figure, table_figure
from layouts.panels.panel import Panel, Plot, nearest, nothing_yet, substitution
from layouts.state.scene import Scene
from layouts.widgets import chips
from layouts.words.glossary import rich
from layouts.words.labels import amount


def tables_panel(scene: Scene) -> Panel:
    result, view = scene.result, scene.view
    tables = (
        {table["level"]: table for table in result["tables"] if table["slices"]} if result else {}
    )
    if result is None or not tables:
        return nothing_yet(scene, "CP tables", "Its levels all came from the particles: add more.")
    level = nearest(view.level, list(tables))
    table = tables[level]
    slices = dict(enumerate(table["slices"], start=1))
    number = nearest(view.slice, list(slices))
    subject = f"{result['id']} {level} {number}"
    weights = ", ".join(f"{weight:.2g}" for weight in table["weights"]) or "none"
    parity = "An even S allows only even differences. " if 1 in table["differences"] else ""
    choices = [
        chips("level", ["Level"], {k: str(k) for k in tables}, level),
        chips(
            "slice", rich("Neighbours' [m]"), {k: amount(s["m"]) for k, s in slices.items()}, number
        ),
    ]
    plots = [
        Plot(
            f"table-level-{level}",
            "[CP] for a pair with [S] particles",
            f"A move draws from one row. {parity}Weights [alpha]: {weights}.",
            table_figure(table, slices[number], scene.look, subject),
        ),
        Plot(
            f"table-samples-level-{level}",
            "Samples behind each row",
            f"{table['thin_rows']:,} of the whole table's {table['rows']:,} rows are thin. "
            "Meeting one calls for a window on the finer level.",
            samples_figure(table, slices[number], scene.look, subject),
        ),
    ]
    notes = substitution("level", view.level, level) + substitution("slice", view.slice, number)
    return Panel(above=[html.Div(choices, className="toolbar"), *notes], plots=plots)
