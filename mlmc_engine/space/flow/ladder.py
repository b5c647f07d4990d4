"""The levels so far. Each new one corrects all those below, for waves too long for their cells."""

from mlmc_engine.measurement.records import LevelMeasurement
from mlmc_engine.result.schema import Source
from mlmc_engine.space.flow.census import Census, variances
from mlmc_engine.space.flow.reservoirs import WINDOWS
from mlmc_engine.space.replica import Replica


class Ladder:
    """Where the first cell is large, it starts at level 0 or below, which a result leaves out."""

    def __init__(self, replica: Replica) -> None:
        self._replica = replica
        self.censuses: dict[int, Census] = {}
        self.records: dict[int, LevelMeasurement] = {}

    def add(self, level: int, census: Census, source: Source) -> None:
        """The particles keep their word on the first table's own cells."""
        if source == "table" and (known := self.censuses.get(level)):
            own = census.wider + known.own - known.wider
            self.censuses[level] = Census(own, census.wider, known.histogram)
            return
        self.censuses[level] = census
        self.records[level] = LevelMeasurement(
            source=source,
            nu=[],
            histogram=census.histogram,
            moves=0,
            seconds=0.0,
            window_returns=0,
            put_off=0.0,
            gaussian=False,
        )

    def charge(self, level: int, moves: int, seconds: float) -> None:
        """For one pass through the windows."""
        record = self.records[level]
        record["moves"] += moves
        record["seconds"] += seconds
        record["window_returns"] += WINDOWS

    def levels(self) -> list[LevelMeasurement]:
        parameters, found = self._replica.parameters, []
        for level, variance in zip(self.records, variances([*self.censuses.values()]), strict=True):
            found.append(self.records[level].copy())
            found[-1]["nu"] = [variance * self._replica.volume(level) / parameters.density]
        hidden = 1 - min(self.records)
        shown = found[hidden:][: parameters.levels]
        for record in found[:hidden] if shown else []:
            shown[0]["moves"] += record["moves"]
            shown[0]["seconds"] += record["seconds"]
        return shown
