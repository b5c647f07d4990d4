"""What a whole run costs under a custom potential, beside the same fluid built in."""

from dataclasses import replace

from benchmarks.space.stopwatch import timed
from validation.custom import STATES, twins
from validation.report import Section, shown, table, verdict
from validation.space.states import GAS, LIQUID_2D, label

MOST = 2.0  # times the built-in potential's CPU time


def compare() -> Section:
    rows, passed = [], True
    for state in sorted([*STATES, LIQUID_2D, GAS], key=lambda state: state.dimension):
        # A quick 1D run is over too soon to time.
        state = replace(state, effort="standard" if state.dimension == 1 else "quick")
        built_in = timed(state).cpu
        ratios = [timed(twin).cpu / built_in for twin in twins(state).values()]
        passed &= (met := max(ratios) <= MOST)
        times = [f"{ratio:.2f}" for ratio in ratios]
        rows.append(shown(label(state), f"{built_in:.1f} s", *times, verdict(met)))
    header = ["State", "Built in", "Formula", "Table", "Argon", f"At most {MOST:g}"]
    return Section(table(header, rows), passed)
