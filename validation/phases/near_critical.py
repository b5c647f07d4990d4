"""ν near the critical point, against particle simulations in far larger cells."""

from dataclasses import replace

import numpy as np

from mlmc_engine import run
from validation.report import Section, shown, table, verdict
from validation.space.references import ERROR_BARS, LARGE_CELLS, Value, gap, measured, reference
from validation.space.states import NEAR_CRITICAL, NEAR_CRITICAL_2D, label

WITHIN = 0.05
LARGE_CELL_ERROR = 0.015
STATES = replace(NEAR_CRITICAL_2D, cell=3), NEAR_CRITICAL  # the listed cells start at 3
SEEDS, LOWEST, HIGHEST = 8, 0.5, 1.6  # the ratio is then good to 27%


def limits() -> Section:
    rows, passed = [], True
    for state in STATES:
        result = run(replace(state, effort="standard"))
        pairs = [("ν∞", measured(*result.nu_inf[:2]), reference(state).nu_inf)]
        for level, nu in enumerate(LARGE_CELLS if state.dimension == 2 else ()):
            found = Value(result.nu[level], result.nu_error[level])
            pairs.append(
                (f"ν at h = {result.cell[level]:g}", found, Value(nu, LARGE_CELL_ERROR * nu))
            )
        for name, found, wanted in pairs:
            miss = gap(found, wanted)
            passed &= (met := abs(miss.size) <= WITHIN and miss.in_errors <= ERROR_BARS)
            rows.append(shown(label(state), name, found, wanted, f"{miss}: {verdict(met)}"))
    header = ["State", "", "Measured", "Reference", "Within 5% and three errors"]
    return Section(table(header, rows), passed)


def error_bars() -> Section:
    rows, passed = [], True
    for state in STATES:
        found = [run(replace(state, seed=seed)).nu_inf[:2] for seed in range(1, SEEDS + 1)]
        values, errors = np.array(found, float).T
        scatter, reported = values.std(ddof=1), np.sqrt(np.mean(errors**2))
        passed &= (met := bool(LOWEST <= scatter / reported <= HIGHEST))
        mean = Value(values.mean(), scatter / np.sqrt(SEEDS))
        spreads = (f"{spread / mean.value:.1%}" for spread in (scatter, reported))
        miss, ratio = (
            gap(mean, reference(state).nu_inf),
            f"{scatter / reported:.2f}: {verdict(met)}",
        )
        rows.append(shown(label(state), mean, miss, *spreads, ratio))
    header = ["State", "Mean ν∞", "Deviation", "Scatter", "Reported error"]
    return Section(table([*header, f"Ratio, {LOWEST} to {HIGHEST}"], rows), passed)
