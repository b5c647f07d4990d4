"""The CPU time to a near-critical ν∞: the hierarchy, against our own particles without it."""

import math
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from mlmc_engine import Parameters
from mlmc_engine.analysis.fitting import bulk_fit, mean
from mlmc_engine.kernels.monitor import UNWATCHED
from mlmc_engine.measurement.records import SpaceReplica
from mlmc_engine.space.hierarchy import run_hierarchy
from mlmc_engine.space.plan import Plan, make_plan, shortened
from mlmc_engine.space.replica import new_replica
from validation.report import Section, shown, table
from validation.space.references import Value, gap, measured, reference
from validation.space.states import NEAR_CRITICAL, NEAR_CRITICAL_2D, label

REPLICAS = 12
ERROR = 0.025  # so that ν∞ is within 5% by two error bars
LARGE_NUMBER = {2: 13_000, 3: 24_000}  # particles: the cell is many correlation lengths wide
LARGE_WORK = 6e9


def compare() -> Section:
    rows = []
    for state in (NEAR_CRITICAL_2D, NEAR_CRITICAL):
        found = list(_methods(state))
        costs = [cpu * (nu.relative_error / ERROR) ** 2 for _, nu, cpu in found]
        for (name, nu, cpu), cost in zip(found, costs, strict=True):
            miss, ratio = gap(nu, reference(state).nu_inf), f"{cost / costs[0]:.2g}"
            rows.append(shown(label(state), name, nu, miss, f"{cpu:.0f} s", f"{cost:.0f} s", ratio))
    header = ["State", "Method", "ν∞", "Deviation", "CPU time", f"CPU time to {ERROR:.1%}"]
    return Section(table([*header, "Over the hierarchy's"], rows), passed=True)


def _methods(state: Parameters) -> Iterator[tuple[str, Value, float]]:
    plan = make_plan(state)
    closed = replace(
        plan, umbrellas=None, effort=replace(plan.effort, wave_work=LARGE_WORK, windows=0)
    )
    for each in (plan, closed):  # compiles before the clocks start
        run_hierarchy(new_replica(state, shortened(each), 0, UNWATCHED))

    replicas, cpu = _timed(state, plan)
    yield "The hierarchy", measured(*mean([bulk_fit(r, state).nu_inf for r in replicas])), cpu
    yield (
        "Its grand canonical cell alone",
        _alone(replicas),
        sum(r["levels"][0]["seconds"] for r in replicas),
    )

    side = (LARGE_NUMBER[state.dimension] / state.density) ** (1 / state.dimension)
    across = round(side / math.ldexp(state.cell, plan.first_table - 1))
    replicas, cpu = _timed(replace(state, levels=1), replace(closed, across=across))
    yield "S(k) in a large cell", _alone(replicas), cpu


def _alone(replicas: list[SpaceReplica]) -> Value:
    return measured(*mean([replica["fluid"]["nu_inf"] for replica in replicas]))


def _timed(state: Parameters, plan: Plan) -> tuple[list[SpaceReplica], float]:
    started = time.process_time()
    with ThreadPoolExecutor(2) as pool:
        replicas = [new_replica(state, plan, number, UNWATCHED) for number in range(REPLICAS)]
        return list(pool.map(run_hierarchy, replicas)), time.process_time() - started
