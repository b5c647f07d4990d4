"""What the pilot runs decide: which cycle to run, the first table, and the particle cell."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from mlmc_engine.kernels.arrays import Doubles
from mlmc_engine.kernels.monitor import UNWATCHED, Monitor
from mlmc_engine.parameters import Parameters
from mlmc_engine.parameters.effort import SPACE_EFFORTS, SpaceEffort
from mlmc_engine.parameters.reduced import is_dilute, may_condense
from mlmc_engine.space import pilot
from mlmc_engine.space.hybrid.tuning import Dynamics
from mlmc_engine.space.particles.interaction import shortest_side
from mlmc_engine.thermodynamics.coexistence import common_tangent
from mlmc_engine.thermodynamics.compressibility import STEPS
from mlmc_engine.thermodynamics.distribution import SEPARATING_BARRIER, reweight
from mlmc_engine.thermodynamics.free_energy import FreeEnergy
from mlmc_engine.thermodynamics.umbrella_sampling import place_umbrellas

# For Gaussian tables.
SHORTEST_CELL = {2: 8.0, 3: 4.5}  # in σ, for the first table: packing ties smaller cells together
NEAREST_CELL = 4.5  # in σ, under `nearest`, whose table starts as soon as counts are Gaussian
CLEARANCE = 20  # a first table's mean count over ν: a count of 0 is then 4.5 deviations away
# Below this ν∞ and this share of accepted hops, the slope of the pressure is sharper than S(k).
STIFF_NU, STIFF_HOPS = 0.35, 0.06
STIFF_NUMBER, SOFT_NUMBER = 2500, 4500  # particles; S(k) needs the longer waves
HIGHEST_GUESS = 2.0  # of ν∞; no larger cell would make a Gaussian table right beyond it
METASTABLE_STEP = 0.025  # of the density: a small cell of liquid can be stretched by twice this
SHORTENED_CELL = 0.7  # of the particle cell's side in a race, since a small one settles sooner

# For fitted tables. These were tuned on Lennard-Jones and the square well.
UMBRELLAS = 16  # of each level: one wide vector of lattices
LARGE_NU = 2.5  # in the pilot's cell. Below it, Gaussian tables hold
# The pilot's βμ at coexistence may be off by this much: more in the cold, where its barrier is high
# and its cell lags behind the umbrellas.
NEAR_MU, NEAR_MU_PER_BARRIER, FURTHEST_MU = 0.08, 0.02, 0.6
SHORTEST_FITTED_CELL = {2: 3.5, 3: 2.2}  # in σ: the first table's are from this wide to twice that
LENGTH = {2: 30.0, 3: 12.5}  # in σ, of the grand canonical cell
SEPARATED_LENGTH = {2: 24.0, 3: 10.0}  # enough where the pilot's phases are far apart
FEWEST_CELLS = 4  # of the first table, on a side of that cell
DEEP = {2: 6.0, 3: 4.0}  # in k_B·T: with this barrier in the pilot's cell, T_c is over 4% away


class UmbrellaPlan(NamedTuple):
    """For the particles' umbrella sampling, near coexistence."""

    first_table: int  # its level. Where the user's first cell is large, it is 0 or less
    across: int  # cells of that level on a side of the particle cell
    densities: Doubles  # of the umbrellas
    rough: FreeEnergy  # the pilot's, whose βμ puts each umbrella in its place
    densest: float  # the fluid's own density, or its liquid's: where to look for a crystal
    far_below_critical: bool
    size: float  # what plays the part of σ in the liquid


@dataclass(frozen=True)
class Plan:
    effort: SpaceEffort
    nu: float  # ν∞, roughly
    stiff: bool  # whether ν∞ comes from the pressure, or else from S(k)
    first_table: int  # the level of the first Gaussian one; those below come from the particles
    across: int  # cells of that level on a side of the particle cell
    diffusion: float = 0.0  # by one-particle steps, over their work: what hybrid moves must beat
    dynamics: Dynamics | None = None  # for hybrid moves, in the cells that they suit
    widest_step: float = math.inf  # between the pressure's densities, as a share of the fluid's
    too_cold: bool = False  # for insertions and deletions, so coexistence cannot be looked for
    share: float = 1.0  # of the usual particles, in each canonical cell
    saturated: bool = False  # a dilute gas whose βμ is near that of coexistence, or above it
    umbrellas: UmbrellaPlan | None = None  # near coexistence, where the above is only a fallback


def make_plan(parameters: Parameters, monitor: Monitor = UNWATCHED) -> Plan:
    plan = gaussian_plan(parameters, pilot.stiffness(parameters, monitor))
    if plan.stiff:  # elsewhere hops relax a fluid sooner than trajectories do
        plan = replace(plan, dynamics=pilot.dynamics(parameters, monitor))
    if not may_condense(parameters):
        return plan
    if not (rough := pilot.rough_free_energy(parameters, monitor)):
        return replace(plan, too_cold=True)
    phases = common_tangent(rough)
    if is_dilute(parameters):  # a cell that holds a liquid would hold almost none of this gas
        limit = phases.mu - _mu_error(phases.barrier) if phases else math.inf
        return replace(plan, saturated=rough.mu_for(parameters.density) > limit)
    if phases and parameters.density > phases.divide:
        to_binodal = 1 - phases.liquid / parameters.density
        plan = replace(plan, widest_step=max(to_binodal / max(STEPS), METASTABLE_STEP))
    return replace(plan, umbrellas=_umbrella_plan(parameters, rough))


def shortened(plan: Plan) -> Plan:
    """For the race, whose short replicas draw a curve early."""
    effort = SpaceEffort(
        replicas=1,
        particle_work=2e8,
        wave_work=2e8,
        pressure_work={2: 1e8, 3: 1e8},
        trajectory_work=4.4e7,
        structure_samples=1,
        windows=0,
        snapshots=16,
        cmc_work=0,
        critical_work=3e8,
        frames=96,
    )
    return replace(plan, effort=effort, across=max(2, round(SHORTENED_CELL * plan.across)))


def gaussian_plan(parameters: Parameters, found: pilot.Stiffness, share: float = 1.0) -> Plan:
    nu, stiff = min(found.nu, HIGHEST_GUESS), found.nu < STIFF_NU and found.hops < STIFF_HOPS
    density, dimension = parameters.density, parameters.dimension
    least = NEAREST_CELL if parameters.neighbourhood == "nearest" else SHORTEST_CELL[dimension]
    shortest = max(least, (CLEARANCE * nu / density) ** (1 / dimension))
    level = max(2, _first_level_wider_than(shortest, parameters))
    side = math.ldexp(parameters.cell, level - 1)
    wanted = share * (STIFF_NUMBER if stiff else SOFT_NUMBER)
    across = max(2, round((wanted / (density * side**dimension)) ** (1 / dimension)))
    across = max(across, math.ceil(pilot.RANGES_ACROSS * pilot.long_range(parameters) / side))
    effort = SPACE_EFFORTS[parameters.effort]
    return Plan(effort, nu, stiff, level, across, found.diffusion, share=share)


def _umbrella_plan(parameters: Parameters, rough: FreeEnergy) -> UmbrellaPlan | None:
    """None for a state that is well clear of coexistence."""
    density, dimension = parameters.density, parameters.dimension
    if density >= rough.density[-1]:
        return None
    distribution = reweight(rough, density)
    phases, barrier = distribution.coexistence, distribution.barrier
    if distribution.nu < LARGE_NU and not (
        phases and abs(rough.mu_for(density) - phases.mu) < _mu_error(barrier)
    ):
        return None
    level = _first_level_wider_than(SHORTEST_FITTED_CELL[dimension], parameters)
    size = pilot.liquid_size(parameters, rough)
    length = size * (SEPARATED_LENGTH if barrier > 2 * SEPARATING_BARRIER else LENGTH)[dimension]
    side = math.ldexp(parameters.cell, level - 1)
    return UmbrellaPlan(
        first_table=level,
        across=max(FEWEST_CELLS, round(length / side), math.ceil(shortest_side(parameters) / side)),
        densities=place_umbrellas(distribution, UMBRELLAS, both_phases=True),
        rough=rough,
        densest=phases.liquid if phases and phases.gas < density < phases.liquid else density,
        far_below_critical=barrier > DEEP[dimension],
        size=size,
    )


def _mu_error(barrier: float) -> float:
    return min(NEAR_MU + NEAR_MU_PER_BARRIER * barrier, FURTHEST_MU)


def _first_level_wider_than(side: float, parameters: Parameters) -> int:
    return 1 + math.ceil(math.log2(side / parameters.cell) - 1e-9)
