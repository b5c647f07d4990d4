"""How long a user waits in two and three dimensions, and how much memory a run takes."""

import os
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from unittest import mock

from benchmarks.space.stopwatch import Timing, timed
from mlmc_engine import Parameters, Result
from mlmc_engine.result.schema import ResultJson
from validation.report import Section, checklist, shown
from validation.space.references import both_nu
from validation.space.states import LIQUID, label

Check = tuple[str, str, str, bool]

# The most particles, and the finest grid over the widest particle cell.
HEAVY = (
    replace(LIQUID, cell=5, levels=30),
    Parameters(density=0.01, cell=1, levels=30, dimension=3),
)


def numbers(result: Result) -> ResultJson:
    """All of the result but its timings."""
    data = result.to_dict()
    for level in data["levels"]:
        level["seconds"] = 0
    return data


def default_run(state: Parameters) -> Iterator[Check]:
    name, timing = f"{state.dimension}D, default `quick` run", timed(state)
    errors = [nu.relative_error for nu in both_nu(timing.result)]
    error = max(*errors, *(timing.result.nu_error / timing.result.nu))
    yield name, f"{timing.wall:.1f} s", "15 s", timing.wall <= 15
    yield "Its first point", f"{timing.first_point:.2f} s", "2 s", timing.first_point <= 2
    yield "Its largest error bar", f"{error:.1%}", "5%", error <= 0.05
    same = numbers(timed(state, threads=1).result) == numbers(timing.result)
    yield "Its result on one thread", "the same" if same else "different", "the same", same


def checks() -> Iterator[Check]:
    for dimension in (1, 2, 3):
        yield from default_run(Parameters(dimension=dimension))
    for dimension in (2, 3):
        twelve, deeper = (timed(Parameters(dimension=dimension, levels=k)).cpu for k in (12, 24))
        ratio = deeper / twelve
        yield f"{dimension}D, 24 levels over 12", f"{ratio:.2f}", "at most 2", ratio <= 2
    for state in HEAVY:
        name, peak = f"Peak memory, {label(state)}, cell {state.cell:g}", timed(state).megabytes
        yield name, f"{peak:.0f} MB", "under 1000 MB", peak < 1000


def starts() -> list[Timing]:
    """The default 3D run with no kernel cache, and then with the one that it left."""
    with tempfile.TemporaryDirectory() as cache, mock.patch.dict(os.environ, NUMBA_CACHE_DIR=cache):
        return [timed(Parameters(dimension=3), warm=False) for _ in range(2)]


def compare() -> Section:
    made = []
    for check in checks():
        shown(*check)
        made.append(check)
    cold, later = starts()
    peak = cold.megabytes
    budgets = checklist(
        [*made, ("Peak memory, compiling", f"{peak:.0f} MB", "under 1000 MB", peak < 1000)]
    )
    compiling = (
        f"The very first 3D run spends {cold.wall - later.wall:.0f} s compiling, and shows its "
        f"first point after {cold.first_point:.0f} s. In a later process, which loads the kernels "
        f"from disk, the first point takes {later.first_point:.1f} s."
    )
    return Section(f"{budgets.markdown}\n\n{compiling}", budgets.passed)
