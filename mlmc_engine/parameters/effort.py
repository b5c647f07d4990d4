"""What `quick`, `standard` and `precise` buy. Work is counted in moves, never in seconds."""

from collections.abc import Mapping
from dataclasses import dataclass

from mlmc_engine.parameters.parameters import Parameters
from mlmc_engine.parameters.potential import potential_of
from mlmc_engine.parameters.reduced import reduced
from mlmc_engine.potentials.integrals import attraction_ratio

CMC_CELLS = (32, 512)  # the two sizes in the paper's Figure 1

# Rough core-seconds for one level of one task. They weigh runs against each other, no more.
SECONDS_PER_LEVEL = {"quick": 0.025, "standard": 0.08, "precise": 0.18}
OVERHEAD_LEVELS = 4  # the particles cost about as much as this many further levels


@dataclass(frozen=True)
class Effort:
    replicas: int
    snapshots: int  # of the particles, per replica
    blocks: int  # of lattice sweeps, per level and replica
    light_blocks: int  # the same, where cells are independent
    window_moves: int  # the most that window returns may spend, per level and replica
    cmc_moves: int  # for one CMC relaxation curve


EFFORTS = {
    "quick": Effort(8, 224, 12, 4, window_moves=200_000, cmc_moves=4_000_000),
    "standard": Effort(16, 1792, 62, 16, window_moves=500_000, cmc_moves=20_000_000),
    "precise": Effort(48, 4096, 128, 32, window_moves=1_000_000, cmc_moves=80_000_000),
}


@dataclass(frozen=True)
class SpaceEffort:
    """In two and three dimensions. A unit of work is one pair energy, or about a nanosecond."""

    replicas: int
    particle_work: float  # per replica
    wave_work: float  # in its place for a soft fluid, whose long waves give ν∞
    pressure_work: Mapping[int, float]  # by dimension, for the pressure's slope in a stiff fluid
    trajectory_work: float  # for that fluid's main cell, if hybrid moves sample it
    structure_samples: int  # configurations for g(r) and the whole of S(k), per replica
    windows: int  # interpolated from the first lattice, per replica
    snapshots: int  # per lattice and replica
    cmc_work: float  # for one CMC relaxation curve
    critical_work: float  # in place of `particle_work`, near the critical point
    frames: int  # to fit a table that is not Gaussian, per window, level and replica


SPACE_EFFORTS = {
    "quick": SpaceEffort(
        8,
        0.6e9,
        wave_work=1e9,
        pressure_work={2: 0.42e9, 3: 0.42e9},
        trajectory_work=0.132e9,
        structure_samples=3,
        windows=1,
        snapshots=96,
        cmc_work=3e8,
        critical_work=2.8e9,
        frames=960,
    ),
    "standard": SpaceEffort(
        12,
        6.5e9,
        wave_work=6.5e9,
        pressure_work={2: 2e9, 3: 1.3e9},
        trajectory_work=0.45e9,
        structure_samples=10,
        windows=2,
        snapshots=160,
        cmc_work=1.5e9,
        critical_work=13e9,
        frames=2400,
    ),
    "precise": SpaceEffort(
        24,
        13e9,
        wave_work=13e9,
        pressure_work={2: 6e9, 3: 4e9},
        trajectory_work=2e9,
        structure_samples=20,
        windows=3,
        snapshots=384,
        cmc_work=6e9,
        critical_work=26e9,
        frames=4800,
    ),
}
SECONDS_PER_WORK = 1e-9
START_SECONDS = 0.8  # to part and settle the particles, and to interpolate the windows
SECONDS_PER_SNAPSHOT = 5e-4
SECONDS_PER_FRAME = 1.2e-3  # over all fitted levels
# With a long cutoff, a periodic cell must hold more particles and each has more neighbours. Even
# the fewest rounds then cost this much, times the square of the crowding.
CROWDED_SECONDS = 0.4
USUAL_RANGE = 2.5  # in σ: the default cutoff of Lennard-Jones
STICKY = 2.0  # attraction over repulsion, from which a state may be near coexistence
LONG_RUN_SECONDS = 300  # of one core, from which a user is warned


def task_names(parameters: Parameters) -> list[str]:
    """In the order to run them: a first curve, the CMC curves, then smaller error bars."""
    effort = (EFFORTS if parameters.dimension == 1 else SPACE_EFFORTS)[parameters.effort]
    first, *later = (f"replica-{number}" for number in range(effort.replicas))
    return [first, *(f"cmc-{cells}" for cells in CMC_CELLS), *later]


def task_seconds(parameters: Parameters) -> float:
    """Roughly what one of the run's tasks costs a core."""
    state = reduced(parameters)
    usual, crowded = _usual_seconds(state), crowding(state)
    if crowded <= 1:
        return usual
    return usual * crowded if state.dimension == 1 else usual + CROWDED_SECONDS * crowded**2


def long_run_notice(parameters: Parameters) -> str | None:
    """A warning to give before the run starts, if it will take many minutes."""
    seconds = task_seconds(parameters) * len(task_names(parameters))
    if seconds < LONG_RUN_SECONDS:
        return None
    minutes = float(f"{seconds / 60:.1g}")
    return (
        f"This is a long run: it needs roughly {minutes:,.0f} minutes of computing, shared among "
        f"the cores. For a quicker one, choose {ways_to_shorten(parameters)}."
    )


def ways_to_shorten(parameters: Parameters) -> str:
    ways = ["a lower effort"] * (parameters.effort != "quick")
    ways += ["a shorter cutoff"] * (crowding(reduced(parameters)) > 1)
    return " or ".join(ways) or "fewer levels"


def crowding(state: Parameters) -> float:
    """A particle's neighbours, over the most that it has with the usual range."""
    return state.density * ((state.cutoff or 0) / USUAL_RANGE) ** state.dimension


def _usual_seconds(parameters: Parameters) -> float:
    if parameters.dimension == 1:
        return SECONDS_PER_LEVEL[parameters.effort] * (parameters.levels + OVERHEAD_LEVELS)
    effort = SPACE_EFFORTS[parameters.effort]
    lattices = SECONDS_PER_SNAPSHOT * effort.snapshots * (parameters.levels + OVERHEAD_LEVELS)
    work = effort.particle_work
    potential = potential_of(parameters)
    if attraction_ratio(potential, parameters.dimension, parameters.temperature) > STICKY:
        work, lattices = effort.critical_work, lattices + SECONDS_PER_FRAME * effort.frames
    return START_SECONDS + SECONDS_PER_WORK * work + lattices
