"""The units that a file states: in its columns' names, by a `UNITS:` tag, or in a comment."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from mlmc_engine.inputs.errors import ParameterError
from mlmc_engine.inputs.parsing import quote
from mlmc_engine.potentials.table.header import DISTANCE_WORDS, ENERGY_WORDS, Heading
from mlmc_engine.potentials.table.table import refusal
from mlmc_engine.potentials.table.text import Line
from mlmc_engine.potentials.table.unit_names import (
    ENERGIES,
    LENGTHS,
    SYSTEMS,
    Unit,
    is_unconverted,
    known_unit,
)

MOST_REMARKS = 100  # lines at each end of a long preamble that are searched

_TAG = re.compile(r"UNITS:\s*(\S+)|\b(?i:units)\s*[:=]\s*(real|metal|gromacs|reduced|lj)\b")
_LIST = re.compile(r"\bunits?\s*(?:[:=]|\bare\b)(.*)", re.IGNORECASE)
_UNIT = r"[^\s,;:()\[\]]+(?: ?/ ?mole?\b| mol\S*1| ?T\b)?"
_NO_UNIT = re.compile(
    r"(?i)(arbitrary|dimensionless|none|units?|see|as|above|below|vacuum|water|solution|bulk|col.*"
    r"|order|table|file)\b"
)
_PHRASES = [
    re.compile(
        rf"\b(?:{words})(?:\(r\))?(?:\s*[(\[](?P<bracketed>[^()\[\]]+)[)\]]|(?: ?/ ?|_|"
        rf"(?: units?)? ?[:=] ?| (?:is |are )?(?:given )?in (?:units of )?)(?P<bare>{_UNIT}))",
        re.IGNORECASE,
    )
    for words in (f"{DISTANCE_WORDS}|lengths?", ENERGY_WORDS)
]


class Stated(NamedTuple):
    length: str | None = None
    energy: str | None = None


def tagged_units(remarks: Sequence[Line]) -> tuple[Stated, Line | None]:
    """By the first tag that names a system, as in `UNITS: real`, with that tag's line."""
    for line in remarks:
        if tag := _TAG.search(line.text):
            name = (tag[1] or tag[2]).lower().strip(".,;\"'")
            if system := SYSTEMS.get(re.split(r"\W", name)[0]):
                return Stated(*system), line
            if not any(_listed(line, among) for among in (LENGTHS, ENERGIES)):
                raise _unknown(name, f"Line {line.number} of the table")
    return Stated(), None


def stated_units(tagged: Stated, remarks: Sequence[Line], *columns: Heading) -> Stated:
    """`columns` are those of r and the energy. A comment counts where they and the tag are mute."""
    remarks = [*remarks[:-MOST_REMARKS][:MOST_REMARKS], *remarks[-MOST_REMARKS:]]
    found = []
    for among, phrase, column, tag in zip(
        (LENGTHS, ENERGIES), _PHRASES, columns, tagged, strict=True
    ):
        units = [tag] if tag else []
        if written := column.unit(among):
            units.append(_known(written, among, f"The table's column {quote(column.name)}"))
        units = units or [unit for line in remarks for unit in _mentioned(line, phrase, among)]
        units = units or [unit for line in remarks[-2:] for unit in _bracketed(line, among)]
        first, *others = dict.fromkeys(units) or [None]
        if others:
            raise refusal(
                f"The table states both {first} and {others[0]} as the unit of one column. "
                "Remove the one that is wrong."
            )
        found.append(first)
    return Stated(*found)


def _mentioned(line: Line, phrase: re.Pattern[str], among: Mapping[str, Unit]) -> Iterator[str]:
    """As in "r in nm", "energy (eV)" or "units: nm, kJ/mol"."""
    yield from _listed(line, among)
    for found in phrase.finditer(line.text):
        written = (found["bracketed"] or found["bare"]).rstrip(".\"'")
        if re.match(r"\s*=", line.text[found.end() :]) or (found["bare"] and written == "a"):
            continue  # as in "r_m = 1.12", or "the potential in a solvent"
        if known_unit(written, among) or is_unconverted(written) or _is_meant(found, among):
            yield _known(written, among, f"Line {line.number} of the table")


def _is_meant(phrase: re.Match[str], among: Mapping[str, Unit]) -> bool:
    """Whether it gives a unit, be that what it may. "The potential in water" gives none."""
    if not re.match(r"(?i)([ruve]|energy|energies|distances?|lengths?)(\(r\))? ", phrase[0]):
        return False
    if phrase["bracketed"]:
        return " " not in phrase["bracketed"] and bool(Heading(phrase[0]).unit(among))
    ends = re.match(r"\s*([,;]|and\b|$)", phrase.string[phrase.end() :])
    is_word = phrase["bare"][0].isalpha() and not _NO_UNIT.match(phrase["bare"])
    return bool(ends and is_word and re.search(" in | unit", phrase[0]))


def _listed(line: Line, among: Mapping[str, Unit]) -> list[str]:
    listed = _LIST.search(line.text)
    words = re.findall(_UNIT, re.sub(r"\d\s*[^\s,;]+", _unless_unit, listed[1])) if listed else []
    words = [word.rstrip(".") for word in words if word[0].isalpha() and word != "a"]
    for word in words:
        # In a bare list every word is a unit, and in a sentence few are.
        meant = len(words) <= 2 and not (_NO_UNIT.match(word) or word.lower() in SYSTEMS)
        if (meant or is_unconverted(word)) and not known_unit(word, LENGTHS):
            _known(word, ENERGIES, f"Line {line.number} of the table")
    return [unit for word in words if (unit := known_unit(word, among))]


def _unless_unit(found: re.Match[str]) -> str:
    """In "300 K" a unit belongs to a number, and in "cm-1 A" it does not."""
    return found[0] if found.string[: found.start()].endswith("-") else ""


def _bracketed(line: Line, among: Mapping[str, Unit]) -> list[str]:
    """As in the title "Argon (eV)". A word such as "(LJ)" names the potential, not its units."""
    units = (known_unit(inside, among) for inside in re.findall(r"[(\[](.*?)[)\]]", line.text))
    return [unit for unit in units if unit and among[unit].size]


def _known(written: str, among: Mapping[str, Unit], place: str) -> str:
    if unit := known_unit(written, among):
        return unit
    raise _unknown(written, place)


def _unknown(written: str, place: str) -> ParameterError:
    return refusal(
        f"{place} has the unit {quote(written)}, which is not supported. Give r in "
        f"{', '.join(LENGTHS)} and the energy in {', '.join(ENERGIES)}; or remove it, to use the "
        "numbers as they are."
    )
