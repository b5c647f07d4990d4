"""What a replica has found so far."""

from mlmc_engine.measurement.records import LevelMeasurement, ParticleView, ReplicaMeasurement
from mlmc_engine.result.schema import LevelMap, TableView
from mlmc_engine.space.replica import Replica


class Report:
    def __init__(self, replica: Replica) -> None:
        self._replica, first = replica, replica.plan.first_table
        self.found = ReplicaMeasurement(
            progress=0.0, bulk_level=first, handover=ParticleView(level=first, nu=[]), levels=[]
        )
        self.tables: list[TableView] = []
        self.maps: list[LevelMap] = []

    @property
    def levels(self) -> list[LevelMeasurement]:
        return self.found["levels"]

    def publish(self, progress: float) -> None:
        """Progress never falls, though a run may change its course."""
        self.found["progress"] = max(progress, self.found["progress"])
        self._replica.monitor.publish({**self.found, "levels": list(self.levels)})

    def finished(self, with_scenes: bool) -> ReplicaMeasurement:
        if with_scenes:
            self.found["tables"], self.found["maps"] = self.tables, self.maps
        self.found["progress"] = 1.0
        return self.found
