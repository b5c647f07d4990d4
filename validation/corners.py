"""At the edges of the allowed ranges, a run must finish and own up to any large error."""

import time

import numpy as np

from mlmc_engine import Parameters, run
from mlmc_engine.result.export import to_json
from mlmc_engine.result.loading import load_result
from validation.accuracy import worst
from validation.report import Section, table, verdict
from validation.states import corner_states, label, scattered_states

OFF_BY = 0.05
ERROR_BARS = 3


def corners() -> Section:
    rows, passed = [], True
    for name, states in (("corners", corner_states()), ("scattered", scattered_states())):
        for neighbourhood in ("adaptive", "nearest"):
            chosen = [state for state in states if state.neighbourhood == neighbourhood]
            off, warned, seconds = np.array([_check(state) for state in chosen]).T
            silent = int(np.sum(off * (1 - warned)))
            passed &= not silent
            counts = [
                len(chosen),
                int(warned.sum()),
                int(off.sum()),
                f"{silent}, {verdict(not silent)}",
            ]
            rows.append([f"{name}, `{neighbourhood}`", *counts, f"{seconds.max():.0f} s"])
    header = ["States", "Runs", "With a warning", "Off", "Off with no warning", "Slowest"]
    return Section(table(header, rows), passed)


def _check(state: Parameters) -> tuple[bool, bool, float]:
    started = time.perf_counter()
    result = run(state)
    seconds = time.perf_counter() - started
    load_result(
        to_json(result.to_dict()).encode()
    )  # refuses NaN, and anything a plot could not take
    miss = np.abs(result.nu - result.nu_exact)
    off = bool(np.any((miss > OFF_BY * result.nu_exact) & (miss > ERROR_BARS * result.nu_error)))
    summary = [warning[:28] for warning in result.warnings]
    print(
        f"{label(state)}, cell {state.cell:g}, {state.levels} levels, {state.neighbourhood}:",
        f"{worst(result):.1%}",
        "off" * off,
        summary,
        f"{seconds:.0f} s",
        flush=True,
    )
    return off, bool(result.warnings), seconds
