"""What one replica reports, as plain JSON."""

from typing import NotRequired, TypedDict

from mlmc_engine.measurement.distributions import Histogram
from mlmc_engine.result.schema import Descent, LevelMap, PhaseState, Source, TableView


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


class ParticleView(TypedDict):
    """The particles' own ν at a level and the next two."""

    level: int
    nu: list[float]


class Curves(TypedDict):
    """g(r) and S(k), in bins that all replicas share."""

    r: list[float]
    g: list[float]
    k: list[float]
    S: list[float]


class FluidMeasurement(TypedDict):
    """What the particles measure alone."""

    nu_inf: float
    beta_p: float
    energy: float  # per particle
    structure: Curves


class Evidence(TypedDict):
    """What the warnings in 2D and 3D go by."""

    from_pressure: bool  # whether ν∞ came from the slope of the pressure, or from S(k)
    nu_waves: float  # ν∞ from S(k)
    nu_longer_waves: float  # the same, from a shorter range of k
    correlation: float  # the correlation length over the particle cell's side
    drift: list[float]  # second half less first: βP/ρ, energy over T, and ln S of the longest waves
    too_cold: bool  # for open windows, so that coexistence could not be looked for


class Order(TypedDict):
    """Signs of a crystal, in the densest phase that is present."""

    main_peak: float  # the highest S(k), averaged over directions
    bragg: float  # the strongest single wave, over what a fluid with that peak would give


class Finding(TypedDict):
    """Where the levels flowed to, near coexistence."""

    state: PhaseState
    from_liquid: bool  # whether the particles went through their windows downwards
    densities: list[float] | None  # of two plain phases, whether or not this fluid lies between
    drift: list[float]  # of those, since the last cell half as wide; zeros if that had no two peaks
    astray: NotRequired[bool]  # no table could be fitted, so the replica stopped below the top


class ReplicaMeasurement(TypedDict):
    progress: float
    bulk_level: int
    fluid: NotRequired[FluidMeasurement]  # absent from tasks that format 1 left unfinished
    evidence: NotRequired[Evidence]  # absent where the levels flowed
    order: NotRequired[Order]
    finding: NotRequired[Finding]
    surface: NotRequired[list[float]]  # in 2D and 3D: the coefficients of 1/h, 1/h² and 1/h³
    handover: ParticleView  # where the tables take over
    cross_checks: NotRequired[list[ParticleView]]  # further up, if that is before `bulk_level`
    levels: list[LevelMeasurement]
    window_histogram: NotRequired[Histogram]
    tables: NotRequired[list[TableView]]
    maps: NotRequired[list[LevelMap]]
    descent: NotRequired[Descent]
