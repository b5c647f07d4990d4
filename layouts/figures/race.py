"""Multilevel Monte Carlo against two kinds of particle run, on equal CPU time."""

import math
from dataclasses import dataclass
from typing import Any, Literal

from layouts.expected import exact_line, is_solved, known_limit
from layouts.figures import base
from layouts.figures.base import NU, NU_INF, Figure, Numbers, Trace
from layouts.figures.fluctuation import LARGEST_LINEAR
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
YARDSTICK_ERRORS = 2  # of the full run's, which widen that tolerance where they are larger


@dataclass(frozen=True)
class Course:
    """A race, and the ordinary run of the same fluid."""

    race: Race
    result: ResultJson

    @property
    def yardstick(self) -> list[float | None]:
        """The exact ν at each of the race's volumes, or else the ordinary run's."""
        return self._column("nu_exact" if is_solved(self.result) else "nu")

    @property
    def tolerance(self) -> float:
        return TOLERANCE[dimension_of(self.result)]

    @property
    def allowed(self) -> list[float]:
        """How far from the yardstick an estimate may be, at each volume."""
        errors = self._column("nu_error")
        widening = 0 if is_solved(self.result) else YARDSTICK_ERRORS
        return [
            max(self.tolerance * (nu or 0), widening * (error or 0))
            for nu, error in zip(self.yardstick, errors, strict=True)
        ]

    def reached(self, method: Method) -> list[float | None]:
        """In each frame."""
        right, allowed = self.yardstick, self.allowed
        volumes = self.race["volumes"]
        return [reach(volumes, frame[method], right, allowed) for frame in self.race["frames"]]

    def _column(self, key: Literal["nu_exact", "nu", "nu_error"]) -> list[float | None]:
        known = {row["volume"]: row[key] for row in self.result["levels"]}
        return [known.get(volume) for volume in self.race["volumes"]]


def standings(frame: RaceFrame) -> list[list[float | None]]:
    """The y of the first four traces of `standings_figure`."""
    return [*(frame[method] for method in METHODS), [frame["particles"]] * 2, frame["lever_rule"]]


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
    alone = base.level_line("particles", volumes, finish["particles"], style, name)
    star = _rival("multilevel", look)[1] | {"symbol": "asterisk-open"}
    formula = base.points("lever-rule", volumes, finish["lever_rule"], star, name="Lever rule")
    frames = course.race["frames"]
    traces += [
        alone | {"showlegend": any(frame["particles"] for frame in frames)},
        formula | {"showlegend": any(any(frame["lever_rule"]) for frame in frames)},
    ]
    if is_solved(course.result):
        style = base.stroke(look.palette.muted, look)
        traces.append(
            base.line("yardstick", *exact_line(course.result), style, name="Exact", zorder=-1)
        )
    else:  # it is known only at the levels
        dash = base.dot(look.palette.muted, "line-ew", look) | {"size": 2 * look.marker}
        traces.append(base.points("yardstick", volumes, right, dash, name="Full run", zorder=-1))
    # A fixed scale keeps the replay from jumping about.
    shown = [nu for nu in (*right, *finish["multilevel"], *finish["lever_rule"]) if nu]
    top = 1.5 * max(shown, default=1)
    y = base.axis(f"Fluctuation {NU}", range=[-0.03 * top, top])
    if max(shown, default=1) > LARGEST_LINEAR:
        shown += [nu for frame in frames for nu in frame["conventional"] if nu]
        ends = [math.log10(min(shown) / 2), math.log10(2 * top)]
        y = base.log_axis(f"Fluctuation {NU}", shown, range=ends)
    x = base.volume_axis(volumes, [course.result])
    return base.figure(traces, x, y, look, f"race {course.result['id']}")


def limit_figure(course: Course, look: Look) -> Figure:
    frames, fit = course.race["frames"], course.result["nu_inf"]
    traces = [_history("multilevel", course, [frame["hierarchy"] for frame in frames], look)]
    if any(alone := [frame["particles"] for frame in frames]):
        traces.append(_history("particles", course, alone, look))
    name, value = known_limit(fit) or ("Full run", fit["particles"]["value"] or fit["value"])
    style = base.dashes(look.palette.muted, look)
    traces.append(base.level_line("known", [0, frames[-1]["seconds"]], value, style, name))
    span = [value * (1 + side * course.tolerance) for side in (-1, 1)] if value else []
    y = base.axis(f"Bulk fluctuation {NU_INF}", autorangeoptions={"include": span})
    return _against_time(traces, y, look, f"limit {course.result['id']}")


def reach_figure(course: Course, look: Look) -> Figure:
    volumes = course.race["volumes"]
    traces = [_history(method, course, course.reached(method), look) for method in METHODS]
    measure = MEASURES[dimension_of(course.result)]
    title = f"Greatest {measure} right to {course.tolerance:.0%}"
    y = base.log_axis(with_unit(title, [course.result], "volume"), volumes)
    return _against_time(traces, y, look, f"reach {course.result['id']}")


def reach(
    volumes: list[float], estimates: Numbers, right: Numbers, allowed: list[float]
) -> float | None:
    """The largest cell up to which every estimate is right; a lucky hit beyond does not count."""
    largest = None
    for volume, estimate, nu, gap in zip(volumes, estimates, right, allowed, strict=True):
        if estimate is None or not nu or abs(estimate - nu) > gap:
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
