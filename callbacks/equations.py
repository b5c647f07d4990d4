"""For a scene: the equation of state that its map shows, and the finished runs of its scan."""

from contextlib import suppress

from layouts.state.scene import Equation, Run
from layouts.state.surfaces import fluid_of, whole_range
from layouts.state.view import RunRef, View
from mlmc_engine.analysis.phase_scan import follow, scan
from mlmc_engine.jobs.errors import Damaged, ServiceError
from mlmc_engine.jobs.service import Service
from mlmc_engine.parameters import Parameters
from mlmc_engine.result.schema import ResultJson


def look_up(service: Service, eos_id: str) -> Equation:
    revision = service.revision(eos_id)  # first, so that it is never newer than the result
    result, place = service.equation(eos_id), service.place(eos_id)
    return Equation(result, revision, place, service.stage(eos_id), service.work_done(eos_id))


def linked(service: Service, view: View, state: Parameters | None) -> Equation | None:
    """The one that the link names, unless the run has since changed to another fluid."""
    if view.eos is None:
        return None
    try:
        found = look_up(service, view.eos)
    except Damaged:
        if state is None:
            raise
        return None
    suits = state is None or (found.result and fluid_of(found.result) == whole_range(state).fluid)
    return found if suits else None


def scan_runs(service: Service, fluids: list[Parameters]) -> tuple[Run, ...]:
    """Of the first of these fluids that has any."""

    def done(state: Parameters) -> ResultJson | None:
        with suppress(ServiceError):  # the scan makes a damaged run again
            result = service.snapshot(state.run_id)
            if result and result["status"] == "done":
                runs.append(Run(RunRef(state, state.run_id), result))
                return result
        return None

    runs: list[Run] = []
    for fluid in fluids:
        if list(follow(scan(fluid), done)):
            break
    return tuple(runs)
