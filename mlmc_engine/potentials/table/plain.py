"""Files that hold one table: CSV, plain columns, and those of VOTCA and ESPResSo."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import partial
from itertools import takewhile

from mlmc_engine.inputs.parsing import quote
from mlmc_engine.potentials.table.cells import FLAG, glance_at, is_row, is_spoilt_row, read_columns
from mlmc_engine.potentials.table.columns import Choice, Columns
from mlmc_engine.potentials.table.foreign import GROMACS, GROMACS_COLUMNS
from mlmc_engine.potentials.table.header import Heading, headings
from mlmc_engine.potentials.table.rows import Asked, Range, Rows
from mlmc_engine.potentials.table.stated_units import tagged_units
from mlmc_engine.potentials.table.table import counted, refusal
from mlmc_engine.potentials.table.text import SAMPLE, Line, is_number

AT_ITS_END = 1e-3  # of r: a row this near an end of ESPResSo's range shows that it is that range

FAR_FROM_ZERO = 3  # steps of r

_TOTAL = re.compile(r"(grand |sub)?total|sum(me)?|mean|average", re.IGNORECASE)
_DECIMAL = r"(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
_ESPRESSO = re.compile(rf"\s*#\s*(\d{{1,9}})\s+({_DECIMAL})\s+({_DECIMAL})\s*")
_LAST_LINE = re.compile(r"&|end|eof", re.IGNORECASE)  # as Grace and others close a set


def plain_rows(lines: Sequence[Line], asked: Asked) -> Rows:
    filled = [line for line in lines if line.cells]
    if filled and _LAST_LINE.fullmatch(filled[-1].text.strip()):
        filled.pop()
    usual = _usual_row(filled)
    numeric = [at for at, number in enumerate(usual) if number]
    rows, notes = filled[_first_row(filled, usual) :], list[str]()
    flagged = len(numeric) < len(usual) and bool(FLAG.fullmatch(rows[-1].cells[-1]))
    if len(numeric) > 1 and len(rows[0].cells) == 1 and rows[0].cells[0].isdigit():
        rows = _counted(rows, flagged, notes)
    _check_widths(rows, numeric)
    above = [line for line in lines if line.number < rows[0].number and not is_row(line)]
    named, header = headings(above, [len(usual), numeric[-1] + 1])
    if (
        not named and len(numeric) > 2 and [row.cells[0] for row in rows[:2]] == ["1", "2"]
    ):  # R leaves these unnamed
        named, header = headings(above, [len(usual) - 1])
        named = [Heading(), *named]
    roles = {each.role for each in named}
    if len(numeric) == GROMACS_COLUMNS and "energy" not in roles and not asked.columns:
        raise refusal(GROMACS)
    kind, fixed, spacing = "plain columns", None, None
    if numeric == [0, 1, 2] and (found := _espresso(lines, rows)):
        count, spacing = found
        kind, fixed = "an ESPResSo table", Choice(0, 2, "ESPResSo has it")
        if extra := len(rows) - count:
            notes.append(f"Dropped {counted(extra, 'row')} beyond its count, as ESPResSo does.")
        rows = rows[:count]
    elif flagged and numeric in ([0, 1], [0, 1, 2]):
        kind, fixed = "a VOTCA table, without its flags", Choice(0, 1, "VOTCA has it")
    return Rows(
        kind,
        Columns(numeric, partial(glance_at, rows), named),
        partial(read_columns, rows),
        lambda index: f"Line {rows[index].number}",
        fixed=fixed,
        range=spacing,
        tagged=tagged_units(above)[0],
        remarks=[line for line in above if line is not header or "r" not in roles],
        notes=notes,
    )


def _pattern(line: Line) -> tuple[bool, ...]:
    return tuple(map(is_number, line.cells))


def _usual_row(filled: Sequence[Line]) -> tuple[bool, ...]:
    """Which of its cells are numbers."""
    sample = [*filled[:: len(filled) // SAMPLE + 1], *filled[-2:]]
    patterns = Counter(_pattern(line) for line in sample if is_row(line) or sum(_pattern(line)) > 1)
    if not patterns:
        raise refusal("The table has no rows of numbers. Give r and the energy on each line.")
    return max(patterns, key=lambda pattern: (sum(pattern) > 1, patterns[pattern], sum(pattern)))


def _first_row(filled: Sequence[Line], usual: tuple[bool, ...]) -> int:
    def is_usual(line: Line) -> bool:
        numbers = [number for number, wanted in zip(_pattern(line), usual, strict=False) if wanted]
        return len(numbers) == sum(usual) and all(numbers)

    start = next(at for at, line in enumerate(filled) if is_row(line) or is_usual(line))
    if _is_frame_header(filled[start : start + 3]):
        return start + 1
    return start - bool(start and is_spoilt_row(filled[start - 1], filled[start]))


def _is_frame_header(lines: Sequence[Line]) -> bool:
    """pandas heads unnamed columns 0, 1, 2. In a row, r = 0 would be a step from the next."""
    names = [cell for cell in lines[0].cells if cell]
    if len(lines) < 3 or len(names) < 2 or names != list(map(str, range(len(names)))):
        return False
    _, first, second = glance_at(lines, lines[0].cells.index("0"))
    return bool(first > FAR_FROM_ZERO * (second - first) > 0) or not lines[0].cells[0]


def _counted(rows: list[Line], flagged: bool, notes: list[str]) -> list[Line]:
    """A first line may give the number of rows. VOTCA reads them all, whatever that is."""
    first, *rest = rows
    if not rest or first.cells[0].lstrip("0") != str(len(rest)):
        problem = f"Line {first.number} of the table promises {quote(first.cells[0])} rows"
        if not (flagged and rest):
            raise refusal(f"{problem}, or is missing a value. {counted(len(rest), 'row')} follow.")
        notes.append(f"{problem}. As in VOTCA, all {len(rest):,} are used.")
    return rest


def _check_widths(rows: Sequence[Line], numeric: Sequence[int]) -> None:
    """Words after the last number, such as flags and remarks, may come and go."""
    first = min(len(list(takewhile(lambda cell: not cell, row.cells))) for row in rows)
    width = numeric[-1] + 1
    if len(numeric) < 2:
        raise refusal(
            f"Line {rows[0].number} of the table has 1 value. Give the columns r and the energy, "
            "perhaps with the force."
        )
    if any(map(_TOTAL.fullmatch, rows[-1].cells)):
        raise refusal(f"Line {rows[-1].number} of the table sums up the others. Remove it.")
    for row in rows:
        if len(row.cells) < width or any(map(is_number, row.cells[width:])):
            raise refusal(
                f"Line {row.number} of the table has {counted(len(row.cells) - first, 'value')}, "
                f"and most have {width - first}: {quote(row.text.strip())}. Is one missing, or "
                "too many?"
            )


def _espresso(lines: Sequence[Line], rows: Sequence[Line]) -> tuple[int, Range] | None:
    """Its first comment is `# n r_min r_max`. Three numbers that fit no row are only a comment."""
    first = next((line for line in lines if "#" in line.text), None)
    if not (first and first < rows[0] and (found := _ESPRESSO.fullmatch(first.text))):
        return None
    count, spacing = int(found[1]), Range(float(found[2]), float(found[3]))
    if count < 2 or spacing.low >= spacing.high:
        return None
    start, end = glance_at([rows[0], rows[:count][-1]], 0)
    starts = abs(start - spacing.low) <= AT_ITS_END * spacing.high
    if count > len(rows) and starts:
        raise refusal(
            f"Line {first.number} of this ESPResSo table promises {count:,} rows, and "
            f"{len(rows):,} follow."
        )
    ends = abs(end - spacing.high) <= AT_ITS_END * spacing.high
    return (count, spacing) if count == len(rows) or (starts and ends) else None
