"""Conventional against multilevel Monte Carlo on equal CPU time."""

from typing import Literal

from layouts.figures import base
from layouts.figures.base import NU, Figure, Numbers
from layouts.state.look import Look
from mlmc_engine.result.schema import Race

Method = Literal["multilevel", "conventional"]
METHODS: tuple[Method, ...] = ("multilevel", "conventional")
SYMBOLS = ("circle", "square")
# An estimate this close to the exact ν counts as right.
TOLERANCE = 0.05


def standings_figure(race: Race, exact: Numbers, look: Look, subject: str) -> Figure:
    """The finish. The player puts earlier frames into the first two traces."""
    volumes = race["volumes"]
    traces = [
        base.points(
            method,
            volumes,
            race["frames"][-1][method],
            base.dot(colour, symbol, look),
            name=method.capitalize(),
            hovertemplate="%{y:.3g}",
        )
        for method, colour, symbol in zip(METHODS, look.palette.series, SYMBOLS, strict=False)
    ]
    style = base.stroke(look.palette.muted, look, shape="spline")
    traces.append(base.line("exact", volumes, exact, style, name="Exact", zorder=-1))
    # A fixed scale keeps the replay from jumping about.
    top = 1.5 * max((nu for nu in exact if nu), default=1)
    y = base.axis(f"Fluctuation {NU}", range=[-0.03 * top, top])
    return base.figure(traces, base.volume_axis(volumes), y, look, f"race {subject}")


def reach_figure(race: Race, exact: Numbers, look: Look, subject: str) -> Figure:
    frames = race["frames"]
    traces = [
        base.line(
            method,
            [frame["seconds"] for frame in frames],
            [reach(race["volumes"], frame[method], exact) for frame in frames],
            base.stroke(colour, look, shape="hv"),
            name=method.capitalize(),
            mode="lines+markers",
            marker=base.dot(colour, symbol, look) | {"size": 0.55 * look.marker},
        )
        for method, colour, symbol in zip(METHODS, look.palette.series, SYMBOLS, strict=False)
    ]
    x = base.axis("CPU seconds each", rangemode="tozero")
    y = base.log_axis(f"Longest cell right to {TOLERANCE:.0%}", race["volumes"])
    return base.figure(traces, x, y, look, f"reach {subject}")


def reach(volumes: list[float], estimates: Numbers, exact: Numbers) -> float | None:
    """The longest cell up to which every estimate is right; a lucky hit beyond does not count."""
    longest = None
    for volume, estimate, nu in zip(volumes, estimates, exact, strict=True):
        if estimate is None or not nu or abs(estimate / nu - 1) > TOLERANCE:
            break
        longest = volume
    return longest
