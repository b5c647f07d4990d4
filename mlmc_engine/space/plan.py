"""What a short pilot run decides: the first table's level, the particle cell, and the moves."""

import functools
import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from mlmc_engine.kernels.monitor import UNWATCHED
from mlmc_engine.kernels.randomness import new_stream
from mlmc_engine.parameters import Parameters
from mlmc_engine.parameters.effort import SPACE_EFFORTS, USUAL_RANGE, SpaceEffort
from mlmc_engine.parameters.reduced import may_condense
from mlmc_engine.space.flow.particles.outline import outline
from mlmc_engine.space.flow.plan import FlowPlan, plan_flow
from mlmc_engine.space.particles.fluid import Fluid
from mlmc_engine.space.particles.interaction import HARD, interaction, reach_of
from mlmc_engine.space.particles.moves import HOPPED
from mlmc_engine.space.particles.start import new_fluid
from mlmc_engine.space.particles.waves import Waves

SHORTEST_CELL = {2: 8.0, 3: 4.5}  # in σ, for the first table: packing ties smaller cells together
NEAREST_CELL = 4.5  # the paper's table starts as soon as the counts are Gaussian
CLEARANCE = 20  # mean count over ν, in its cells: a count of 0 is then 4.5 deviations away
# Below this ν∞ and this share of accepted hops, the slope of the pressure is sharper than S(k).
STIFF_NU, STIFF_HOPS = 0.35, 0.06
STIFF_NUMBER, SOFT_NUMBER = 2500, 4500  # particles; S(k) needs the longer waves
RANGES_ACROSS = 4  # the particle cell, at least: hops need blocks that do not feel each other
SPRINT_CELL = 0.7  # of the particle cell's side, since a small one settles sooner
PILOT_NUMBER, PILOT_ROUNDS = 1000, 40
PILOT_WAVES = 1.1  # in 1/σ: up to here S(k) is near enough to ν∞ for planning
PILOT_SEED = 0  # so that the plan depends on the state alone
HIGHEST_GUESS = 2.0  # of ν∞; no larger cell would make a Gaussian table right beyond it


@dataclass(frozen=True)
class Plan:
    effort: SpaceEffort
    nu: float  # ν∞, roughly
    stiff: bool  # whether ν∞ comes from the pressure, or else from S(k)
    first_table: int  # its level; those below are measured on the particles
    across: int  # cells of that level on a side of the particle cell
    too_cold: bool = False  # for open windows, so that coexistence cannot be looked for
    flow: FlowPlan | None = None  # near coexistence, where the above serves only as a fallback


class Pilot(NamedTuple):
    nu: float  # S at the longest waves
    hops: float  # the share that were accepted


def make_plan(parameters: Parameters) -> Plan:
    pilot = _pilot(_state(parameters))
    nu, stiff = min(pilot.nu, HIGHEST_GUESS), pilot.nu < STIFF_NU and pilot.hops < STIFF_HOPS
    density, dimension = parameters.density, parameters.dimension
    least = NEAREST_CELL if parameters.neighbourhood == "nearest" else SHORTEST_CELL[dimension]
    shortest = max(least, (CLEARANCE * nu / density) ** (1 / dimension))
    level = max(2, 1 + math.ceil(math.log2(shortest / parameters.cell) - 1e-9))
    side = math.ldexp(parameters.cell, level - 1)
    mean = density * side**dimension
    wanted = STIFF_NUMBER if stiff else SOFT_NUMBER
    across = max(2, round((wanted / mean) ** (1 / dimension)))
    across = max(across, math.ceil(RANGES_ACROSS * _long_range(parameters) / side))
    plan = Plan(SPACE_EFFORTS[parameters.effort], nu, stiff, level, across)
    if not may_condense(parameters):
        return plan
    rough = outline(replace(_state(parameters), density=0.1))  # one for all densities
    return replace(plan, too_cold=not rough, flow=plan_flow(parameters, rough) if rough else None)


def sprint(plan: Plan) -> Plan:
    """For the race, whose short replicas draw a curve early."""
    effort = SpaceEffort(
        1, 2e8, portraits=1, windows=0, snapshots=16, cmc_work=0, critical_work=3e8, frames=96
    )
    return replace(plan, effort=effort, across=max(2, round(SPRINT_CELL * plan.across)))


def choose_moves(fluid: Fluid, stiff: bool) -> None:
    """A dense fluid spreads its gathering over many steps. A thin one mostly hops."""
    passes = (16 if fluid.model.kind == HARD else 4) if stiff else 2
    fluid.moves = fluid.moves._replace(passes=passes, hops=0 if stiff else 3)


def _long_range(parameters: Parameters) -> float:
    """The potential's reach, if the usual cells are not made for it, and otherwise 0."""
    return reach_of(parameters) * (reach_of(parameters) > USUAL_RANGE)


def _state(parameters: Parameters) -> Parameters:
    return replace(parameters, levels=1, cell=1, neighbourhood="adaptive", effort="quick", seed=0)


@functools.lru_cache(maxsize=1024)
def _pilot(state: Parameters) -> Pilot:
    """S at long waves in a small cell, in the second half of a short run."""
    stream = new_stream(rng := np.random.default_rng(PILOT_SEED))
    fewest = state.density * (RANGES_ACROSS * _long_range(state)) ** state.dimension
    number = max(PILOT_NUMBER, math.ceil(fewest))
    length = (number / state.density) ** (1 / state.dimension)
    model = interaction(state)
    fluid = new_fluid(number, length, state.dimension, model, rng, stream, UNWATCHED)
    fluid.moves = fluid.moves._replace(hops=2)
    waves = Waves(fluid.blocks, 16, min(PILOT_WAVES, 6 * math.pi / length))
    for done in range(2 * PILOT_ROUNDS):
        fluid.tune()
        if done >= PILOT_ROUNDS:
            waves.observe(fluid.blocks)
    shells = waves.shells()
    hops = fluid.tally[HOPPED] / (2 * PILOT_ROUNDS * fluid.moves.hops * number)
    return Pilot(float(np.average(shells.S, weights=shells.modes)), float(hops))
