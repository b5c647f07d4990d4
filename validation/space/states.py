"""The state points that validation runs in two and three dimensions."""

from dataclasses import replace

import numpy as np

from mlmc_engine import Parameters
from mlmc_engine.parameters.effort import USUAL_RANGE
from mlmc_engine.parameters.fields import CUTOFFS, field_for
from mlmc_engine.parameters.kinds import NumberField

SHIFTED = "lennard-jones-shifted"
NAMES = {
    "hard-disks": "disks",
    "hard-spheres": "spheres",
    "lennard-jones": "LJ",
    SHIFTED: "shifted LJ",
    "square-well": "well",
    "ideal-gas": "ideal",
}

LIQUID_2D = Parameters(SHIFTED, 0.7, 1, dimension=2)
GAS_2D = Parameters(SHIFTED, 0.3, 0.7, dimension=2)
LIQUID = Parameters(SHIFTED, 0.8, 1, dimension=3)
GAS = Parameters(SHIFTED, 0.3, 1.5, dimension=3)
NEAR_CRITICAL_2D = Parameters(SHIFTED, 0.35, 0.5, dimension=2)
NEAR_CRITICAL = Parameters(SHIFTED, 0.32, 1.15, dimension=3)
DISKS = Parameters("hard-disks", 0.6366)  # packing fraction 0.5
DENSE_DISKS = Parameters("hard-disks", 0.8276)  # 0.65
DENSE_SPHERES = Parameters("hard-spheres", 0.7639)  # 0.4
ORDINARY = (
    LIQUID_2D,
    GAS_2D,
    LIQUID,
    GAS,
    Parameters("hard-disks", 0.382),  # 0.3
    DISKS,
    DENSE_DISKS,
    Parameters("hard-spheres", 0.382),  # 0.2
    DENSE_SPHERES,
)

DRAW_SEED = 1731
CORNERS, ANYWHERE = 24, 62  # with the 14 awkward states, that makes 100
# "hard" stands for disks or spheres. Fluids with a temperature have the most ways to go wrong.
POTENTIALS = ("hard", "ideal-gas", *2 * [name for name in CUTOFFS if name != "wca"])
NEAREST_SHARE = 0.2  # most of those runs warn, and a run that warns is not compared
COLD_LEANING = 1.5  # the power of the uniform number that sets ln T; trouble lies at the cold end
AWKWARD = (
    # Inside liquid–gas coexistence: the middle, near the top, and just inside each edge.
    Parameters(SHIFTED, 0.32, 0.9, dimension=3),
    Parameters(SHIFTED, 0.3, 1.05, dimension=3),
    Parameters(SHIFTED, 0.03, 0.8, dimension=3),
    Parameters(SHIFTED, 0.11, 1, dimension=3),
    Parameters(SHIFTED, 0.55, 1, dimension=3),
    Parameters(SHIFTED, 0.71, 0.8, dimension=3),
    Parameters(SHIFTED, 0.35, 0.42, dimension=2),
    # Just above the critical point.
    NEAR_CRITICAL_2D,
    NEAR_CRITICAL,
    # Just short of freezing, and past it.
    Parameters("hard-disks", 0.87),
    Parameters("hard-spheres", 0.92),
    Parameters("hard-spheres", 0.97),
    Parameters(SHIFTED, 0.87, 0.5, dimension=2),
    Parameters(SHIFTED, 0.95, 0.75, dimension=3),
)


def label(state: Parameters) -> str:
    text = f"{state.dimension}D {NAMES[state.potential]}, ρ = {state.density:g}"
    if state.cutoff is None:
        return text
    is_default = state.cutoff == CUTOFFS[state.potential].default
    return f"{text}, T = {state.temperature:g}" + ("" if is_default else f", cut {state.cutoff:g}")


def full_label(state: Parameters) -> str:
    """All that is needed to run it again."""
    method = f"cell {state.cell:g}, {state.levels} levels, `{state.neighbourhood}`"
    return f"{label(state)}, {method}, seed {state.seed}"


def scattered_states() -> dict[str, list[Parameters]]:
    rng = np.random.default_rng(DRAW_SEED)
    return {
        "corners": [_drawn(number, rng, at_ends=True) for number in range(CORNERS)],
        "awkward": [replace(state, seed=int(rng.integers(2**32))) for state in AWKWARD],
        "anywhere": [_drawn(number, rng, at_ends=False) for number in range(ANYWHERE)],
    }


def _drawn(number: int, rng: np.random.Generator, at_ends: bool) -> Parameters:
    """Potentials and dimensions take turns. The ranges are the engine's, up to the usual cutoff."""
    dimension, potential = 2 + number % 2, POTENTIALS[number // 2 % len(POTENTIALS)]
    if potential == "hard":
        potential = "hard-disks" if dimension == 2 else "hard-spheres"

    def draw(name: str, logarithmic: bool = False, leaning: float = 1) -> float:
        field = field_for(name, potential, dimension)
        assert isinstance(field, NumberField)
        low, high = field.low + 0.01 * field.excludes_low, field.high
        high = min(high, USUAL_RANGE) if name == "cutoff" else high
        share = float(rng.integers(2)) if at_ends else rng.uniform() ** leaning
        value = low * (high / low) ** share if logarithmic else low + (high - low) * share
        return round(value, 0 if field.whole else 2)

    return Parameters(
        potential=potential,
        dimension=dimension,
        density=draw("density"),
        temperature=draw("temperature", logarithmic=True, leaning=COLD_LEANING),
        cutoff=draw("cutoff") if potential in CUTOFFS else None,
        cell=draw("cell", logarithmic=True),
        levels=int(draw("levels")),
        neighbourhood="nearest" if rng.uniform() < NEAREST_SHARE else "adaptive",
        seed=int(rng.integers(2**32)),
    )
