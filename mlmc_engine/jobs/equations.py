"""An unfinished equation of state: first its surface, and then the runs of the multilevel scan.

Each of those parts is an ordinary job, which anyone may share and which is stored when it ends.
What comes next follows from the stored parts alone, so after a restart it goes on where it was.
"""

from collections.abc import Callable

from mlmc_engine.analysis.eos.critical_region import wanted_runs
from mlmc_engine.analysis.eos.summary import summarise_eos, with_status
from mlmc_engine.analysis.phase_scan import follow, scan_progress
from mlmc_engine.jobs.runs import Job, Run
from mlmc_engine.jobs.surfaces import Surface
from mlmc_engine.parameters import Parameters
from mlmc_engine.parameters.eos import EosParameters
from mlmc_engine.parameters.eos_grid import grid_for
from mlmc_engine.parameters.work import Work, total_seconds
from mlmc_engine.result.eos.regions import Regions
from mlmc_engine.result.eos.schema import AnyResult, EosJson, as_eos, as_run
from mlmc_engine.result.schema import ResultJson, Status

SURFACE_SHARE = 0.15  # of the work, roughly, where a scan follows

Done = Callable[[Work], AnyResult | None]  # a part's result, if that is done


class Equation(Job):
    KIND = "equation-of-state"
    parameters: EosParameters

    def __post_init__(self) -> None:
        super().__post_init__()
        self.part: Job | None = None  # the one that it waits for
        self._summary = summarise_eos(self.parameters, None, [], "queued", 0.0)
        self._runs: list[ResultJson] = []
        self._ended = False

    def _costs(self) -> dict[str, float]:
        return {}

    @property
    def complete(self) -> bool:
        return self._ended

    @property
    def revision(self) -> str:
        return f"{super().revision}-{self.part and self.part.revision}"

    @property
    def stage(self) -> str | None:
        if isinstance(self.part, Run):
            return f"Scanning for the critical point, {self._scanned(self.part):.0%}"
        return self.part.stage if self.part else None

    @property
    def work_done(self) -> float:
        """As a share of the surface and the scan together."""
        if isinstance(part := self.part, Run):
            return SURFACE_SHARE + (1 - SURFACE_SHARE) * self._scanned(part)
        may_scan = grid_for(self.parameters).may_condense and not self.parameters.tail
        return self.result()["progress"] * (SURFACE_SHARE if may_scan else 1)

    def _scanned(self, run: Run) -> float:
        share = sum(name in run.outputs for name in run.task_names) / len(run.task_names)
        return scan_progress(self.parameters.fluid, self._runs, share)

    def next_part(self, done: Done) -> Work | None:
        """Take in the parts that are done. None once there are no more."""
        asked, missing = self.parameters, list[Parameters]()
        if not (surface := as_eos(done(asked.surface))):
            return asked.surface

        def result_of(state: Parameters) -> ResultJson | None:
            if not (result := as_run(done(state))):
                missing.append(state)
            return result

        regions = Regions(asked.fluid, surface["surface"]) if surface["surface"] else None
        self._runs = list(follow(wanted_runs(asked, regions), result_of)) if regions else []
        self._summary = summarise_eos(asked, regions, self._runs, "running", 1.0)
        self._ended = not missing
        self.set_status("running")
        return next(iter(missing), None)

    def wait_for(self, part: Job | None) -> None:
        if isinstance(part, Run):
            runs = (Parameters.from_mapping(result["parameters"]) for result in self._runs)
            part.earlier = total_seconds(self.parameters) + sum(map(total_seconds, runs))
        self.part = part

    def result(self, status: Status | None = None) -> EosJson:
        summary, part = self._summary, self.part
        if isinstance(part, Surface) and not summary["progress"]:
            summary = part.result("running") | {"id": self.id}
        started = self.status == "queued" and part is not None and part.status != "queued"
        return with_status(summary, status or ("running" if started else self.status), self.error)
