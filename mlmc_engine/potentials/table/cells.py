"""Telling rows from titles, and reading their cells as numbers."""

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from mlmc_engine.inputs.parsing import quote
from mlmc_engine.kernels.arrays import Doubles
from mlmc_engine.potentials.table.table import refusal
from mlmc_engine.potentials.table.text import Line, is_number

FLAG = re.compile(r"[iou]")  # VOTCA marks a row as in range, out of range or undefined
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}([{others}]\d{{3}})+(?P<decimals>[{mark}]\d*)?")
    for mark, others in ((".", ",' "), (",", ".' "))
}


def is_row(line: Line) -> bool:
    """Rather than a title or a header. A row with one slip in it is still a row."""
    cells = [cell for cell in line.cells if cell]
    words = [cell for cell in cells if not (is_number(cell) or FLAG.fullmatch(cell))]
    if len(words) > 1 or len(words) == len(cells) or not any(map(is_number, cells)):
        return False
    return is_number(cells[0]) or bool(re.match(r".?[.,]?\d", cells[0]))


def is_spoilt_row(line: Line, next_row: Line) -> bool:
    """It has a word for a number, and is otherwise like the row below. "Table 1" is a title."""
    if len(line.cells) != len(next_row.cells):
        return False
    _, *others = [cell for cell in line.cells if cell]
    if not is_number(next(cell for cell in next_row.cells if cell)):  # its rows start with a label
        return any(is_number(cell) and not cell.isdigit() for cell in others)
    return bool(others) and is_number(others[0]) and not (len(others) == 1 and others[0].isdigit())


def read_columns(rows: Sequence[Line], columns: tuple[int, int]) -> tuple[Doubles, Doubles]:
    """r and the energy. A cell that is no number is refused."""
    cells = [_cell(row, at) for row in rows for at in columns]
    if (numbers := _plain_numbers(cells)) is not None:
        return numbers[0::2], numbers[1::2]
    mark, numbers = _decimal_mark(cells), np.empty(len(cells))
    for index, cell in enumerate(cells):
        try:
            numbers[index] = _number(cell, mark)
        except ValueError:
            row, what = rows[index // 2].number, ("r", "the energy")[index % 2]
            fault = f"has {quote(cell)} for {what}" if cell else f"is missing {what}"
            style = f", with a decimal {'comma' if mark == ',' else 'point'} like the others"
            raise refusal(
                f"Line {row} of the table {fault}: give a number{style * is_number(cell)}."
            ) from None
    return numbers[0::2], numbers[1::2]


def glance_at(rows: Sequence[Line], column: int) -> Doubles:
    """A column that may not be needed, with NaN for each cell that is no number."""
    cells = [_cell(row, column) for row in rows]
    if (numbers := _plain_numbers(cells)) is None:
        mark, numbers = _decimal_mark(cells), np.full(len(cells), np.nan)
        for index, cell in enumerate(cells):
            with suppress(ValueError):
                numbers[index] = _number(cell, mark)
    return numbers


def _cell(row: Line, column: int) -> str:
    return row.cells[column] if column < len(row.cells) else ""


def _plain_numbers(cells: Sequence[str]) -> Doubles | None:
    """The quick way, for cells that all have Python's spelling."""
    if (joined := "".join(cells)).isascii() and "_" not in joined:
        with suppress(ValueError):
            return np.array(list(map(float, cells)))
    return None


def _decimal_mark(cells: Sequence[str]) -> str:
    commas = sum(cell.rfind(",") > cell.rfind(".") for cell in cells)
    return "," if commas > sum(cell.rfind(".") > cell.rfind(",") for cell in cells) else "."


def _number(cell: str, mark: str) -> float:
    """Thousands may be marked, but only where that cannot be a decimal mark."""
    if not is_number(cell):
        raise ValueError(cell)
    other = "." if mark == "," else ","
    if other in cell or " " in cell or "'" in cell:
        grouped = _GROUPED[mark].fullmatch(cell)
        if not grouped or (cell.count(other) == 1 and not grouped["decimals"]):
            raise ValueError(cell)
        cell = re.sub(f"[{other}' ]", "", cell)
    return float(cell.replace(mark, ".").lower().replace("d", "e"))
