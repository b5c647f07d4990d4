"""A map of the counts at each level, side by side."""

import math
from collections.abc import Sequence

from layouts.figures import base
from layouts.figures.base import Figure
from layouts.state.look import Look
from mlmc_engine.result.schema import LevelMap, ResultJson

COLUMNS, GAP = 4, 0.04
DEVIATIONS = 2.0  # from a map's mean, at which its colours are full


def maps_figure(maps: Sequence[LevelMap], result: ResultJson, look: Look) -> Figure:
    palette, columns = look.palette, min(len(maps), COLUMNS)
    rows = math.ceil(len(maps) / columns)
    figure = base.figure([], {}, {}, look, f"maps {result['id']}")
    layout = figure["layout"] | {"showlegend": False, "dragmode": False, "annotations": []}
    layout["margin"] = {"l": 4, "r": 4, "t": 1.6 * look.font, "b": 4}
    for index, picture in enumerate(maps):
        (row, column), suffix = divmod(index, columns), str(index + 1) if index else ""
        level, counts = result["levels"][picture["level"] - 1], picture["counts"]
        across, mean = math.isqrt(len(counts)), sum(counts) / len(counts)
        spread = DEVIATIONS * math.sqrt(sum((n - mean) ** 2 for n in counts) / len(counts)) or 1
        figure["data"].append(
            {
                "type": "heatmap",
                "uid": f"map{picture['level']}",
                "z": [counts[start : start + across] for start in range(0, len(counts), across)],
                "zmin": mean - spread,
                "zmax": mean + spread,
                "colorscale": [[0, palette.series[1]], [0.5, palette.grid], [1, palette.series[0]]],
                "showscale": False,
                "hoverinfo": "skip" if picture["origin"] else "z",
                "xaxis": f"x{suffix}",
                "yaxis": f"y{suffix}",
            }
        )
        hidden = {"visible": False, "fixedrange": True, "constrain": "domain"}
        top = 1 - row / rows
        layout[f"xaxis{suffix}"] = hidden | {
            "domain": [(column + GAP) / columns, (column + 1 - GAP) / columns],
            "anchor": f"y{suffix}",
        }
        layout[f"yaxis{suffix}"] = hidden | {
            "domain": [top - (1 - 4 * GAP * (rows > 1)) / rows, top],
            "anchor": f"x{suffix}",
            "scaleanchor": f"x{suffix}",
        }
        layout["annotations"].append(
            {
                "text": f"Level {level['level']}",
                **{"xref": f"x{suffix} domain", "yref": f"y{suffix} domain", "x": 0.5, "y": 1},
                "yanchor": "bottom",
                "showarrow": False,
            }
        )
    return figure | {"layout": layout}
