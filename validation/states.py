"""The state points that validation runs."""

import csv
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np

from mlmc_engine import Parameters

REFERENCE = Path(__file__).parent.parent / "tests" / "exact" / "exact-values.csv"
DRAW_SEED = 1729
NAMES = {"hard-rods": "rods", "lennard-jones": "LJ", "square-well": "well", "ideal-gas": "ideal"}


def is_ordinary(state: Parameters) -> bool:
    """Neither dense nor cold. This agrees with the reference file's classes."""
    return state.density <= 0.5 and state.temperature >= 1


def label(state: Parameters) -> str:
    text = f"{NAMES[state.potential]}, ρ = {state.density:g}"
    if state.cutoff is None:
        return text
    is_default = state.cutoff == replace(state, cutoff=None).cutoff
    return f"{text}, T = {state.temperature:g}" + ("" if is_default else f", cut {state.cutoff:g}")


def reference_states() -> list[Parameters]:
    with REFERENCE.open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    keys = ("potential", "density", "temperature", "cutoff")
    return [Parameters.from_mapping({key: row[key] for key in keys if row[key]}) for row in rows]


def drawn_states() -> list[Parameters]:
    """Ten states that the engine was not tuned on, each with its own seed."""
    rng = np.random.default_rng(DRAW_SEED)
    potentials = ["hard-rods"] * 3 + ["lennard-jones"] * 4 + ["square-well"] * 2 + ["ideal-gas"]
    return [
        Parameters(
            potential=potential,
            density=round(rng.uniform(0.05, 0.9), 3),
            temperature=round(0.3 * 10 ** rng.uniform(), 2),
            seed=int(rng.integers(2**32)),
        )
        for potential in potentials
    ]


def corner_states() -> list[Parameters]:
    """Every combination of the extremes."""
    cutoffs = {"lennard-jones": (1.12, 2.5), "square-well": (1.01, 2)}
    states = (
        Parameters(
            potential=name,
            density=density,
            temperature=temperature,
            cutoff=cutoff,
            cell=cell,
            levels=levels,
            neighbourhood=neighbourhood,
        )
        for name in NAMES
        for cutoff, density, temperature, cell, levels, neighbourhood in product(
            cutoffs.get(name, (None,)),
            (0.01, 0.95),
            (0.15, 100),
            (1, 40),
            (1, 30),
            ("adaptive", "nearest"),
        )
    )
    return list(dict.fromkeys(states))  # temperature does not matter to all


def scattered_states(number: int = 240) -> list[Parameters]:
    """Anywhere in the allowed ranges, leaning to the cold end, where trouble lies."""
    rng = np.random.default_rng(DRAW_SEED + 1)
    states = []
    for name in rng.choice(list(NAMES), number, p=[0.2, 0.45, 0.3, 0.05]).tolist():
        cutoffs = {"lennard-jones": rng.uniform(1.12, 2.5), "square-well": rng.uniform(1.01, 2)}
        state = Parameters(
            potential=name,
            density=round(rng.uniform(0.01, 0.95), 3),
            temperature=round(0.15 * (100 / 0.15) ** rng.uniform() ** 3, 3),
            cutoff=round(cutoffs[name], 2) if name in cutoffs else None,
            cell=round(40 ** rng.uniform() ** 2, 2),
            levels=int(rng.integers(1, 17)),
            neighbourhood=str(rng.choice(["adaptive", "nearest"])),
            seed=int(rng.integers(2**32)),
        )
        states.append(state)
    return states
