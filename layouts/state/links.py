"""Views as links, relative to the dashboard's root. Links are stored data: they open for ever.

run/<id>?potential=hard-rods&density=0.5&...&pin=<id>,hard-rods,0.2,...&panel=compare
"""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any
from urllib.parse import unquote, urlencode

from layouts.state.lessons import LESSONS, lesson_view
from layouts.state.presets import WELCOME
from layouts.state.view import (
    MAX_PINS,
    MAX_SWEEP_POINTS,
    PANELS,
    QUANTITIES,
    SWEEP_FIELDS,
    RunRef,
    Sweep,
    View,
)
from mlmc_engine.inputs.lists import split_list
from mlmc_engine.inputs.parsing import is_blank, number_text, query_items, quote
from mlmc_engine.parameters import FIELDS, Parameters, field_errors, is_run_id, read_field
from mlmc_engine.parameters.custom.reading import ANY_STATE
from mlmc_engine.parameters.fields import THERMAL
from mlmc_engine.parameters.parameters import field_of, fixed_temperature

# A pin lists values without names, to keep QR codes coarse. This order may only be added to.
PIN_FIELDS = (
    "potential",
    "density",
    "temperature",
    "levels",
    "cell",
    "cutoff",
    "neighbourhood",
    "effort",
    "seed",
    "dimension",  # left out in 1D
    "formula",
    "table",
    "section",
    "core",
    "units",
    "columns",  # always empty, since a link names a table that has been read
)


@dataclass(frozen=True)
class Link:
    """What could be read, and a sentence for each part that could not."""

    view: View
    problems: tuple[str, ...] = ()
    typed: tuple[tuple[str, str], ...] = ()  # the run's parameters as written
    or_else: Parameters | None = None  # what it asks for, if it was edited and not cut short


def format_link(view: View) -> str:
    run = view.run or RunRef()
    items = list(run.parameters.to_texts().items()) if run.parameters else []
    items += [("pin", format_pin(pin)) for pin in view.pins]
    if view.sweep:
        values = ",".join(repr(float(value)) for value in view.sweep.values)
        items.append(("sweep", f"{view.sweep.field}:{values}"))
    if view.diagram:
        items.append(("diagram", "on"))
    path = f"run/{run.run_id}" if run.run_id else ""
    usual = View()
    if view.eos and not view.run:
        path, usual = f"eos/{view.eos}", View(eos=view.eos, panel="phases")
    for name in ("lesson", "panel", "level", "slice", "eos", "show"):
        if getattr(view, name) != getattr(usual, name):
            items.append((name, getattr(view, name)))
    return f"{path}?{urlencode(items, safe=',:')}" if items else path


def parse_link(link: str) -> Link:
    path, _, query = link.partition("#")[0].partition("?")
    items = query_items(query)
    typed = [(key, text) for key, text in items if key.strip().lower() not in _READERS]
    if alone := re.fullmatch("eos/([0-9a-f]{16})", path.strip("/").lower()):
        path, items = "", [("eos", alone[1]), *items]
        items += [("panel", "phases")] * all(key.strip().lower() != "panel" for key, _ in items)
    run, problems = (None, []) if alone and not typed else _read_run(unquote(path), typed)
    readers = dict(_READERS)
    if run and run.parameters:
        readers["sweep"] = partial(_read_sweep_item, base=run.parameters)
    view = View(run)
    for key, text in items:
        name = key.strip().lower()
        if name not in readers:
            continue
        try:
            view = _with(view, name, readers[name](text))
        except ValueError as problem:
            problems.append(f"In “{name}”: {problem}")
    if (extra := len(view.pins) - MAX_PINS) > 0:
        left_out = "the last was" if extra == 1 else f"the last {extra} were"
        problems.append(f"In “pin”: At most {MAX_PINS} runs can be pinned, so {left_out} left out.")
        view = replace(view, pins=view.pins[:MAX_PINS])
    if not (typed or alone or path.strip("/")):
        view = _without_a_run(view)
    return Link(view, tuple(problems), tuple(typed))


def _without_a_run(view: View) -> View:
    """A lesson brings its own runs. Pins and sweeps go with the default parameters."""
    if view.pins or view.sweep:
        return view
    if view.lesson is None:
        return replace(view, run=RunRef(WELCOME))
    chosen = {name: value for name, value in vars(view).items() if value != getattr(View(), name)}
    return replace(lesson_view(view.lesson), **{k: v for k, v in chosen.items() if k != "run"})


def read_sweep(field: str, text: str, base: Parameters | None) -> Sweep:
    _choice(SWEEP_FIELDS, field)
    words = split_list(text, several=True)
    # A link with only an id does not say what its run allows. `sweep_problem` checks that later.
    allowed = field_of(field, base) if base else ANY_STATE
    values = sorted({read_field(field, allowed, word) for word in words})
    if not 2 <= len(values) <= MAX_SWEEP_POINTS:
        raise ValueError(
            f"A sweep takes 2 to {MAX_SWEEP_POINTS} different values, "
            f"and {quote(text)} has {len(values)}."
        )
    return Sweep(field, tuple(values))


def sweep_text(values: Sequence[float]) -> str:
    return ", ".join(map(number_text, values))


def sweep_problem(sweep: Sweep, base: Parameters | None) -> str | None:
    if base is None:
        return "The sweep has no run to vary."
    if sweep.field == "temperature" and base.potential not in THERMAL:
        return f"Temperature has no effect on {base.potential}: sweep the density instead."
    if sweep.field == "temperature" and (fixed := fixed_temperature(base)):
        return fixed
    try:
        sweep.points(base)
    except ValueError as problem:
        return f"The sweep does not fit this run. {problem}"
    return None


def _read_run(path: str, typed: list[tuple[str, str]]) -> tuple[RunRef | None, list[str]]:
    run_id = path.strip("/").removeprefix("run/").lower() or None
    if run_id and not is_run_id(run_id):
        return None, [f"There is no page {quote('/' + path)}: a run's id has 16 hex digits."]
    try:
        parameters = Parameters.from_query(urlencode(typed)) if typed or not run_id else None
    except ValueError as first:
        problems = list(dict.fromkeys([str(first), *field_errors(dict(typed)).values()]))
        return (RunRef(None, run_id) if run_id else None), problems
    return RunRef(parameters, run_id), []


def _with(view: View, name: str, value: Any) -> View:
    if name != "pin":
        if getattr(view, name) not in (value, getattr(View(), name)):
            raise ValueError("It is given twice: keep one.")
        return replace(view, **{name: value})
    return replace(view, pins=(*view.pins, value))


def format_pin(pin: RunRef) -> str:
    words = [pin.run_id] if pin.run_id else []
    if pin.parameters:
        texts = pin.parameters.to_texts()
        words += [_escaped(texts.get(name, "")) for name in PIN_FIELDS]
    return ",".join(words).rstrip(",")


def _escaped(text: str) -> str:
    return text.replace("%", "%25").replace(",", "%2C")


def _read_pin(text: str) -> RunRef:
    words = text.split(",")
    run_id = words.pop(0) if is_run_id(words[0]) else None
    if is_blank(text) or len(words) > len(PIN_FIELDS):
        raise ValueError(f"{quote(text)} is not a run: list {', '.join(PIN_FIELDS)}.")
    given = {name: unquote(word) for name, word in zip(PIN_FIELDS, words, strict=False) if word}
    return RunRef(Parameters.from_mapping(given) if given or not run_id else None, run_id)


def _choice(choices: Collection[str], text: str) -> str:
    name = text.strip().lower()
    if name not in choices:
        raise ValueError(f"{quote(text)} is not one of {', '.join(choices)}.")
    return name


def _read_id(text: str) -> str:
    if not is_run_id(text := text.strip().lower()):
        raise ValueError(f"{quote(text)} is not an id, which has 16 hex digits.")
    return text


def _read_sweep_item(text: str, base: Parameters | None) -> Sweep:
    field, _, values = text.partition(":")
    return read_sweep(_choice(SWEEP_FIELDS, field), values, base)


_READERS: dict[str, Callable[[str], Any]] = {
    "pin": _read_pin,
    "sweep": partial(_read_sweep_item, base=None),
    "diagram": lambda text: _choice(("on", "off"), text) == "on",
    "lesson": lambda text: _choice(LESSONS, text),
    "panel": lambda text: _choice(PANELS, text),
    "eos": _read_id,
    "show": lambda text: _choice(QUANTITIES, text),
    "level": lambda text: read_field("level", FIELDS["levels"], text),
    "slice": lambda text: read_field("slice", FIELDS["levels"], text),
}
