"""A file, in whichever format it has."""

from mlmc_engine.inputs.errors import ParameterError
from mlmc_engine.inputs.parsing import quote
from mlmc_engine.potentials.table.foreign import refuse_foreign
from mlmc_engine.potentials.table.lammps import (
    MAX_SECTIONS,
    chosen_section,
    lammps_rows,
    sections_in,
)
from mlmc_engine.potentials.table.plain import plain_rows
from mlmc_engine.potentials.table.rows import Asked
from mlmc_engine.potentials.table.table import MAX_ROWS, Table
from mlmc_engine.potentials.table.text import plain_text, read_lines


class TableFile:
    """Only the section that is asked for has to be sound."""

    def __init__(self, content: bytes | str) -> None:
        refuse_foreign(text := plain_text(content))
        self._lines = read_lines(text, MAX_ROWS + 2 * MAX_SECTIONS)
        self._sections = sections_in(self._lines)
        self.names = list(dict.fromkeys(section.name for section in self._sections))

    def table(self, asked: Asked) -> tuple[Table, str | None]:
        """With the name of its section, if it has one."""
        if self._sections:
            section = chosen_section(self._sections, asked.section)
            rows = lammps_rows(self._lines, self._sections, section, asked)
            return rows.table(asked), section.name
        if asked.section:
            problem = f"This table has no sections, so no {quote(asked.section)}."
            raise ParameterError("section", problem)
        return plain_rows(self._lines, asked).table(asked), None
