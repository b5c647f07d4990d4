"""The rough curve that a server shows first, against whole `quick` runs."""

import time
from dataclasses import replace

import numpy as np

from benchmarks.slider_states import PLANE, in_a_plane
from mlmc_engine import Parameters, run
from mlmc_engine.kernels.monitor import UNWATCHED
from mlmc_engine.parameters.rough import ROUGH
from mlmc_engine.runner.tasks import perform
from validation.report import Section, shown, table, verdict
from validation.space.states import label

STATES = [
    *in_a_plane(12),
    replace(PLANE, density=0.35, temperature=0.42),
    replace(PLANE, density=0.35, temperature=0.5),
    replace(PLANE, dimension=3, density=0.32, temperature=0.9),
    replace(PLANE, dimension=3, density=0.8, temperature=1),
]
SEEDS = 8


def against_full_runs() -> Section:
    """Where the full run has a verdict, no rough curve may contradict it."""
    rows, passed = [], True
    perform(STATES[0], ROUGH, UNWATCHED)  # loads the kernels
    for state in STATES:
        full = run(state)
        nu, split, seconds = _rough_curves(state)
        typical = np.median(np.abs(nu / full.nu - 1), axis=0)
        misses = [
            f"{miss:.0%}" if miss < 1 else f"× {1 + miss:.0f}" for miss in typical[[0, 2, -1]]
        ]
        expected = {"one-phase": 0, "two-phase": SEEDS}.get(full.phase.state, split)
        passed &= (met := split == expected)
        found = full.phase.state, f"{split} of {SEEDS}", *misses, f"{seconds:.2f} s"
        rows.append(shown(label(state), *found, verdict(met)))
    header = ["State", "Full run", "Two phases", "ν₁", "ν₃", "ν₈", "CPU time", "No contradiction"]
    return Section(table(header, rows), passed)


def _rough_curves(state: Parameters) -> tuple[np.ndarray, int, float]:
    """ν as [seed, level], how many end in two phases, and the mean CPU time of one."""
    started = time.thread_time()
    curves = [perform(replace(state, seed=n), ROUGH, UNWATCHED)["levels"] for n in range(SEEDS)]
    seconds = (time.thread_time() - started) / SEEDS
    split = sum(levels[-1]["source"] == "two-phase-formula" for levels in curves)
    return np.array([[level["nu"][0] for level in levels] for levels in curves]), split, seconds
