"""One slice of a CP table, the samples behind each of its rows, and its weights."""

from layouts.figures import base
from layouts.figures.base import Figure
from layouts.state.look import Look
from mlmc_engine.result.schema import TableSlice, TableView

SUM = "The pair's count S"
FEWEST_BARS = 4  # that the axis has room for, so that a single one does not fill the plot


def table_figure(
    table: TableView, rows: TableSlice, mean: float, look: Look, subject: str
) -> Figure:
    """`mean` is the mean count of one cell."""
    palette = look.palette
    y, sums = _sum_axis(table, mean)
    heatmap = {
        "type": "heatmap",
        "uid": "table",
        "x": table["differences"],
        "y": sums,
        "z": [[value / 10 for value in row] for row in rows["per_mille"]],
        "zmin": 0,
        "zmax": _highest_trusted(table, rows),
        "colorscale": [[0, palette.paper], [0.6, palette.series[0]], [1, palette.ink]],
        "colorbar": {"thickness": 10, "ticksuffix": "%", "outlinewidth": 0},
        "hovertemplate": "S = %{y}, difference %{x}: %{z}%<extra></extra>",
    }
    thin = [total for total, _ in _rows(table, rows, sums, thin=True)]
    marks = base.points(
        "thin",
        [min(table["differences"], default=0)] * len(thin),
        thin,
        base.dot(palette.series[1], "x-thin", look),
        name="Thin row",
        hoverinfo="name",
    )
    x = base.axis("First cell minus second cell", showgrid=False, exponentformat="power")
    return base.figure([heatmap, marks], x, y, look, f"table {subject}")


def samples_figure(
    table: TableView, rows: TableSlice, mean: float, look: Look, subject: str
) -> Figure:
    y, sums = _sum_axis(table, mean)
    traces = []
    for thin, name, colour in zip(
        (False, True), ("Well sampled", "Thin"), look.palette.series, strict=False
    ):
        chosen = _rows(table, rows, sums, thin)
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
    ends = sums[:1] + sums[-1:]
    style = base.stroke(look.palette.muted, look, dash="dash")
    limit = table["thin_below"]
    traces.append(base.line("limit", [limit] * 2, ends, style, name=f"{limit} samples"))
    x = base.axis("Samples in the row", type="log", dtick=1, exponentformat="power")
    return base.figure(traces, x, y, look, f"samples {subject}")


def weights_figure(table: TableView, look: Look, subject: str) -> Figure:
    weights = table["weights"] or [0]
    bars = {
        "type": "bar",
        "uid": "weights",
        "x": list(range(1, len(weights) + 1)),
        "y": weights,
        "width": 0.6,
        "showlegend": False,
        "marker": {"color": look.palette.series[0]},
        "hovertemplate": "α<sub>%{x}</sub> = %{y:.3g}<extra></extra>",
    }
    x = base.axis(
        "Distance r, in cells", dtick=1, range=[0.4, max(len(weights), FEWEST_BARS) + 0.6]
    )
    y = base.axis("Weight α<sub>r</sub>", zeroline=True, exponentformat="power")
    return base.figure([bars], x, y, look, f"weights {subject}")


def _highest_trusted(table: TableView, rows: TableSlice) -> float:
    """In per cent. A row with one sample reaches 100, which would wash out all the others."""
    pairs = zip(rows["per_mille"], rows["samples"], strict=True)
    peaks = [max(row) for row, samples in pairs if samples >= table["thin_below"]]
    return max(peaks, default=1000) / 10


def _rows(
    table: TableView, rows: TableSlice, sums: list[float], thin: bool
) -> list[tuple[float, int]]:
    pairs = zip(sums, rows["samples"], strict=True)
    return [(total, samples) for total, samples in pairs if (samples < table["thin_below"]) == thin]


def _sum_axis(table: TableView, mean: float) -> tuple[base.Axis, list[float]]:
    sums = table["sums"]
    ticks = min(9, len(sums) + 1)
    return base.count_axis(SUM, sums, 2 * table["origin"], 2 * mean, showgrid=False, nticks=ticks)
