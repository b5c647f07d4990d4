"""The files of LAMMPS's `pair_style table`, read as its `PairTable::read_table` reads them."""

import re
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from mlmc_engine.inputs.errors import ParameterError
from mlmc_engine.inputs.parsing import quote
from mlmc_engine.potentials.table.cells import glance_at, is_row, read_columns
from mlmc_engine.potentials.table.columns import Choice, Columns
from mlmc_engine.potentials.table.conversion import whole_system
from mlmc_engine.potentials.table.header import Heading, headings
from mlmc_engine.potentials.table.rows import Asked, Range, Rows
from mlmc_engine.potentials.table.stated_units import Stated, tagged_units
from mlmc_engine.potentials.table.table import counted, refusal
from mlmc_engine.potentials.table.text import Line, is_number

MAX_SECTIONS, LISTED_SECTIONS = 1000, 30
MAX_NAME_LENGTH = 80
INDEX, R, ENERGY, FORCE = range(4)  # a row's columns; LAMMPS ignores any after them

_VALUES = {"N": 1, "R": 2, "RSQ": 2, "BITMAP": 2, "FPRIME": 2}  # that follow each of these words
_GAP = r'[\s,;|"]++'
_BEFORE_N = (
    rf"(?:(?:R|RSQ|BITMAP|FPRIME|FP|EQ)(?:{_GAP}[-+.\d][-+.,\deE]*+){{1,2}}(?:{_GAP})?){{0,4}}"
)
_COUNTED = re.compile(rf'\s*+"?{_BEFORE_N}N{_GAP}\+?\d+\b')


class Section(NamedTuple):
    name: str
    counted: Line  # its N line
    below: Sequence[Line]  # up to the next section


def sections_in(lines: Sequence[Line]) -> list[Section]:
    """Each starts with a keyword, and then a line such as `N 500 R 1.0 10.0`."""
    lines = [line for line in lines if line.cells and not line.text.lstrip().startswith("#")]
    starts = [at for at, line in enumerate(lines) if at and _COUNTED.match(line.text)]
    if len(starts) > MAX_SECTIONS:
        raise refusal(f"The table has more than {MAX_SECTIONS} sections, which is the limit.")
    ends = [at - 1 for at in starts[1:]] + [len(lines)]
    return [
        Section(_keyword(lines[at - 1]), lines[at], lines[at + 1 : end])
        for at, end in zip(starts, ends, strict=False)
    ]


def chosen_section(sections: Sequence[Section], name: str | None) -> Section:
    """Of several with one keyword it is the first, although `pair_write` appends the newest."""
    names = list(dict.fromkeys(section.name for section in sections))
    found = [each for each in names if name in (None, each)]
    found = found or [each for each in names if each.lower() == str(name).lower()]
    if len(found) == 1:
        return next(section for section in sections if section.name == found[0])
    listed = ", ".join(names[:LISTED_SECTIONS]) + ", …" * (len(names) > LISTED_SECTIONS)
    problem = f"The table has {len(found) or 'no'} sections"
    problem += f" named {quote(name)}" if name else ""
    raise ParameterError("section", f"{problem}. Choose one of {listed}.")


def lammps_rows(
    lines: Sequence[Line], sections: Sequence[Section], section: Section, asked: Asked
) -> Rows:
    options, notes = _options(section.counted), []
    if (twins := [each.name for each in sections].count(section.name)) > 1:
        notes.append(
            f"The file has {twins} sections of that name. As in LAMMPS, the first is used."
        )
    rows = _rows(section, options["N"].cells[0], notes)
    width = min(len(row.cells) for row in rows)
    above = [line for line in lines if line.number < rows[0].number and not is_row(line)]
    # What stands within an earlier section says nothing of this one.
    earlier = [each.counted.number for each in sections if each.counted < section.counted]
    remarks = [
        line
        for line in above
        if line != section.counted and not (earlier and earlier[0] <= line.number <= earlier[-1])
    ]
    tagged = _tagged(above, asked.units, notes)
    named, _ = headings(remarks, [width])
    if not any(each.role == "energy" for each in named) or named[INDEX].role == "r":
        named = [Heading()] * FORCE + [Heading(role="force")]
    spacing = None
    for word, option in options.items():  # the last of them holds
        if word in ("R", "RSQ", "BITMAP"):
            low, high = (float(end[0]) for end in read_columns([option], (0, 1)))
            spacing = word, Range(low, high, 2 if word == "RSQ" else 1)
    if spacing and spacing[0] == "BITMAP":
        rows, spacing = _unmapped(rows, section.counted, spacing[1].high), None
        notes.append("Its bitmapped rows were sorted by r, and those beyond its range dropped.")
    numeric = [at for at in range(width) if at <= ENERGY or is_number(rows[-1].cells[at])]
    r = spacing[1].distances(glance_at(rows, R)) if spacing else glance_at(rows, R)
    return Rows(
        f"a LAMMPS table, section {quote(section.name)}",
        Columns(numeric[R:], lambda at: r if at == R else glance_at(rows, at), named),
        partial(read_columns, rows),
        lambda index: f"Line {rows[index].number}",
        fixed=Choice(R, ENERGY, "LAMMPS has it"),
        range=spacing[1] if spacing else None,
        tagged=tagged,
        convertible=("real", "metal"),
        remarks=remarks,
        notes=notes,
    )


def _keyword(line: Line) -> str:
    word = next(cell for cell in line.cells if cell).split()[0].partition("#")[0]
    return "".join(filter(str.isprintable, word))[:MAX_NAME_LENGTH]


def _options(line: Line) -> dict[str, Line]:
    """Each word of the N line, in any order, with its values as cells."""
    words, options = " ".join(line.cells).split(), dict[str, Line]()
    while words:
        word = words.pop(0)
        if word.isalpha() and word not in _VALUES:
            raise refusal(
                f"Line {line.number} of the table has {quote(word)}, so this is not a pair_style "
                "table, but perhaps one of bonds or angles. Give one of r and the pair's energy."
            )
        if count := _VALUES.get(word):
            options.pop(word, None)
            options[word], words = line._replace(cells=words[:count]), words[count:]
    if not ("N" in options and re.fullmatch(r"\+?[0-9]{1,12}", "".join(options["N"].cells))):
        raise refusal(f"Line {line.number} of the table needs a whole number of rows after its N.")
    return options


def _rows(section: Section, count: str, notes: list[str]) -> Sequence[Line]:
    """LAMMPS skips the line after the N line unread, takes N rows, and ignores what follows."""
    below, wanted = section.below, int(count)
    if below and below[0].number == section.counted.number + 1:
        if not is_row(below[0]):
            below = below[1:]
        elif sum(map(is_row, below[: wanted + 1])) > wanted:
            notes.append(f"As in LAMMPS, line {below[0].number}, after the N line, is skipped.")
            below = below[1:]
    rows, place = below[:wanted], f"Line {section.counted.number} of the table"
    if len(rows) < wanted or not rows:
        raise refusal(f"{place} promises {quote(count)} rows, and {len(below)} follow.")
    has_forces = any(len(row.cells) > FORCE for row in rows)
    for row in rows:
        if len(row.cells) < FORCE + has_forces or not _is_index(row.cells[INDEX], has_forces):
            raise refusal(
                f"Line {row.number} of the table should hold an index, r, the energy and the "
                f"force, and has a value missing: {quote(row.text.strip())}."
            )
    if extra := sum(map(is_row, below[wanted:])):
        notes.append(f"Dropped {counted(extra, 'row')} beyond the first N, as LAMMPS does.")
    return rows


def _is_index(cell: str, has_forces: bool) -> bool:
    """Three values may as well be r, the energy and the force."""
    return has_forces or bool(re.fullmatch(r"\d+([.,]0*)?", cell))


def _tagged(above: Sequence[Line], chosen: str | None, notes: list[str]) -> Stated:
    """LAMMPS heeds `UNITS:` on a file's first line alone. Further down, it is only a default."""
    tagged, line = tagged_units(above)
    if line and line.number > 1 and chosen not in (None, whole_system(tagged)):
        notes.append(f"As in LAMMPS, the units on line {line.number} are ignored.")
        return Stated()
    nearest, other = tagged_units(above[::-1])
    if line and other and nearest != tagged:
        notes.append(f"As in LAMMPS, the units on line {other.number} are ignored.")
    return tagged


def _unmapped(rows: Sequence[Line], line: Line, high: float) -> list[Line]:
    """A bitmapped table is in the order of the bits of r², which wraps round."""
    if len(rows).bit_count() != 1:
        raise refusal(
            f"Line {line.number} of the table makes it a bitmapped table, whose number of rows "
            "must be a power of 2."
        )
    r, _ = read_columns(rows, (R, ENERGY))
    _, order = np.unique(r, return_index=True)
    if kept := [rows[at] for at in order if not r[at] > high]:
        return kept
    raise refusal(f"Line {line.number} of the table gives a range that holds none of its rows.")
