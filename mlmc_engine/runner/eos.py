"""An equation of state, for Python and the command line."""

import sys
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from contextlib import nullcontext

from mlmc_engine.analysis.eos.critical_region import wanted_runs
from mlmc_engine.analysis.eos.summary import summarise_eos
from mlmc_engine.analysis.eos.surface import finished_passes, fitted_regions
from mlmc_engine.analysis.phase_scan import follow, scan_progress
from mlmc_engine.kernels.monitor import Output
from mlmc_engine.parameters import Parameters
from mlmc_engine.parameters.eos import EosParameters
from mlmc_engine.parameters.eos_grid import grid_for
from mlmc_engine.result import EquationOfState
from mlmc_engine.result.eos.regions import Regions
from mlmc_engine.result.schema import ResultJson
from mlmc_engine.runner.performing import check_workers, perform_all
from mlmc_engine.runner.progress_bar import progress_bar
from mlmc_engine.runner.whole_run import run

Progress = Callable[[EquationOfState], object] | bool | None


def equation_of_state(
    parameters: Parameters,
    density: object = None,
    temperature: object = None,
    tail: bool = False,
    progress: Progress = None,
    threads: int | None = None,
    executor: Executor | None = None,
    *,
    pressure: object = None,
) -> EquationOfState:
    """Fit one free-energy surface to small simulations of this fluid, over a range of states.

    `density` or `pressure`, and `temperature`, are each a number or a list. Every combination is a
    state of the result, and the range grows to hold them. Those of `parameters` play no part.
    `tail` adds the long-range correction.

    The multilevel scan follows for the critical point, unless `tail` is set or all the temperatures
    that are given keep clear of it. `progress` gets the result so far, each time that it sharpens,
    and `progress=True` shows bars. `threads` and `executor` are as for `run`.
    """
    lists = {"density": density, "temperature": temperature, "pressure": pressure}
    return compute(EosParameters.of(parameters, tail, **lists), progress, threads, executor)


def compute(
    asked: EosParameters, progress: Progress, threads: int | None, executor: Executor | None
) -> EquationOfState:
    check_workers(threads, executor)
    regions = _sample(asked, progress, threads, executor)
    runs: list[ResultJson] = []

    def result_of(state: Parameters) -> ResultJson:
        if callable(progress):
            progress(EquationOfState(summarise_eos(asked, regions, runs, "running", 1.0)))
        elif progress:
            share = scan_progress(asked.fluid, runs, 0)
            print(
                f"Near the critical point, {share:.0%}: T = {state.temperature:g}", file=sys.stderr
            )
        return run(state, progress is True, threads, executor).to_dict()

    for found in follow(wanted_runs(asked, regions), result_of) if regions else ():
        runs.append(found)
    result = EquationOfState(summarise_eos(asked, regions, runs, "done", 1.0))
    if callable(progress):
        progress(result)
    return result


def _sample(
    asked: EosParameters, progress: Progress, threads: int | None, executor: Executor | None
) -> Regions | None:
    works, shown = grid_for(asked).passes, list[int]()

    def finished(outputs: Mapping[str, Output]) -> list[int]:
        return finished_passes(asked, [name for name in outputs if "nodes" in outputs[name]])

    def report(outputs: Mapping[str, Output]) -> None:
        if callable(progress) and (passes := finished(outputs)) != shown:
            shown[:] = passes
            share = sum(works[number] for number in passes) / sum(works)
            regions = fitted_regions(asked, outputs, passes)
            progress(EquationOfState(summarise_eos(asked, regions, [], "running", share)))

    with progress_bar(asked) if progress is True else nullcontext(report) as watch:
        outputs = perform_all(asked, watch, threads, executor)
        if progress is True:
            watch(outputs)
    return fitted_regions(asked, outputs, finished(outputs))
