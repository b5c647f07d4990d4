"""One slice of a CP table, and the samples behind each of its rows."""

from layouts.figures import base
from layouts.figures.base import Figure
from layouts.state.look import Look
from mlmc_engine.result.schema import TableSlice, TableView

SUM = "Particles in the pair, S"


def table_figure(table: TableView, rows: TableSlice, look: Look, subject: str) -> Figure:
    palette = look.palette
    heatmap = {
        "type": "heatmap",
        "uid": "table",
        "x": table["differences"],
        "y": table["sums"],
        "z": [[value / 10 for value in row] for row in rows["per_mille"]],
        "zmin": 0,
        "zmax": _highest_trusted(table, rows),
        "colorscale": [[0, palette.paper], [0.6, palette.series[0]], [1, palette.ink]],
        "colorbar": {"thickness": 10, "ticksuffix": "%", "outlinewidth": 0},
        "hovertemplate": "S = %{y}, difference %{x}: %{z}%<extra></extra>",
    }
    thin = [total for total, _ in _rows(table, rows, thin=True)]
    marks = base.points(
        "thin",
        [min(table["differences"], default=0)] * len(thin),
        thin,
        base.dot(palette.series[1], "x-thin", look),
        name="Thin row",
        hoverinfo="name",
    )
    x = base.axis("Left cell minus right cell", showgrid=False)
    return base.figure([heatmap, marks], x, _sum_axis(table), look, f"table {subject}")


def samples_figure(table: TableView, rows: TableSlice, look: Look, subject: str) -> Figure:
    traces = []
    for thin, name, colour in zip(
        (False, True), ("Well sampled", "Thin"), look.palette.series, strict=False
    ):
        chosen = _rows(table, rows, thin)
        traces.append(
            base.points(
                f"thin-{thin}",
                [samples or None for _, samples in chosen],  # a log axis has no zero
                [total for total, _ in chosen],
                base.dot(colour, "x-thin" if thin else "circle", look),
                name=name,
                hovertemplate="S = %{y}: %{x} samples<extra></extra>",
            )
        )
    ends = table["sums"][:1] + table["sums"][-1:]
    style = base.stroke(look.palette.muted, look, dash="dash")
    limit = table["thin_below"]
    traces.append(base.line("limit", [limit] * 2, ends, style, name=f"{limit} samples"))
    x = base.axis("Samples in the row", type="log", dtick=1, exponentformat="power")
    return base.figure(traces, x, _sum_axis(table), look, f"samples {subject}")


def _highest_trusted(table: TableView, rows: TableSlice) -> float:
    """In per cent. A row with one sample reaches 100, which would wash out all the others."""
    pairs = zip(rows["per_mille"], rows["samples"], strict=True)
    peaks = [max(row) for row, samples in pairs if samples >= table["thin_below"]]
    return max(peaks, default=1000) / 10


def _rows(table: TableView, rows: TableSlice, thin: bool) -> list[tuple[float, int]]:
    pairs = zip(table["sums"], rows["samples"], strict=True)
    return [(total, samples) for total, samples in pairs if (samples < table["thin_below"]) == thin]


def _sum_axis(table: TableView) -> base.Axis:
    return base.axis(SUM, showgrid=False, tickformat=",~f", nticks=min(9, len(table["sums"]) + 1))
