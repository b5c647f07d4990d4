"""A fitted table's forecast for a wider periodic cell, against particles in such a cell."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple
from unittest import mock

import numpy as np

from mlmc_engine import Parameters
from mlmc_engine.kernels.monitor import UNWATCHED
from mlmc_engine.space.flow.ensemble import Ensemble, ensemble
from mlmc_engine.space.flow.lattice import turn
from mlmc_engine.space.flow.particles.scan import Scan
from mlmc_engine.space.plan import make_plan
from mlmc_engine.space.replica import new_replica
from validation.report import Section, shown, table, verdict
from validation.space.references import ERROR_BARS, Value, gap
from validation.space.states import NEAR_CRITICAL, SHIFTED, label

REPLICAS = 10


class Case(NamedTuple):
    state: Parameters
    across: int  # cells of the first table on a side of the wider cell
    work: tuple[float, float]  # in the usual cell and in the wider one


CASES = (
    Case(replace(NEAR_CRITICAL, effort="standard"), 8, (8e9, 28e9)),
    Case(Parameters(SHIFTED, 0.35, 0.4544, dimension=2, effort="standard"), 12, (4e9, 16e9)),
)


def doubling() -> Section:
    rows, passed = [], True
    for case in CASES:
        dimension = case.state.dimension
        with ThreadPoolExecutor(2) as pool, mock.patch.dict(turn.ACROSS, {dimension: case.across}):
            usual, forecast = zip(*pool.map(partial(_usual, case), range(REPLICAS)), strict=True)
            wider = list(pool.map(partial(_wider, case), range(REPLICAS), usual))
        miss = gap(_means(forecast)[0], _means(wider)[0])
        passed &= (met := miss.in_errors <= ERROR_BARS)
        for name, found, note in (
            ("particles", usual, ""),
            ("particles", wider, ""),
            ("the table", forecast, f"{miss}: {verdict(met)}"),
        ):
            side = f"{found[0].isotherm.volume ** (1 / dimension):.3g}"
            rows.append(shown(label(case.state), side, name, *_means(found), note))
    header = ["State", "Side", "From", "ν of the whole cell", "Barrier, in k_B·T"]
    return Section(table([*header, "Forecast of ν, within three errors"], rows), passed)


def _means(found: Sequence[Ensemble]) -> list[Value]:
    values = np.array([[each.nu, each.dome.barrier if each.dome else 0] for each in found])
    return [Value(column.mean(), column.std(ddof=1) / len(found) ** 0.5) for column in values.T]


def _usual(case: Case, number: int) -> tuple[Ensemble, Ensemble]:
    scan, seen = _scanned(case.state, number, case.work[0])
    replica = new_replica(case.state, make_plan(case.state), REPLICAS + number, UNWATCHED)
    forecast = turn.fitted_turn(replica, scan.levels[-1], scan.windows(), seen)
    assert forecast
    return seen, forecast.seen


def _wider(case: Case, number: int, usual: Ensemble) -> Ensemble:
    wider = {"across": case.across, "densities": usual.windows()}
    return _scanned(case.state, 2 * REPLICAS + number, case.work[1], **wider)[1]


def _scanned(state: Parameters, number: int, work: float, **cell: Any) -> tuple[Scan, Ensemble]:
    plan = make_plan(state)
    plan = replace(plan, effort=replace(plan.effort, critical_work=work))
    assert plan.flow
    scan = Scan(new_replica(state, plan, number, UNWATCHED), plan.flow._replace(**cell))
    list(scan.windows_done())
    return scan, ensemble(scan.isotherm(), state.density)
