"""An unfinished free-energy surface: its isochores are tasks, and it is fitted after each pass."""

import threading

from mlmc_engine.analysis.eos.summary import summarise_eos, with_status
from mlmc_engine.analysis.eos.surface import finished_passes, fitted_regions
from mlmc_engine.jobs.errors import describe_failure
from mlmc_engine.jobs.runs import Job
from mlmc_engine.parameters.eos import SurfaceParameters
from mlmc_engine.parameters.eos_grid import ISOCHORES, task_names, task_seconds
from mlmc_engine.result.eos.schema import EosJson
from mlmc_engine.result.schema import Status

FITTING = "Fitting the surface"
SAMPLED = 0.99  # the progress once every task has ended, and only the last fit is left


class Surface(Job):
    """A fit takes up to a second, so it has a thread of its own, and readers get the latest."""

    KIND = "surface"
    FIRST_TASKS = ISOCHORES
    parameters: SurfaceParameters

    def __post_init__(self) -> None:
        super().__post_init__()
        self._fitted: list[int] = []  # the passes in the summary
        self._summary = summarise_eos(self.parameters, None, [], "queued", 0.0)
        self._fitting = False

    def _costs(self) -> dict[str, float]:
        return {name: task_seconds(self.parameters, name) for name in task_names(self.parameters)}

    @property
    def complete(self) -> bool:
        return super().complete and self._fitted == self._passes()

    @property
    def stage(self) -> str | None:
        return super().stage or (FITTING if self._fitting else None)

    def refit(self) -> None:
        """Start a fit, if a pass has ended since the last one."""
        if not self._fitting and (passes := self._passes()) != self._fitted:
            self._fitting = True
            threading.Thread(target=self._fit, args=[passes], name="mlmc-fit", daemon=True).start()

    def result(self, status: Status | None = None) -> EosJson:
        done = sum(cost for name, cost in self.costs.items() if name in self.outputs)
        progress = 1.0 if status == "done" else SAMPLED * done / self.seconds
        return with_status(self._summary, status or self.status, self.error) | {
            "progress": progress
        }

    def _passes(self) -> list[int]:
        return finished_passes(self.parameters, self.outputs)

    def _fit(self, passes: list[int]) -> None:
        try:
            outputs = self.unpacked()
            regions = fitted_regions(self.parameters, outputs, passes)
            self._summary = summarise_eos(self.parameters, regions, [], "running", 0.0)
            self._fitted = passes
            self.changes += 1
        except Exception as error:
            self.set_status("failed", describe_failure("the fit", error))
        finally:
            self._fitting = False
