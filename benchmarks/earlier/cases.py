"""What is run side by side, and the environment variables that set it up."""

import os
from contextlib import AbstractContextManager
from pathlib import Path
from typing import NamedTuple

from benchmarks.earlier.engines import Engine, Run, State, exported
from mlmc_engine import Parameters
from validation.space import agreement
from validation.space.states import (
    LIQUID,
    LIQUID_2D,
    NEAR_CRITICAL,
    NEAR_CRITICAL_2D,
    ORDINARY,
    label,
)

COMMIT, DEFAULT_COMMIT = "MLMC_BENCH_COMMIT", "0bfc942"
STORE = "MLMC_BENCH_STORE"  # a file that keeps the earlier commit's measurements
WATER_TABLE = "MLMC_BENCH_WATER_TABLE"  # the path of LAMMPS's cg_spce_table.pot
WATER = {"units": "real", "dimension": 3, "density": 0.0334, "temperature": 300}
LEVELS = 4  # the particles' ν∞ needs no more
LIQUID_SEEDS, OTHER_SEEDS, CRITICAL_SEEDS = 6, 4, 3  # what fits into a quarter of an hour
LIQUID_SOONER = 3


class Case(NamedTuple):
    name: str
    state: State
    seeds: int
    sooner: float = 1  # the target: the earlier commit's time to 1%, over today's

    def runs(self, engine: Engine) -> list[Run]:
        return engine.runs({"effort": "quick", **self.state}, range(1, self.seeds + 1))


def earlier_engine() -> AbstractContextManager[Engine]:
    store = os.environ.get(STORE)
    return exported(os.environ.get(COMMIT, DEFAULT_COMMIT), Path(store) if store else None)


def ordinary() -> list[Case]:
    """The water is left out unless its table is named."""
    cases = [Case(label(LIQUID_2D), _state(LIQUID_2D, LEVELS), LIQUID_SEEDS, LIQUID_SOONER)]
    if path := os.environ.get(WATER_TABLE):
        water = WATER | {"table": Path(path).read_text("utf-8"), "levels": LEVELS}
        cases.append(Case("3D water, from a table", water, LIQUID_SEEDS, LIQUID_SOONER))
    others = [state for state in ORDINARY if state != LIQUID_2D]
    return cases + [Case(label(state), _state(state, LEVELS), OTHER_SEEDS) for state in others]


def near_critical() -> list[Case]:
    states = NEAR_CRITICAL_2D, NEAR_CRITICAL
    return [Case(label(state), _state(state, state.levels), CRITICAL_SEEDS) for state in states]


def standard_liquids() -> list[Case]:
    standard = {"effort": "standard"}
    return [
        Case(label(s), {**_state(s, agreement.LEVELS), **standard}, 1) for s in (LIQUID_2D, LIQUID)
    ]


def _state(state: Parameters, levels: int) -> State:
    """Only the parameters that an earlier commit is sure to know."""
    names = "potential", "dimension", "density", "temperature"
    return {name: getattr(state, name) for name in names} | {"levels": levels}
