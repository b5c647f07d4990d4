"""A result as a Matplotlib plot, and as a notebook shows it."""

import base64
import io
from html import escape
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mlmc_engine.potentials.units import UNITS
from mlmc_engine.result.digits import rounded, with_error
from mlmc_engine.result.export import is_undecided, verdict_words
from mlmc_engine.result.level_table import Column, level_table

if TYPE_CHECKING:
    from mlmc_engine.result.result import Result

SIZE = (5.6, 3.4)  # inches
LARGEST_LINEAR = 100  # ν; between two phases it grows with V
FORMULA = "Two-phase formula"  # in a legend, for the levels that were not simulated
TITLES: dict[Column, str] = {"level": "Level", "volume": "Volume", "nu": "ν", "source": "Source"}


def draw(result: "Result", axes: Axes, label: str) -> None:
    run, warned = result.parameters, " (has a warning)" * bool(result.warnings)
    by_formula = np.array(
        [row["source"] == "two-phase-formula" for row in result.to_dict()["levels"]]
    )
    simulated = np.where(by_formula, np.nan, result.nu)
    bars = axes.errorbar(
        result.volume, simulated, result.nu_error, fmt="o", capsize=2, label=label + warned
    )
    if by_formula.any():
        name = "_" * (FORMULA in axes.get_legend_handles_labels()[1]) + FORMULA
        where = result.volume[by_formula], result.nu[by_formula]
        axes.plot(*where, "*", color=bars.lines[0].get_color(), label=name)
    if np.isfinite(result.nu_exact).any():
        named = "Exact" in axes.get_legend_handles_labels()[1]
        axes.plot(result.volume, result.nu_exact, "k_", ms=14, label="_" * named + "Exact")
    unit = UNITS[run.units].label("volume", run.dimension)
    measure = ("length", "area", "volume")[run.dimension - 1]
    axes.set(xscale="log", ylabel=r"Fluctuation $\nu_k$")
    axes.set_xlabel(f"Cell {measure} $V_k$" + f" ({unit})" * bool(unit))
    if (result.nu > LARGEST_LINEAR).any():
        axes.set_yscale("log")
    axes.legend()


def as_html(result: "Result") -> str:
    """With a plain image, which shows without scripts wherever the notebook is published."""
    data, limit = result.to_dict(), result.nu_inf
    headline = f"ν∞ = {with_error(limit.value, limit.error)}"
    if limit.value is None or is_undecided(data):
        headline = verdict_words(data) if data["status"] == "done" else data["status"].capitalize()
    elif limit.exact is not None:
        headline += f", exact {rounded(limit.exact, limit.error)}"
    given = ", ".join(f"{name} = {text}" for name, text in result.parameters.to_texts().items())
    lines = [given, *result.notes, *(f"Warning: {warning}" for warning in result.warnings)]
    header, levels = level_table(data, TITLES, "{:.6g}".format)
    figure = Figure(SIZE, layout="constrained")
    if np.isfinite(result.nu).any():
        draw(result, figure.subplots(), "Simulation")
    return (
        f"<p><b>{escape(headline)}</b></p>{''.join(f'<p>{escape(line)}</p>' for line in lines)}"
        '<div style="display: flex; flex-wrap: wrap; gap: 1em; align-items: flex-start">'
        f"{html_table(header, levels)}{html_image(figure, 'ν against the size of a cell')}</div>"
    )


def html_table(header: list[str], rows: list[list[str]]) -> str:
    return f"<table>{_row('th', header)}{''.join(_row('td', row) for row in rows)}</table>"


def html_image(figure: Figure, words: str) -> str:
    figure.savefig(image := io.BytesIO(), format="png", dpi=160)
    source = f"data:image/png;base64,{base64.b64encode(image.getvalue()).decode()}"
    return f'<img width="520" alt="{escape(words)}" src="{source}">'


def _row(tag: str, cells: list[str]) -> str:
    return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"
