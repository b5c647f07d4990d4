"""Tables that LAMMPS writes, against the energy that LAMMPS itself computes from them."""

import re
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import pdist

from mlmc_engine import Parameters
from mlmc_engine.kernels.arrays import Doubles
from mlmc_engine.parameters.potential import potential_of
from validation.report import Section, shown, table, verdict

ROWS, BITS = 2000, 12
LOW, HIGH = 2.8, 9.0  # Å
ATOMS = 5  # on a side of a shaken lattice
MOST = 1e-5  # of the sum of |φ| over the pairs; the two programs interpolate differently


class Case(NamedTuple):
    spacing: str  # as pair_write takes it
    edit: Callable[[str], str] = str  # of the file, between its writing and its reading
    written_in: str = "real"


def _in_place_of_blank(line: str) -> Callable[[str], str]:
    return lambda text: re.sub(r"(?m)^(N .*\n)\n", rf"\g<1>{line}\n", text)


CASES = {
    "`r`": Case("r"),
    "`rsq`": Case("rsq"),
    "`bitmap`": Case("bitmap"),
    "`metal`, read in `real`": Case("r", written_in="metal"),
    "The range before `N`": Case("rsq", lambda text: re.sub(r"(N \d+) (RSQ .*)", r"\2 \1", text)),
    "r rounded to whole numbers": Case(
        "rsq", lambda text: re.sub(r"(?m)^( *\d+ +\d+)\.\d+", r"\1", text)
    ),
    "Words for the blank line": Case("r", _in_place_of_blank("i r energy force")),
    "A row for the blank line": Case("r", _in_place_of_blank("0 1.0 99.0 0.0")),
    "A fifth column and comments": Case(
        "r", lambda text: re.sub(r"(?m)^( *\d+ .*)", r"\1 7#\n# x", text)
    ),
    "More rows than `N`": Case("r", lambda text: re.sub(r"N \d+ R .*", f"N {ROWS // 2}", text)),
}


def agreement() -> Section:
    if not shutil.which("lmp"):
        print("LAMMPS's lmp is not installed, so this section stays as it is.")
        return Section("", True)
    positions, rows, misses = shaken_lattice(), [], []
    for name, case in CASES.items():
        text = case.edit(written(case.spacing, ROWS, case.written_in))
        theirs = energy_in_lammps(text, positions)
        pairs = potential_of(Parameters(table=text, units="real")).energy(pdist(positions))
        misses.append(miss := abs(pairs.sum() - theirs) / np.abs(pairs).sum())
        energies = f"{theirs:.6f}", f"{pairs.sum():.6f}"
        rows.append(shown(name, *energies, f"{miss:.0e}", verdict(miss <= MOST)))
    header = ["File", "LAMMPS", "Here", "Miss", f"Within {MOST:.0e}"]
    return Section(table(header, rows), max(misses) <= MOST)


def shaken_lattice() -> Doubles:
    sites = np.indices([ATOMS] * 3).reshape(3, -1).T
    return np.asarray(3.9 * sites + np.random.default_rng(1).uniform(-0.3, 0.3, sites.shape))


def written(spacing: str, rows: int, units: str = "real") -> str:
    """Argon, and then a fluid with twice its well, appended under the same keyword."""
    count, depth = BITS if spacing == "bitmap" else rows, 0.238 if units == "real" else 0.0103
    commands = ["pair_style lj/cut 12"]
    for factor in (1, 2):
        commands.append(f"pair_coeff 1 1 {factor * depth} 3.4")
        commands.append(f"pair_write 1 1 {count} {spacing} {LOW} {HIGH} pair.table AR")
    return _lammps(units, commands, "", "pair.table")


def energy_in_lammps(text: str, positions: Doubles) -> float:
    """Of atoms in open space, in kcal/mol."""
    style = f"bitmap {BITS}" if "BITMAP" in text else f"spline {5 * ROWS}"
    commands = [f"create_atoms 1 single {x!r} {y!r} {z!r}" for x, y, z in positions.tolist()]
    commands += [f"pair_style table {style}", "pair_coeff 1 1 pair.table AR", "run 0"]
    return float(_lammps("real", [*commands, 'print "$(pe:%.15g)" file energy'], text, "energy"))


def _lammps(units: str, commands: list[str], pair_table: str, wanted: str) -> str:
    start = [f"units {units}", "boundary f f f", "region all block -20 40 -20 40 -20 40"]
    script = "\n".join([*start, "create_box 1 all", "mass 1 40", *commands, ""])
    with tempfile.TemporaryDirectory() as folder:
        if pair_table:
            Path(folder, "pair.table").write_text(pair_table)
        done = subprocess.run(
            ["lmp", "-log", "none"], input=script, cwd=folder, capture_output=True, text=True
        )
        if done.returncode:
            raise RuntimeError(f"LAMMPS failed:\n{done.stdout[-2000:]}")
        return Path(folder, wanted).read_text()
