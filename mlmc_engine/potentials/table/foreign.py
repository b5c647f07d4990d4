"""Files that people bring and that hold no pair table. Each is refused by its name."""

import re

from mlmc_engine.potentials.table.table import refusal

OPENING = 4000  # characters, within which each of these shows what it is

_PAIR_WRITE = "Bring the table that LAMMPS's pair_write command makes."
_TWO_COLUMNS = "Write the pair's energies beside their distances, in two columns."
_POSITIONS = "which holds positions and no potential. Bring a table of r and the pair's energy."
_N = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eEdD][-+]?\d+)?"
_WORD = r"[^\s\d.+#-]\S*"

GROMACS_COLUMNS = 7
GROMACS = (
    "This is a GROMACS .xvg table. Its seven columns need coefficients from the topology, "
    "and are zero inside the core. Add them up into two columns, r and the energy."
)

# Each pattern is matched against lines whose blanks have been squeezed to one space.
_SIGNATURES = {
    r"^ITEM: (TIMESTEP|NUMBER OF|BOX BOUNDS|ATOMS)": (
        f"a LAMMPS dump, which holds positions and no potential. {_PAIR_WRITE}"
    ),
    r"^\d+ atoms\b(?s:.*)^\d+ atom types\b": (
        f"a LAMMPS data file, which holds a configuration. {_PAIR_WRITE}"
    ),
    r"\ALAMMPS \(\d+ \w+ \d{4}.*\n(?!\S+\nN \d)": f"a LAMMPS log. {_PAIR_WRITE}",
    r"^pair_style \S+(?s:.*)^pair_coeff (?!(?s:.*)^N \d)": f"a LAMMPS input script. {_PAIR_WRITE}",
    r"\A# (Time|Chunk)-averaged data for fix": (
        f"the output of a LAMMPS fix, such as g(r), which is no potential. {_PAIR_WRITE}"
    ),
    rf"^\d+ {_N} \d+ {_N} {_N}\n\d+ {_N} {_N} [A-Za-z]|^\d+ {_N} {_N} [A-Za-z]{{3,}}\n"
    rf"\d+ {_N} \d+ {_N} {_N}$": (
        "an embedded-atom (EAM) file, whose energy is not a sum over pairs. Bring a pair potential."
    ),
    r"\Asite_types[ =]": (
        "a FEASST table, which has no column of r: its energies are evenly spaced in a power of r, "
        f"up to a cutoff that the file does not give. {_TWO_COLUMNS}"
    ),
    rf"\A(.*\n)?{_N} {_N} \d+\n{_WORD} {_WORD}.*\n{_N}( |$)": (
        f"a DL_POLY TABLE, which has no column of r. {_TWO_COLUMNS}"
    ),
    rf"\A\d+\n(.*\n)?([A-Z][A-Za-z]? {_N} {_N} {_N}.*(\n|\Z)){{2}}": f"an XYZ file, {_POSITIONS}",
    r"^(ATOM|HETATM) ?\d+ [A-Z]": f"a PDB file, {_POSITIONS}",
    rf"\A(.*\n)?\d+\n\d+[A-Z]\w* \w+ \d+ {_N} {_N} {_N}": f"a GROMACS .gro file, {_POSITIONS}",
    r"^\[ ?(defaults|atomtypes|moleculetype) ?\]": (
        "a GROMACS topology. Type its pair potential as a formula, with its coefficients."
    ),
    r'\A\{\s*"': f"JSON. If it is a saved result, load it as one. Otherwise: {_TWO_COLUMNS}",
}


def refuse_foreign(text: str) -> None:
    lines = (" ".join(line.split()) for line in text[:OPENING].split("\n"))
    opening = "\n".join(filter(None, lines))
    for signature, what in _SIGNATURES.items():
        if re.search(signature, opening, re.MULTILINE):
            raise refusal(f"This is {what}")
