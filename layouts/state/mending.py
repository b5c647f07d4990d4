"""Links as they arrive: cut short, with punctuation stuck to them, or with one value edited."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from urllib.parse import unquote_plus, urlencode

from layouts.state.links import Link, format_link, format_pin
from layouts.state.view import RunRef, View
from mlmc_engine.parameters import ParameterError, Parameters, field_errors
from mlmc_engine.parameters.fields import CUSTOM_ONLY, CUTOFFS

Parse = Callable[[str], Link]
Stored = Callable[[str], Parameters | None]  # by a run's id

MOST_MARKS = 4  # as in ").
# Plain, or as a browser encodes quotes, angle brackets, backticks, an ellipsis and wide stops.
_LAST_MARK = re.compile(
    r"""([.,;:!?)\]}>'"*_~|…»”’。]|%(2[0-279CE]|3[ABEF]|5D|60|7[CD]|C2%BB|E2%80%(9[9D]|A6)|E3%80%82))$""",
    re.IGNORECASE,
)


def mended(text: str, parse: Parse, stored: Stored) -> Link:
    """A mark at the end is dropped only if that leaves a sound link, since it may belong there."""
    readings = (_reading(each, parse, stored) for each in _without_marks(text.partition("#")[0]))
    first = next(readings)
    return (
        next((link for link in readings if not link.problems), first) if first.problems else first
    )


def _without_marks(text: str) -> Iterator[str]:
    yield text
    for _ in range(MOST_MARKS):
        text, found = _LAST_MARK.subn("", text)
        if found:
            yield text


def _reading(text: str, parse: Parse, stored: Stored) -> Link:
    link, (path, _, query) = parse(text), text.partition("?")
    run = link.view.run or RunRef()
    is_whole = run.parameters and run.parameters.run_id == run.run_id and not link.problems
    if query and run.run_id and not is_whole:
        own = stored(run.run_id)
        if own and _starts(own.to_query(), query):
            whole = parse(format_link(View(RunRef(own, run.run_id))))
            # An edit of the last value can look just the same.
            edited = run.parameters if query.count("=") == len(own.to_texts()) else None
            return replace(whole, or_else=edited if edited != own else None)
        if left := _left_behind(dict(link.typed), own or _before_the_edit(link, run.run_id)):
            kept = [item for item in query.split("&") if item.partition("=")[0] not in left]
            link = parse(text := f"{path}?{'&'.join(kept)}")
    if pin := re.search(r"(?<=[?&])pin=([0-9a-f]{16})[^&]*$", text):
        own = stored(pin[1])
        if own and _starts(item := urlencode({"pin": format_pin(RunRef(own, pin[1]))}), pin[0]):
            link = parse(text[: pin.start()] + item)
    return link


def _starts(whole: str, part: str) -> bool:
    """A cut may fall inside an escape such as %2C, or inside a character that takes three."""
    plain = unquote_plus(re.sub(r"%[0-9A-Fa-f]?$", "", part), errors="ignore")
    return unquote_plus(whole).startswith(plain)


def _before_the_edit(link: Link, run_id: str) -> Parameters | None:
    """Where the server lacks the run, its id still tells which potential it had."""
    for potential in CUTOFFS:
        with suppress(ParameterError):
            own = Parameters.from_mapping(dict(link.typed) | {"potential": potential})
            if own.run_id == run_id:
                return own
    return None


def _left_behind(typed: dict[str, str], own: Parameters | None) -> set[str]:
    """If the potential was edited: the keys that were written only for the old one."""
    if own is None or typed.get("potential", own.potential) == own.potential:
        return set()
    texts = own.to_texts()
    unedited = {name for name in texts if typed.get(name) == texts[name]}
    left = unedited & set(CUSTOM_ONLY)
    if left or (own.potential in CUTOFFS and own.cutoff == CUTOFFS[own.potential].default):
        left |= unedited & {"cutoff"}
    if own.units != "reduced":
        left |= unedited & {"density", "temperature", "cell"}
    errors = field_errors({name: text for name, text in typed.items() if name not in left})
    return (
        set()
        if "potential" in errors
        else left | (unedited & errors.keys() & {"cutoff", "dimension"})
    )
