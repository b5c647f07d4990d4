"""A phase diagram, for Python and the command line."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from typing import Any

from mlmc_engine.analysis.binodal import binodal, critical_point
from mlmc_engine.analysis.phase_scan import follow, scan, without_diagram
from mlmc_engine.parameters import ParameterError, Parameters
from mlmc_engine.parameters.parameters import fixed_temperature
from mlmc_engine.result import Result
from mlmc_engine.result.schema import ResultJson
from mlmc_engine.runner.whole_run import run


class PhaseDiagram:
    """The arrays hold the runs that found two phases, by rising temperature. `runs` holds all."""

    def __init__(self, parameters: Parameters, runs: Sequence[Result]) -> None:
        self.runs = sorted(runs, key=lambda result: result.parameters.temperature)
        results = [result.to_dict() for result in self.runs]
        points = binodal(results)
        self.temperature, self.gas, self.liquid, self.gas_error, self.liquid_error = points
        self.critical_temperature, self.critical_density = critical_point(results)
        self.note = without_diagram(parameters)  # why this fluid can have no diagram

    def to_dict(self) -> dict[str, Any]:
        """What `mlmc phases --json` prints."""
        return {
            "critical_temperature": self.critical_temperature._asdict(),
            "critical_density": self.critical_density._asdict(),
            "note": self.note,
            "points": [
                {
                    "id": result.parameters.run_id,
                    "parameters": result.parameters.to_dict(),
                    "phase": result.phase._asdict(),
                }
                for result in self.runs
            ],
        }

    def __repr__(self) -> str:
        return f"<PhaseDiagram of {len(self.runs)} runs: T_c={self.critical_temperature}>"


def phase_diagram(
    parameters: Parameters,
    progress: Callable[[PhaseDiagram], object] | bool | None = None,
    threads: int | None = None,
    executor: Executor | None = None,
) -> PhaseDiagram:
    """Scan the temperature for this fluid, in about a dozen runs, each made as `run` makes it.

    The density and temperature of `parameters` play no part. `progress` gets the diagram so far,
    after each run, and `progress=True` shows a bar for each.
    """
    if problem := fixed_temperature(parameters):
        raise ParameterError("table", problem)
    runs: list[Result] = []

    def result_of(state: Parameters) -> ResultJson:
        runs.append(run(state, progress=progress is True, threads=threads, executor=executor))
        return runs[-1].to_dict()

    for _ in follow(scan(parameters), result_of):
        if callable(progress):
            progress(PhaseDiagram(parameters, runs))
    return PhaseDiagram(parameters, runs)
