"""One phase or two, from what the replicas found."""

from collections.abc import Sequence

from mlmc_engine.measurement.records import ReplicaMeasurement
from mlmc_engine.parameters import Parameters
from mlmc_engine.result.migration import ON_A_LINE
from mlmc_engine.result.schema import Phase, Status


def verdict(
    parameters: Parameters, replicas: Sequence[ReplicaMeasurement], status: Status
) -> Phase:
    if parameters.dimension == 1:
        return Phase(state="one-phase", densities=None, errors=None, reason=ON_A_LINE)
    return Phase(state="undecided", densities=None, errors=None, reason="The run is not done.")
