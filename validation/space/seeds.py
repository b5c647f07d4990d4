"""Whether the error bars of ν∞ match its scatter from seed to seed."""

from dataclasses import replace

import numpy as np

from mlmc_engine import Parameters, run
from validation.report import Section, shown, table, verdict
from validation.space.agreement import LEVELS
from validation.space.references import both_nu, reference
from validation.space.states import DISKS, GAS, label

STATES = (Parameters("lennard-jones", 0.2, 1), DISKS, GAS)
SEEDS = 20  # the ratio is then good to 16%
LOWEST, HIGHEST = 0.7, 1.4


def error_bars() -> Section:
    rows, passed = [], True
    for state in STATES:
        found, warned, wanted = [], 0, reference(state).nu_inf
        for seed in range(1, SEEDS + 1):
            result = run(replace(state, levels=LEVELS, seed=seed))
            found.append(both_nu(result))
            warned += bool(result.warnings)
            shown(label(state), f"seed {seed}", *found[-1], *result.warnings)
        by_kind = np.transpose(found, (1, 2, 0)) / wanted.value
        for kind, (values, errors) in zip(("hierarchy", "particles"), by_kind, strict=True):
            scatter, reported = values.std(ddof=1), np.sqrt(np.mean(errors**2))
            passed &= (met := bool(LOWEST <= scatter / reported <= HIGHEST))
            bias_error = np.hypot(scatter / np.sqrt(SEEDS), wanted.relative_error)
            bias = f"{values.mean() - 1:+.2%} ± {bias_error:.2%}"
            ratio = f"{scatter / reported:.2f}: {verdict(met)}"
            spreads = f"{scatter:.2%}", f"{reported:.2%}"
            rows.append(shown(label(state), kind, bias, *spreads, ratio, warned))
    header = ["State", "From", "Mean deviation", "Scatter", "Reported error"]
    header += [f"Ratio, {LOWEST} to {HIGHEST}", "Runs with a warning"]
    return Section(table(header, rows), passed)
