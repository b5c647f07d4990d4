"""From a file's bytes to lines of cells, however it was saved."""

import codecs
import csv
import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from mlmc_engine.inputs.parsing import LOOKALIKES
from mlmc_engine.potentials.table.table import MAX_BYTES, MAX_ROWS, refusal, too_many_rows

MAX_LINES = 4 * MAX_ROWS  # with blank ones and comments
MAX_LINE_LENGTH = 4000
MAX_CELLS = 12 * MAX_ROWS
SAMPLE = 200  # lines that decide the separator
SEPARATORS = (";", "|", ",", " ", "\t")  # the first wins a tie; a space stands for any blanks

_SAVE_AS = "Save its sheet as CSV, with r in one column and the energy in the next."
_NOT_TEXT = {
    "PK\x03\x04": f"a workbook or a zip archive. {_SAVE_AS}",
    "\xd0\xcf\x11\xe0": f"an Excel workbook. {_SAVE_AS}",
    "\x1f\x8b": "compressed with gzip. Unpack it first.",
    "\x93NUMPY": "a NumPy file. Save it with numpy.savetxt.",
    "%PDF": "a PDF. Give the numbers as text.",
    "{\\rtf": "rich text. Save it as plain text.",
    "<?xml": f"XML, or a workbook. {_SAVE_AS}",
}
_NUMBER = re.compile(r"[+-]?((\d[\d.,' ]*|[.,]\d+)([ed][+-]?\d+)?|inf(inity)?|nan)", re.I | re.A)
# A spreadsheet's #N/A or #DIV/0! is a missing value, and no comment.
_REMARK = re.compile(
    r"""(?:^["']?\s*|\s|(?<=\d))#(?!N/A|NV\b|[A-Z/0]+[!?])|^\s*(?:[@%!]|//|```)|\s@"""
)


class Line(NamedTuple):
    number: int
    text: str
    cells: list[str]  # none in a comment. Empty ones at the end are left out


def is_number(cell: str) -> bool:
    """In some country's spelling."""
    return bool(_NUMBER.fullmatch(cell))


def plain_text(content: bytes | str) -> str:
    """With Unix line ends, and ASCII in place of its lookalikes."""
    if len(content) > MAX_BYTES:
        raise refusal(f"The table is larger than {MAX_BYTES // 2**20} MB, which is the limit.")
    start = content[:8] if isinstance(content, str) else content[:8].decode("latin-1")
    for mark, what in _NOT_TEXT.items():
        if start.startswith(mark):
            raise refusal(f"This file is {what}")
    text = _decoded(content) if isinstance(content, bytes) else content
    if "\0" in (text := text.rstrip("\0\x1a")):
        raise refusal(f"This file is not text. If it is a workbook: {_SAVE_AS.lower()}")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if text.count("\n") > MAX_LINES:
        raise too_many_rows()
    return text if text.isascii() else text.translate(LOOKALIKES)


def read_lines(plain: str, most_filled: int) -> list[Line]:
    """Blank lines are left out. Reading stops at once if over `most_filled` lines have cells."""
    lines = plain.split("\n")
    for number, line in enumerate(lines, start=1):
        if len(line) > MAX_LINE_LENGTH and line.strip():
            raise refusal(f"Line {number} of the table is over {MAX_LINE_LENGTH} characters long.")
    bodies = [_REMARK.split(line, maxsplit=1)[0] if line.strip() else "" for line in lines]
    separator = _separator([body for body in bodies if body])
    if separator != " " and plain.count(separator) > MAX_CELLS:
        raise refusal("The table has too many columns. Keep those of r and the energy.")
    found, filled = [], 0
    for number, (line, body) in enumerate(zip(lines, bodies, strict=True), start=1):
        if line.strip():
            found.append(Line(number, line, cells := _cells(body, separator)))
            if (filled := filled + bool(cells)) > most_filled:
                raise too_many_rows()
    return found


def _decoded(data: bytes) -> str:
    """Only titles and Å can need a code page, so the commonest will do."""
    encoding, head = "utf-8", data[:400]
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif head.count(0) > len(head) // 3:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return data.decode("cp1252" if encoding == "utf-8" else encoding, "replace")


def _separator(bodies: Sequence[str]) -> str:
    """The one that turns most lines into the same number of cells, with two numbers or more."""
    sample = bodies[:: len(bodies) // SAMPLE + 1]

    def rows(separator: str) -> int:
        split = (_cells(body, separator) for body in sample)
        sound = (
            cells for cells in split if sum(map(is_number, cells)) >= 2 and not _is_torn(cells)
        )
        return max(Counter(map(len, sound)).values(), default=0)

    return max(SEPARATORS, key=rows)


def _is_torn(cells: Sequence[str]) -> bool:
    """As "0,5 1,25" is by commas. A blank may stand before three digits, to mark thousands."""
    return any(re.search(r"\d\s+(?!\d{3}\b)[-+\d]|\d\s*[\t;|]", cell) for cell in cells)


def _cells(body: str, separator: str) -> list[str]:
    if separator == " ":
        return body.replace('"', " ").split()
    split = body.split(separator)
    if '"' in body:
        split = next(csv.reader([body], delimiter=separator, skipinitialspace=True))
    cells = [cell.strip().removeprefix("'") for cell in split]
    while cells and not cells[-1]:
        cells.pop()
    return cells
