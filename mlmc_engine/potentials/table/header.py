"""What the lines above a table's rows say: each column's name, what it holds, and its unit."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

from mlmc_engine.potentials.table.text import Line, is_number
from mlmc_engine.potentials.table.unit_names import (
    ENERGIES,
    LENGTHS,
    THERMAL,
    Unit,
    is_force_unit,
    is_unconverted,
    known_unit,
)

Role = Literal["r", "energy", "force", "g(r)", "other"]

NEAREST = 6  # lines above the rows, among which the header is sought
LONGEST_NAME = 100
MOST_WORDS = 3  # in a name that could as well be part of a title

DISTANCE_WORDS = (
    "r|rij|dist|distances?|radius|separation|abstand|distanz|afstand|distancia|distância|distanza"
    "|rayon|расстояние|距离|距離"
)
ENERGY_WORDS = (
    "u|v|e|phi|φ|ϕ|pmf|[uve]pot|[uve]pair|pot|poten[tcz][iy][ae]a?le?s?|[eé]nerg(y|ies?|[ií]a|i)"
    "|энергия|потенциал|能量|势能|エネルギー|ポテンシャル"
)
# In order: the first that a name matches says what it is.
_ROLES: Mapping[str, Role] = {
    r"\b(err|errors?|std|stdev|stderr|sd|sem|uncertainty|fehler|weights?|counts?|index|flags?)\b"
    r"|^i$|±|^r ?(\^ ?2|\*\* ?2|²|sq)|^1 ?/ ?r|^(theta|θ|angle|time|step)\b|^s ?\([kq]\)": "other",
    r"potential of mean force|force[ -]?(match|field)|\b(ln|log) ?\(?g": "energy",
    r"force|kraft|kräfte|kracht|力|힘|\b(frc|fuerza|forza|força|s[ií][lł]a|kuvvet|voima|erő|сила"
    r"|deriv\w*|grad|gradient|slope|ableitung|virial)\b|[d∂]\w+ ?(\(r\))? ?/ ?[d∂][rx]"
    r"|\bd(u|v|e|phi) ?d[rx]\b|^-?(u|v|e|phi|φ)['′]": "force",
    r"\brdf\b|\bg ?(of ?)?r\b|^g\b|radial dist|pair (correl|dist)": "g(r)",
    r"^-?f[rx]?\b(?!.*free)": "force",
    rf"^({DISTANCE_WORDS}|x|d)\b": "r",
    rf"^(β|beta)? ?({ENERGY_WORDS}|pair)\b|\b(?=\w{{3}})({ENERGY_WORDS})\b": "energy",
    rf"\b(?=\w{{3}})({DISTANCE_WORDS})\b": "r",
}
_ARGUMENT = re.compile(r"[(\[]\s*([rRx]\*?|r_?(ij|12)|r ?/ ?(σ|sigma))\s*[)\]]")
_BRACKETS = re.compile(r"\(((?:[^()]|\([^()]*\))*)\)|\[(.*?)]")
# What stands in brackets and is no unit.
_QUALIFIER = re.compile(
    r"-|\d|.*=.*|(at )?[\d.]+ ?K|[A-Z][a-z]?\d*[-–, ][A-Z][a-z]?\d*|\d+[- ]+\d+|(?i:(un)?shifted.*"
    r"|cut.*|truncated.*|total|pair|smooth(ed)?|fit(ted)?|raw|exact|dimensionless|ibi|cg|wca|lj"
    r"|morse|yukawa|pmf)"
)
_TIMES_BETA = re.compile(r"(β|beta)[ _*·]?([uvewφϕ]|phi|pmf)|-? ?(ln|log) ?\(?g", re.IGNORECASE)
_FACTOR = re.compile(r"[*x×·] ?(10|1e)|(10+|\^-?\d+|1e-?\d+) ?[*x×·]")
_PROSE = re.compile(r"vs\.?|versus|against|of|as|and|the|for|from|with", re.IGNORECASE)
_MARKS = re.compile(r"""^\s*(["']?[#%!/]+\s*(FIELDS\b)?|;)?\s*""")
_NUMBERED = re.compile(r"[\s#%!]*col(?:umn)?\.? ?(\d{1,2}) ?[:=-]\s*([^,;]+)$", re.IGNORECASE)
_AXIS = re.compile(r'@\s*([xy])axis\s+label\s+"(.*)"')


class Heading(NamedTuple):
    name: str = ""
    role: Role | None = None

    def unit(self, among: Mapping[str, Unit]) -> str | None:
        """As it is written, known or not. `among` holds the units that this column could have."""
        name = _ARGUMENT.sub("", self.name)
        if _FACTOR.search(name):
            return name
        brackets = ",".join(round_ or square for round_, square in _BRACKETS.findall(name))
        inside = filter(None, map(str.strip, brackets.split(",")))
        if units := [each for each in inside if not _is_qualifier(each)]:
            return next((each for each in units if not known_unit(each, among)), units[-1])
        name = _BRACKETS.sub("", name).strip()
        if among is ENERGIES and _TIMES_BETA.match(name):
            return THERMAL
        if "/" in name and known_unit(name, among):
            return name
        for mark in re.finditer(r"\s*/\s*|,?\s+in\s+|[\s_,:-]+", name):
            rest, plainly = name[mark.end() :], mark[0].strip(" ,") in ("/", "in")
            if mark.start() and (plainly or known_unit(rest, among) or is_unconverted(rest)):
                return rest
        return None


def headings(above: Sequence[Line], widths: Sequence[int]) -> tuple[list[Heading], Line | None]:
    """With the line that names the columns. Rows have one of the `widths`, counted in cells."""
    numbered = {int(one[1]): one[2] for line in above if (one := _NUMBERED.match(line.text))}
    if len(numbered) > 1:  # a line for each, as in "# column 2: force"
        return [heading(numbered.get(at + 1, "")) for at in range(max(widths))], None
    units: list[str] = []
    for line in reversed(above[-NEAREST:]):
        for names in _splits(line, widths):
            if not units and _are_units(names):
                units = names
                break
            joined = [
                f"{name} ({unit.strip('()[]')})" if unit else name
                for name, unit in zip(names, units + [""] * len(names), strict=False)
            ]
            found = list(map(heading, joined))
            as_rows = names == line.cells and not _is_blank_separated(line)
            if len(names) not in widths and not any(map(_is_plainly_r, found)):
                continue
            if _is_header(line, found, line is above[-1 - bool(units)], as_rows):
                return found, line
    if units:
        return [heading(f"({unit.strip('()[]')})") for unit in units], None
    axes = {axis[1]: axis[2] for line in above if (axis := _AXIS.match(line.text.strip()))}
    return [heading(axes.get(axis, "")) for axis in "xy"] if axes and 2 in widths else [], None


def heading(name: str) -> Heading:
    name = re.sub(r"^'(.*)'$", r"\1", name.strip(' "$'))[:LONGEST_NAME]
    words = re.sub(r"^\d+ ?[:.)=] ?|[\\{}$]", "", name.lower())
    words = re.sub(r"_|(?<=[a-z])(?=\d)", " ", words)
    role = next((role for pattern, role in _ROLES.items() if re.search(pattern, words)), None)
    unit = Heading(name).unit(ENERGIES) or ""
    if role in ("energy", None) and is_force_unit(unit):
        return Heading(name, "force")
    if role in ("force", "g(r)") and re.match(r"[fg]\b", words) and known_unit(unit, ENERGIES):
        return Heading(name)  # a free energy, or a force whose unit is carelessly written
    if role is None and known_unit(Heading(name).unit(LENGTHS) or "", LENGTHS):
        role = None if known_unit(unit, ENERGIES) else "r"
    return Heading(name, role)


def _is_qualifier(text: str) -> bool:
    return bool(_QUALIFIER.fullmatch(text)) and known_unit(text, ENERGIES) != THERMAL


def _is_plainly_r(column: Heading) -> bool:
    return column.role == "r" and len(_BRACKETS.sub("", column.name).split()) == 1


def _splits(line: Line, widths: Sequence[int]) -> Iterator[list[str]]:
    """The ways to cut a line into as many names as there are columns."""
    text = _MARKS.sub("", line.text).strip()
    ways: list[list[str]] = []
    for part in dict.fromkeys([text, re.sub(r"(?i)^(?!.*units?:).*?[^\d\s]\s*:\s", "", text)]):
        ways += [re.split(mark, part) for mark in (r"\t+", ";", r",(?![^(]*\))", r"\|", r"\s{2,}")]
        # A unit belongs to the name before it.
        tied = re.sub(r"\s+(?=[(\[])", "\0", re.sub(r"\s+(/|in)\s+", "\0\\1\0", part))
        tied = re.sub(r'\(.*?\)|\[.*?]|".*?"', lambda found: found[0].replace(" ", "\0"), tied)
        words = re.split(r"[\s,;|]+", tied)
        ways += [[word.replace("\0", " ") for word in way] for way in (words, _with_units(words))]
        first, *rest = (word.replace("\0", " ") for word in words)
        if len(rest) <= MOST_WORDS and heading(" ".join(rest)).role in ("force", "g(r)"):
            ways += [[first, " ".join(rest)]] * (heading(first).role == "r")  # as in "r mean force"
    # Cells keep their places, so a delimited header may name empty columns, or leave some unnamed.
    if len(line.cells) > 1 and not _is_blank_separated(line):
        yield line.cells
    yield from ([name.strip() for name in way] for way in ways if len(way) in widths)


def _with_units(words: Sequence[str]) -> list[str]:
    """Of "r nm U kJ/mol" it makes two names."""
    names: list[str] = []
    for word in words:
        if names and _are_units([word]):
            names[-1] += f" {word}"
        else:
            names.append(word)
    return names


def _are_units(names: Sequence[str]) -> bool:
    def is_unit(name: str) -> bool:
        bare = name.strip('()[]"')
        return bool(known_unit(bare, LENGTHS) or known_unit(bare, ENERGIES) or is_unconverted(bare))

    filled = [name for name in names if name]
    if filled and all(name[0] in "([" or name == "-" for name in filled):
        return True
    if not any(is_unit(name) and name not in ("a", "A") for name in filled):
        return False
    return is_unit(filled[0]) or all(is_unit(name) or name == "-" for name in filled)


def _is_blank_separated(line: Line) -> bool:
    return line.cells == line.text.replace('"', " ").split()[: len(line.cells)]


def _is_header(line: Line, found: Sequence[Heading], nearest: bool, as_rows: bool) -> bool:
    """A title may have as many words as there are columns, as "Argon force field" has.

    `as_rows` says whether the names were cut apart by the separator that the rows have.
    """
    roles, names = [each.role for each in found], [_BRACKETS.sub("", each.name) for each in found]
    if any(is_number(name) or _PROSE.fullmatch(name) for name in names):
        return False
    if not as_rows and any(" in " in name or "=" in name for name in names):
        return nearest and roles[0] == "r" and "=" not in line.text  # a sentence may have any order
    several = len(set(roles) - {None}) > 1
    if "r" in roles:
        is_brief = as_rows or len(names[roles.index("r")].split()) <= MOST_WORDS
        return is_brief and (nearest or several)
    words = max(len(name.split()) for name in names)
    if len(found) == 2:
        return (
            nearest
            and roles[0] in (None, "other")
            and words <= (MOST_WORDS if as_rows else 1)
            and ":" not in names[0]
        )
    return nearest and (words <= MOST_WORDS if as_rows else several and words == 1)
