"""What one replica reports, as plain JSON."""

from typing import Literal, NamedTuple, NotRequired, TypedDict

from mlmc_engine.measurement.distributions import Histogram
from mlmc_engine.result.schema import Descent, LevelMap, PhaseState, Source, TableView

# Which cycle a replica ran: the 1D one, or in 2D and 3D that of Gaussian or of fitted tables.
Regime = Literal["line", "gaussian", "fitted"]
HALF_DIFFERENCES, HALF_SUMS = 12, 6  # of a table's picture in 2D and 3D: bins on each side of 0


class LevelMeasurement(TypedDict):
    source: Source
    nu: list[float]  # this level's own ν, then what it sees of the next two
    histogram: Histogram
    moves: int
    seconds: float
    window_returns: int
    put_off: float  # the share of moves that met a thin row; a Gaussian table has none
    bulk: NotRequired[float]  # in 2D and 3D: its ν less its own terms in 1/h, 1/h² and 1/h³
    gaussian: NotRequired[bool]  # false for a fitted table
    cmc: NotRequired[list[float]]  # the mean squared difference within pairs, after each sweep
    blocks: NotRequired[list[list[float]]]  # in 1D: `nu` in each consecutive part of the run
    # In 1D, if the next table ignores its neighbours: its variance in each part, in any unit.
    table_blocks: NotRequired[list[float]]
    independent: NotRequired[bool]  # in 1D: whether its table ignores the neighbouring cells


def level_measurement(source: Source, nu: list[float], histogram: Histogram) -> LevelMeasurement:
    """With no work counted yet."""
    return LevelMeasurement(
        source=source,
        nu=nu,
        histogram=histogram,
        moves=0,
        seconds=0.0,
        window_returns=0,
        put_off=0.0,
    )


class Work(NamedTuple):
    moves: int = 0
    seconds: float = 0.0
    window_returns: int = 0


def work_of(level: LevelMeasurement) -> Work:
    return Work(level["moves"], level["seconds"], level["window_returns"])


def with_work(level: LevelMeasurement, *more: Work) -> LevelMeasurement:
    """A copy of the measurement that counts this work too."""
    level = level.copy()
    for work in more:
        level["moves"] += work.moves
        level["seconds"] += work.seconds
        level["window_returns"] += work.window_returns
    return level


class ParticleView(TypedDict):
    """The particles' own ν at a level and the next two."""

    level: int
    nu: list[float]
    blocks: NotRequired[list[list[float]]]  # `nu` in each consecutive part of the run


class Curves(TypedDict):
    """g(r) and S(k), in bins that all replicas share."""

    r: list[float]
    g: list[float]
    k: list[float]
    S: list[float]
    # For the first bins of k: how long the run was, over what their waves need to relax.
    relaxed: NotRequired[list[float]]


class FluidVariances(TypedDict):
    """The squared standard errors of one replica's own values, from blocks within its run."""

    nu_inf: float
    beta_p: float
    energy: float


class FluidMeasurement(TypedDict):
    """What the particles measure alone."""

    nu_inf: float
    beta_p: float
    energy: float  # per particle
    structure: Curves
    variances: NotRequired[FluidVariances]


# An estimate that could not be used as it was measured: the slope of the pressure, the limit of
# S(k), or the spectrum of a table's counts.
Replacement = Literal["pressure", "waves", "table"]


class Evidence(TypedDict):
    """What the warnings in 2D and 3D go by."""

    from_pressure: bool  # whether ν∞ came from the slope of the pressure, or from S(k)
    nu_waves: float  # ν∞ from S(k)
    nu_longer_waves: float  # the same, from a shorter range of k
    correlation: float  # the correlation length over the particle cell's side
    drift: list[float]  # second half less first: βP/ρ, energy over T, and ln S of the longest waves
    bend: float  # the share by which the pressure's chord is steeper than its slope
    replaced: list[Replacement]
    too_cold: bool  # for insertions and deletions, so coexistence could not be looked for
    saturated: NotRequired[bool]  # only of a dilute gas: whether it is near condensing, or past it


class Order(TypedDict):
    """Signs of a crystal, in the densest phase that is present."""

    main_peak: float  # the highest S(k), averaged over directions
    bragg: float  # the strongest single wave, over what a fluid with that peak would give


class Flow(TypedDict):
    """Where the renormalisation flow of the levels has led, near coexistence."""

    state: PhaseState
    from_liquid: bool  # whether the particles went through their umbrellas from dense to thin
    densities: list[float] | None  # of two separated phases, whether or not this fluid is between
    # Of those, since the last cell half as wide; zeros if that had one peak. If the particles alone
    # found two phases, it is the change from a cruder integral over their umbrellas.
    drift: list[float]
    bias: NotRequired[list[float]]  # in two phases: of βP and the energy, from the particles' cell
    diverged: bool  # no table could be fitted, so the replica stopped below the top


class WindowCounts(TypedDict):
    """The number of particles in the cells of `level`, inside windows that returned to them."""

    level: int
    histogram: Histogram


class Pictures(TypedDict, total=False):
    """What the page draws beyond curves. Only the first replica has them."""

    tables: list[TableView]
    maps: list[LevelMap]
    descent: Descent


class _Replica(Pictures):
    progress: float
    levels: list[LevelMeasurement]
    fluid: NotRequired[FluidMeasurement]  # absent until the particles have been measured
    windows: NotRequired[WindowCounts]


class UnfinishedReplica(_Replica):
    regime: Regime


class LineReplica(_Replica):
    regime: Literal["line"]
    bulk_level: int  # the first whose cells are longer than the correlation length
    handover: ParticleView  # where the tables take over
    cross_checks: list[ParticleView]  # further up, if that is before `bulk_level`


class GaussianReplica(_Replica):
    regime: Literal["gaussian"]
    evidence: Evidence
    order: Order
    surface: list[float]  # the coefficients of 1/h, 1/h² and 1/h³
    flow: Flow | None  # if umbrella sampling came first, and found the state outside the binodal


class FittedReplica(_Replica):
    regime: Literal["fitted"]
    order: Order
    surface: list[float]  # empty unless Gaussian tables took over
    flow: Flow


SpaceReplica = GaussianReplica | FittedReplica
FinishedReplica = LineReplica | SpaceReplica
ReplicaMeasurement = UnfinishedReplica | FinishedReplica


class Node(TypedDict):
    """One state of an equation of state's grid. Each list is a mean and its squared error."""

    z: list[float]  # βP/ρ − 1
    energy: list[float]  # per particle, in k_B·T
    slope: NotRequired[list[float]]  # in 1D: 1/ν∞ − 1
    particles: int
    order: NotRequired[Order]  # in a dense cell, in 2D and 3D


class Isochore(TypedDict):
    progress: float
    top: float  # the grid's highest density, in the user's units
    nodes: list[Node]  # from the hottest. They end early where the cell froze
