"""Random potentials, saved in random ways. Each is read as that fluid, or refused with a cause."""

import random
import re
from collections import Counter

import numpy as np
from scipy import constants

from mlmc_engine import ParameterError, Parameters

FILES = 400
KELVIN = 275.0
# In metres and joules, from SciPy rather than from the reader's own factors.
LENGTHS = {"Å": 1e-10, "angstrom": 1e-10, "nm": 1e-9, "pm": 1e-12}
LENGTHS["bohr"] = constants.value("Bohr radius")
ENERGIES = {
    **dict.fromkeys(["kT", "k_BT"], constants.k * KELVIN),
    **dict.fromkeys(["kJ/mol", "kJ mol-1"], 1e3 / constants.N_A),
    **dict.fromkeys(["cm-1", "cm⁻¹"], 100 * constants.h * constants.c),
    **{"K": constants.k, "eV": constants.e, "meV": constants.e / 1e3},
    **{"hartree": constants.value("Hartree energy"), "kcal/mol": 4184 / constants.N_A},
}
SYSTEMS = {"real": ("Å", "kcal/mol"), "metal": ("Å", "eV"), "gromacs": ("nm", "kJ/mol")}
SHAPES = [  # of r, and of a number from 0 to 1
    lambda r, x: 4 * (r**-12 - r**-6),
    lambda r, x: r ** -(6 + 12 * x),
    lambda r, x: np.exp(-(6 + 8 * x) * (r - 1)) - 2 * np.exp(-(3 + 4 * x) * (r - 1)),
    lambda r, x: 10 * np.exp(-(0.5 + 3 * x) * r) / r,
    lambda r, x: 20 * np.exp(-(0.5 + 3 * x) * r),
    lambda r, x: 20 * np.exp(-(0.3 + x) * r**2),
    lambda r, x: r**-15 + np.cos((6 + 3 * x) * (r - 1.25)) / r**3,
]
NAMES = {
    "r": ["r", "R", "distance", "Abstand", "距离", "etäisyys"],
    "energy": ["U", "V(r)", "Energy", "PMF", "Énergie", "orka"],
    "force": ["F", "force", "Kraft", "-dU/dr", "сила", "afl"],
    "g": ["g(r)", "RDF"],
    "remark": ["note"],
    "index": ["i", "index"],
}


def random_file(rng):
    """Its text, and the r and φ that it means, in SI units if it states any."""
    shape, x = rng.choice(SHAPES), rng.random()
    count = rng.choice([12, 23, 60, 300])
    r = rng.choice([np.linspace, np.geomspace])(rng.uniform(0.8, 0.9), rng.uniform(2, 3), count)
    energy, slope = shape(r, x), shape(r + 1e-20j, x).imag / 1e-20
    kinds = ["r", *rng.choices([["energy"], ["energy", "force"], ["force"]], [4, 8, 1])[0]]
    named = rng.random() < 0.7 or "energy" not in kinds
    if named or len(kinds) > 2:  # two bare columns can only be taken in their order
        kinds += rng.sample(["g", "remark"], rng.choice([0, 0, 1, 2]))
        rng.shuffle(kinds)
    kinds = ["index"] * (rng.random() < 0.2) + kinds
    names = {kind: rng.choice(NAMES[kind][: 5 + (len(kinds) > 2)]) for kind in kinds}
    if "energy" not in kinds:
        names["force"] = rng.choice(NAMES["force"][:5])
    elif "force" in kinds and rng.random() < 0.1:  # a header that lies
        names["force"], names["energy"] = names["energy"], names["force"]
    metres = joules = length = unit = 1.0
    if named and rng.random() < 0.6:
        length_name, energy_name = rng.choice(list(LENGTHS)), rng.choice([*ENERGIES, "BTU"])
        metres, joules = 3.4e-10, 120 * constants.k
        length, unit = metres / LENGTHS[length_name], joules / ENERGIES.get(energy_name, joules)
        style = rng.choice(["{} ({})", "{} [{}]", "{}/({})"])
        for kind, name in (("r", length_name), ("energy", energy_name)):
            names[kind] = style.format(names.get(kind), name)
    force = rng.choice([-1, 1]) * slope * unit / length / (r * length) ** rng.choice([0, 1])
    values = {"r": r * length, "energy": energy * unit, "force": force, "g": np.exp(-energy)}
    if padding := rng.choice([0, 0, 1, 9]):
        fill = rng.choice([0, 0, np.inf])
        values = {kind: np.r_[[fill] * padding, each] for kind, each in values.items()}
        values["r"][:padding] = np.linspace(0, 0.75 * length, padding)
    cells = {kind: [f"{value:.9g}" for value in each] for kind, each in values.items()}
    cells |= {"index": map(str, range(1, 999)), "remark": iter(lambda: "fine", None)}
    separator = rng.choice([",", ";", "\t", "  "])
    lines = [separator.join(row) for row in zip(*(cells[kind] for kind in kinds), strict=False)]
    header = rng.choice(["", "# "]) + separator.join(names[kind] for kind in kinds)
    title = rng.choice([[], ["# Argon force field"], ["My potential, fitted at 300 K"]])
    text = "\n".join([*title, *[header] * named, *lines]) + "\n"
    return text, r * metres, energy * joules if "energy" in kinds else None


def test_a_file_is_its_own_fluid_or_is_refused_with_its_cause():
    outcomes = Counter()
    for seed in range(FILES):
        text, r, energy = random_file(random.Random(seed))
        try:
            fluid = Parameters(table=text, temperature=KELVIN if r[0] < 1e-6 else None)
        except ParameterError as refusal:
            cause = re.search("'BTU'|is a force|is g.r|set columns|set the core", str(refusal))
            assert cause, (seed, refusal)
            outcomes[cause[0]] += 1
            continue
        assert energy is not None and "BTU" not in text, seed
        metres = joules = 1.0
        if fluid.units != "reduced":
            length, unit = SYSTEMS[fluid.units]
            metres, joules = LENGTHS[length], ENERGIES[unit]
        np.testing.assert_allclose(fluid.table.r * metres, r, 1e-7, err_msg=str(seed))
        np.testing.assert_allclose(fluid.table.energy * joules, energy, 1e-7, err_msg=str(seed))
        assert Parameters.from_mapping(fluid.to_dict()).run_id == fluid.run_id
        outcomes["read"] += 1
    assert outcomes["read"] > 0.7 * FILES and len(outcomes) >= 4, outcomes
