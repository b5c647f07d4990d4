"""What one replica reports, as plain JSON."""

from typing import NotRequired, TypedDict

from mlmc_engine.measurement.distributions import Histogram
from mlmc_engine.result.schema import Descent, Source, TableView


class LevelMeasurement(TypedDict):
    source: Source
    nu: list[float]  # this level's own ν, then what it sees of the next two
    histogram: Histogram
    moves: int
    seconds: float
    window_returns: int
    put_off: float  # the share of moves that met a thin row
    cmc: NotRequired[list[float]]  # the mean squared difference within pairs, after each sweep


class ParticleView(TypedDict):
    """The particles' own ν at a level and the next two."""

    level: int
    nu: list[float]


class ReplicaMeasurement(TypedDict):
    progress: float
    bulk_level: int
    handover: ParticleView  # where the tables take over
    cross_checks: NotRequired[list[ParticleView]]  # further up, if that is before `bulk_level`
    levels: list[LevelMeasurement]
    window_histogram: NotRequired[Histogram]
    tables: NotRequired[list[TableView]]
    descent: NotRequired[Descent]
