"""A small table of shifted Lennard-Jones, and ways to write it."""

from pathlib import Path

import numpy as np

# The same in 23 rows, saved as programs and people save theirs.
AWKWARD = Path(__file__).parent / "custom" / "awkward"
R = np.linspace(0.8, 2.5, 35).round(2)
ENERGY = (4 * (R**-12 - R**-6) + 0.0163).round(5)


def rows(pattern, scale=1):
    pairs = zip(R.tolist(), (scale * ENERGY).tolist(), strict=True)
    return "".join(pattern.format(index=i, r=r, u=u) + "\n" for i, (r, u) in enumerate(pairs, 1))


def lammps(keyword="LJ", options="", scale=1, zero_r=False):
    pattern = "{index} 0 {u} 0" if zero_r else "{index} {r} {u} 0"
    return f"\n{keyword}\nN {len(R)} {options}\n\n{rows(pattern, scale)}"


CLEAN = rows("{r} {u}")
