"""What each parameter is called, means and may be, for the form, URL, API and command line."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, cast

from mlmc_engine.parameters import dilute
from mlmc_engine.parameters.kinds import (
    ChoiceField,
    DimensionField,
    Field,
    IdleField,
    NumberField,
    TextField,
)

CUSTOM = "custom"
CUSTOM_ONLY = ("formula", "table", "section", "core", "units", "columns")

_CUTOFF = NumberField(
    "Cutoff",
    "The distance beyond which particles do not interact. "
    "It has no effect on hard cores or the ideal gas.",
    default=None,
    low=1,
    high=2.5,
    excludes_low=True,
)

# The built-in potentials that have an energy scale, and so a temperature and a cutoff.
CUTOFFS: Mapping[str, NumberField] = {
    "lennard-jones": replace(_CUTOFF, default=2.5, low=1.12, high=5, excludes_low=False),
    "lennard-jones-shifted": replace(_CUTOFF, default=2.5, low=1.12, high=5, excludes_low=False),
    "square-well": replace(_CUTOFF, default=1.5, high=2),
    "wca": IdleField("Cutoff", "WCA ends at 2^(1/6), whatever the cutoff.", 2 ** (1 / 6), 1.12, 5),
}
THERMAL = (*CUTOFFS, CUSTOM)

# One fluid has a name in each dimension, and that name implies the dimension.
HARD_CORES: Mapping[str, int] = {"hard-rods": 1, "hard-disks": 2, "hard-spheres": 3}

FIELDS: Mapping[str, Field] = {
    "potential": ChoiceField(
        "Potential",
        "How two particles repel or attract each other.",
        default="lennard-jones",
        choices={
            "hard-rods": "Hard rods",
            "hard-disks": "Hard disks",
            "hard-spheres": "Hard spheres",
            "lennard-jones": "Lennard-Jones",
            "lennard-jones-shifted": "Lennard-Jones, shifted",
            "wca": "WCA",
            "square-well": "Square well",
            "ideal-gas": "Ideal gas",
            CUSTOM: "Custom: formula or table",
        },
        aliases={
            **dict.fromkeys(["hardrod", "rods", "rod", "hr", "tonks", "tonksgas"], "hard-rods"),
            **dict.fromkeys(["lj", "lenardjones"], "lennard-jones"),
            **dict.fromkeys(["harddisk", "harddiscs", "disks", "discs", "hd"], "hard-disks"),
            **dict.fromkeys(["hardsphere", "spheres", "hs"], "hard-spheres"),
            **dict.fromkeys(
                ["lennardjones,shifted", "shiftedlennardjones", "ljshifted", "shiftedlj", "ljts"],
                "lennard-jones-shifted",
            ),
            **dict.fromkeys(["sw", "well"], "square-well"),
            "weekschandlerandersen": "wca",
            "ideal": "ideal-gas",
        },
    ),
    "density": NumberField(
        "Density",
        "Particles per unit length, area or volume. A built-in potential's unit of length is one "
        "particle diameter.",
        default=0.2,
        low=dilute.ORDINARY_FILLING,
        high=0.95,
        why_not_lower=dilute.TOO_THIN,
    ),
    "temperature": NumberField(
        "Temperature",
        "For a built-in potential, the thermal energy over the depth of the well. "
        "It has no effect on hard cores or the ideal gas. Only a dilute gas may be very cold.",
        default=1.0,
        low=dilute.ORDINARY_TEMPERATURE,
        high=100,
        why_not_lower=dilute.too_cold(f"{dilute.DENSEST_COLD}"),
    ),
    "levels": NumberField(
        "Levels",
        "How many cell sizes to simulate. Each level's cells are twice as wide as the last's.",
        default=8,
        low=1,
        high=30,
        whole=True,
    ),
    "cell": NumberField(
        "First cell",
        "The side of a cell at level 1.",
        default=2.5,
        low=1,
        high=40,
    ),
    "cutoff": _CUTOFF,
    "neighbourhood": ChoiceField(
        "Neighbourhood",
        "Which cells a coarse move looks at: as many as matter (adaptive), or one on each side "
        "(nearest, the paper's simplest table, which is biased in dense or cold fluids).",
        default="adaptive",
        choices={"adaptive": "Adaptive", "nearest": "Nearest"},
        aliases={f"nearestneighb{end}": "nearest" for end in ("our", "ours", "or", "ors")},
    ),
    "effort": ChoiceField(
        "Effort",
        "How many samples to draw. More take longer and give smaller error bars.",
        default="quick",
        choices={"quick": "Quick", "standard": "Standard", "precise": "Precise"},
    ),
    "seed": NumberField(
        "Seed",
        "Starts the random numbers. The same seed always gives the same result.",
        default=1,
        low=0,
        high=2**32 - 1,
        whole=True,
    ),
    "dimension": DimensionField(
        "Dimension",
        "Whether the particles move on a line, in a plane or in space.",
        default=1,
        low=1,
        high=3,
        whole=True,
    ),
    "formula": TextField(
        "Formula",
        "Your own potential φ(r). It needs a cutoff.",
        "arithmetic in r, such as A*exp(-3r)/r; A=40 or if(r<1.5, -1, 0)",
    ),
    "table": TextField(
        "Table",
        "Your own potential, as rows of r and φ.",
        "a LAMMPS, ESPResSo or VOTCA table, plain columns or CSV, of up to 5 MB",
    ),
    "section": TextField("Section", "Which table of a LAMMPS file.", "its keyword"),
    "core": NumberField(
        "Core",
        "The diameter of a hard core under a custom potential. It is 0 unless you set it, or a "
        "table's first r.",
        default=None,
        low=0,
        high=1000,
    ),
    "units": ChoiceField(
        "Units",
        "Those of a custom potential, and so of its density, temperature, cell and results. A "
        "table that states its units sets them.",
        default="reduced",
        choices={
            "reduced": "Reduced",
            "real": "Real: Å, kcal/mol, K",
            "metal": "Metal: Å, eV, K",
            "gromacs": "GROMACS: nm, kJ/mol, K",
        },
        aliases={"lj": "reduced", "gmx": "gromacs"},
    ),
    "columns": TextField(
        "Columns",
        "Which of a table's columns hold r and the energy, where its file does not show that.",
        "two numbers, counted from 1, or two names, such as 1 3",
    ),
}

# What differs from one dimension. Densities end a little past the freezing of hard cores. The
# particles must fill two level-2 cells a side. In 3D, T = 1 would be inside the binodal.
_IN_DIMENSION: Mapping[int, Mapping[str, Mapping[str, Any]]] = {
    2: {"density": {"high": 0.9, "where": " in 2D"}, "cell": {"high": 10, "where": " in 2D"}},
    3: {
        "density": {"high": 1, "where": " in 3D"},
        "cell": {"high": 5, "where": " in 3D"},
        "temperature": {"default": 2.0},
    },
}


def field_for(name: str, potential: str, dimension: int, density: float | None = None) -> Field:
    """The field with the range and default that it has for this fluid, at this density."""
    if name == "cutoff" and potential in CUTOFFS:
        return CUTOFFS[potential]
    changes = _IN_DIMENSION.get(dimension, {}).get(name, {})
    if name == "dimension" and potential in HARD_CORES:
        changes = {"default": HARD_CORES[potential]}
    elif name == "density":
        changes = {**changes, "dilute_low": dilute.THINNEST[dimension]}
    elif name == "temperature":
        changes = {**changes, "dilute_low": dilute.coldest(density or dilute.THINNEST[dimension])}
    return replace(FIELDS[name], **changes) if changes else FIELDS[name]


def number_field(name: str, dimension: int = 1) -> NumberField:
    return cast(NumberField, field_for(name, "", dimension))


# The size of the system for a CMC curve of its own. The default is the paper's smaller one.
CELLS = NumberField("Cells", "Level-1 cells.", default=32, low=8, high=1024, whole=True)

# Other spellings of the parameters' names.
NAME_ALIASES = {
    "neighborhood": "neighbourhood",
    "rho": "density",
    "temp": "temperature",
    "dim": "dimension",
    "dimensions": "dimension",
    "unit": "units",
}
