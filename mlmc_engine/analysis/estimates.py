"""From the tasks' outputs to the result JSON, with the exact values set beside it."""

from collections.abc import Mapping, Sequence
from typing import cast

import numpy as np

from mlmc_engine import exact
from mlmc_engine.analysis.diagnosis import diagnose
from mlmc_engine.analysis.fitting import fit, mean
from mlmc_engine.kernels.monitor import Output
from mlmc_engine.measurement.distributions import Histogram, merge
from mlmc_engine.measurement.records import LevelMeasurement, ReplicaMeasurement
from mlmc_engine.measurement.relaxation_time import relaxation
from mlmc_engine.parameters import Parameters
from mlmc_engine.parameters.effort import task_names
from mlmc_engine.parameters.version import ENGINE_VERSION, FORMAT
from mlmc_engine.result.schema import (
    Distribution,
    Estimate,
    LatticeRelaxation,
    Level,
    ResultJson,
    Status,
)

EXACT_POINTS = 4  # counts per bin at which the exact p(n) is averaged


def summarise(
    parameters: Parameters, outputs: Mapping[str, Output], status: Status, error: str | None = None
) -> ResultJson:
    """Tasks are combined in their fixed order, so the result does not depend on who did them."""
    names = task_names(parameters)
    present = [outputs[name] for name in names if name in outputs]
    replicas = [cast(ReplicaMeasurement, output) for output in present if "levels" in output]
    finished = [replica for replica in replicas if replica["progress"] == 1]
    curves = [output["curve"] for output in present if "curve" in output]
    by_level = {
        level: [
            replica["levels"][level - 1] for replica in replicas if len(replica["levels"]) >= level
        ]
        for level in range(1, parameters.levels + 1)
    }
    solution = exact.values_for(parameters)
    nu_exact = solution.nu
    fits = [fit(replica, parameters.cell) for replica in finished]
    return ResultJson(
        format=FORMAT,
        id=parameters.run_id,
        engine_version=ENGINE_VERSION,
        parameters=parameters.to_dict(),
        status=status,
        error=error,
        progress=sum(output["progress"] for output in present) / len(names),
        replicas=len(finished),
        levels=[
            _level(parameters, k, seen, float(nu_exact[k - 1])) for k, seen in by_level.items()
        ],
        nu_inf=_estimate([nu_inf for nu_inf, _ in fits], solution.nu_inf),
        C=_estimate([slope for _, slope in fits], solution.C),
        warnings=diagnose(parameters, finished, curves),
        cmc=curves,
        lattice_cmc=[
            LatticeRelaxation(level=k, **relaxation(np.array([m["cmc"] for m in seen])))
            for k, seen in by_level.items()
            if seen and "cmc" in seen[0]
        ],
        distributions=[
            _distribution(parameters, k, [m["histogram"] for m in seen], status)
            for k, seen in by_level.items()
            if seen
        ],
        window_distribution=_window_distribution(parameters, replicas, status),
        tables=next((replica["tables"] for replica in replicas if "tables" in replica), []),
        descent=next((replica["descent"] for replica in replicas if "descent" in replica), None),
    )


def _estimate(values: Sequence[float], exact_value: float) -> Estimate:
    value, error = mean(values)
    return Estimate(value=value, error=error, exact=float(exact_value))


def _level(
    parameters: Parameters, level: int, seen: Sequence[LevelMeasurement], nu_exact: float
) -> Level:
    nu, nu_error = mean([measurement["nu"][0] for measurement in seen])
    return Level(
        level=level,
        volume=parameters.volumes[level - 1],
        nu=nu,
        nu_error=nu_error,
        nu_exact=nu_exact,
        source=seen[0]["source"] if seen else None,
        moves=sum(measurement["moves"] for measurement in seen),
        seconds=round(sum(measurement["seconds"] for measurement in seen), 4),
        window_returns=sum(measurement["window_returns"] for measurement in seen),
    )


def _window_distribution(
    parameters: Parameters, replicas: Sequence[ReplicaMeasurement], status: Status
) -> Distribution | None:
    histograms = [r["window_histogram"] for r in replicas if "window_histogram" in r]
    if not histograms:
        return None
    return _distribution(parameters, replicas[0]["handover"]["level"], histograms, status)


def _distribution(
    parameters: Parameters, level: int, histograms: Sequence[Histogram], status: Status
) -> Distribution:
    merged, volume = merge(histograms), parameters.volumes[level - 1]
    width, counts = merged["width"], np.array(merged["counts"])
    edges = (merged["start"] + np.arange(len(counts))) * width
    p_exact = None
    if status not in ("queued", "running"):  # too dear to redo at every step of a live run
        points = min(width, EXACT_POINTS) if width > 2 * EXACT_POINTS else width
        inside = ((np.arange(points) + 0.5) * width / points).astype(np.int64)
        p_exact = exact.count_probability(parameters, volume, (edges[:, None] + inside).ravel())
    return Distribution(
        level=level,
        volume=volume,
        width=width,
        n=(edges + (width - 1) / 2).tolist(),
        p=_short(counts / (counts.sum() * width)),
        p_exact=None if p_exact is None else _short(p_exact.reshape(len(edges), -1).mean(axis=1)),
    )


def _short(values: np.ndarray) -> list[float]:
    return [float(f"{value:.6g}") for value in values.tolist()]
