"""Multilevel Monte Carlo against two kinds of particle run, on equal CPU time."""

from dataclasses import dataclass
from typing import Any, Literal

from layouts.expected import exact_line, is_solved, known_limit
from layouts.figures import base
from layouts.figures.base import NU, NU_INF, Figure, Numbers, Trace
from layouts.state.look import Look
from layouts.words.amounts import MEASURES
from layouts.words.labels import dimension_of
from layouts.words.units import with_unit
from mlmc_engine.result.schema import Race, RaceFrame, ResultJson

Method = Literal["multilevel", "conventional"]
METHODS: tuple[Method, ...] = ("multilevel", "conventional")
# Each rival's name, marker shape and place in the palette. The orange is the particles' everywhere.
RIVALS = {
    "multilevel": ("Multilevel", "circle", 0),
    "conventional": ("Conventional", "square", 2),
    "particles": ("Particles alone", "diamond", 1),
}
# By dimension: an estimate this close to the yardstick counts as right. In 2D and 3D, a race is
# over before its noise is well under 5%.
TOLERANCE = {1: 0.05, 2: 0.1, 3: 0.1}


@dataclass(frozen=True)
class Course:
    """A race, and the ordinary run of the same fluid."""

    race: Race
    result: ResultJson

    @property
    def yardstick(self) -> list[float | None]:
        """The exact ν at each of the race's volumes, or else the ordinary run's."""
        key: Literal["nu_exact", "nu"] = "nu_exact" if is_solved(self.result) else "nu"
        known = {row["volume"]: row[key] for row in self.result["levels"]}
        return [known.get(volume) for volume in self.race["volumes"]]

    @property
    def tolerance(self) -> float:
        return TOLERANCE[dimension_of(self.result)]


def standings(frame: RaceFrame) -> list[list[float | None]]:
    """The y of the first three traces of `standings_figure`."""
    return [*(frame[method] for method in METHODS), [frame["particles"]] * 2]


def standings_figure(course: Course, look: Look) -> Figure:
    """The finish. The player puts earlier frames into it."""
    volumes, finish, right = course.race["volumes"], course.race["frames"][-1], course.yardstick
    traces = []
    for method in METHODS:
        name, marker = _rival(method, look)
        template = "%{y:.3g}"
        traces.append(
            base.points(method, volumes, finish[method], marker, name=name, hovertemplate=template)
        )
    name, marker = _rival("particles", look)
    style = base.stroke(marker["color"], look, dash="dot")
    traces.append(base.level_line("particles", volumes, finish["particles"], style, name))
    if is_solved(course.result):
        style = base.stroke(look.palette.muted, look)
        traces.append(
            base.line("yardstick", *exact_line(course.result), style, name="Exact", zorder=-1)
        )
    else:  # it is known only at the levels
        dash = base.dot(look.palette.muted, "line-ew", look) | {"size": 2 * look.marker}
        traces.append(base.points("yardstick", volumes, right, dash, name="Full run", zorder=-1))
    # A fixed scale keeps the replay from jumping about.
    top = 1.5 * max((nu for nu in (*right, *finish["multilevel"]) if nu), default=1)
    y = base.axis(f"Fluctuation {NU}", range=[-0.03 * top, top])
    x = base.volume_axis(volumes, [course.result])
    return base.figure(traces, x, y, look, f"race {course.result['id']}")


def limit_figure(course: Course, look: Look) -> Figure:
    frames, fit = course.race["frames"], course.result["nu_inf"]
    traces = [
        _history("multilevel", course, [frame["hierarchy"] for frame in frames], look),
        _history("particles", course, [frame["particles"] for frame in frames], look),
    ]
    name, value = known_limit(fit) or ("Full run", fit["particles"]["value"])
    style = base.dashes(look.palette.muted, look)
    traces.append(base.level_line("known", [0, frames[-1]["seconds"]], value, style, name))
    span = [value * (1 + side * course.tolerance) for side in (-1, 1)] if value else []
    y = base.axis(f"Bulk fluctuation {NU_INF}", autorangeoptions={"include": span})
    return _against_time(traces, y, look, f"limit {course.result['id']}")


def reach_figure(course: Course, look: Look) -> Figure:
    volumes, frames, right = course.race["volumes"], course.race["frames"], course.yardstick
    traces = []
    for method in METHODS:
        reached = [reach(volumes, frame[method], right, course.tolerance) for frame in frames]
        traces.append(_history(method, course, reached, look))
    measure = MEASURES[dimension_of(course.result)]
    title = f"Greatest {measure} right to {course.tolerance:.0%}"
    y = base.log_axis(with_unit(title, [course.result], "volume"), volumes)
    return _against_time(traces, y, look, f"reach {course.result['id']}")


def reach(
    volumes: list[float], estimates: Numbers, right: Numbers, tolerance: float
) -> float | None:
    """The largest cell up to which every estimate is right; a lucky hit beyond does not count."""
    largest = None
    for volume, estimate, nu in zip(volumes, estimates, right, strict=True):
        if estimate is None or not nu or abs(estimate / nu - 1) > tolerance:
            break
        largest = volume
    return largest


def _rival(rival: str, look: Look) -> tuple[str, dict[str, Any]]:
    name, symbol, place = RIVALS[rival]
    return name, base.dot(look.palette.series[place], symbol, look)


def _history(rival: str, course: Course, values: Numbers, look: Look) -> Trace:
    name, marker = _rival(rival, look)
    return base.line(
        rival,
        [frame["seconds"] for frame in course.race["frames"]],
        values,
        base.stroke(marker["color"], look, shape="hv"),
        name=name,
        mode="lines+markers",
        marker=marker | {"size": 0.55 * look.marker},
    )


def _against_time(traces: list[Trace], y: base.Axis, look: Look, subject: str) -> Figure:
    return base.figure(traces, base.axis("CPU seconds each", rangemode="tozero"), y, look, subject)
