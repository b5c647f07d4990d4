"""The errors that one replica can tell of its own values, by block averaging within its run.

A CP table passes its noise on to every coarser level. If the finer simulation's view of ν(V) and
ν(2V) is off, the levels built on its table follow the curve ν∞ + C/V through those two wrong
values. So each block of each simulation gives one deviation of the whole curve ν_k.
"""

import math
from typing import NamedTuple

import numpy as np

from mlmc_engine.analysis.fitting import fit_curve, fitted_levels
from mlmc_engine.kernels.arrays import Doubles
from mlmc_engine.measurement.records import LineReplica, ReplicaMeasurement
from mlmc_engine.parameters import Parameters

VIEWED = 2  # a simulation sees this many levels above its own


class Variances(NamedTuple):
    """Squared standard errors; None where the replica cannot tell."""

    levels: list[float | None]
    nu_inf: float | None = None  # of the hierarchy's
    slope: float | None = None  # of C, in 1D


def replica_variances(replica: ReplicaMeasurement, parameters: Parameters) -> Variances:
    levels = replica["levels"]
    if "handover" in replica and "blocks" in replica["handover"]:  # type: ignore[typeddict-item]
        return _on_line(replica, parameters.cell)  # type: ignore[arg-type]
    inherited = replica["fluid"].get("variances") if "fluid" in replica else None
    if replica["regime"] != "gaussian" or not inherited:
        return Variances([None] * len(levels))
    # The first Gaussian table matches the particles' own counts, and takes its ν∞ from them too.
    # The surface term halves with each level, and leaves that ν∞.
    above_first = np.cumsum([level["source"] == "table" for level in levels]) - 1
    shares = (1 - 0.5 ** above_first.clip(0)).tolist()
    return Variances([inherited["nu_inf"] * share**2 for share in shares], inherited["nu_inf"])


def _on_line(replica: LineReplica, cell: float) -> Variances:
    deviations, top = _curve_deviations(replica), len(replica["levels"])
    of_levels = (deviations[:, :top] ** 2).sum(axis=0).tolist()
    if replica["progress"] < 1:
        return Variances(of_levels)
    first, nu = fitted_levels(replica)
    if first > top:
        fitted = _deviations(replica["handover"]["blocks"])
    else:
        fitted = deviations[:, first - 1 : first - 1 + len(nu)]
    nu_inf, slope = fit_curve(first, fitted, cell)
    return Variances(of_levels, float(np.sum(nu_inf**2)), float(np.sum(slope**2)))


def _curve_deviations(replica: LineReplica) -> Doubles:
    """[block of any simulation, level], up to what the top level sees above itself."""
    levels, first = replica["levels"], replica["handover"]["level"]
    ladder = np.arange(1, len(levels) + VIEWED + 1)

    def passed_on(views: Doubles, level: int) -> Doubles:
        """Through the table of `level`, given [block, ν there and at the next level]."""
        near, far = views[:, :1], views[:, 1:2]
        if level <= len(levels) and levels[level - 1].get("independent"):
            return (2 * near - far) * (ladder >= level)  # the variance of a pair's difference
        halved = 0.5 ** (ladder - level).clip(0)
        return (2 * far - near + 2 * (near - far) * halved) * (ladder >= level)

    rows = [passed_on(_deviations(replica["handover"]["blocks"]), first)]
    for level, measurement in enumerate(levels, start=1):
        own = _deviations(measurement["blocks"])
        itself = own[:, :1] * (ladder == level)
        if "table_blocks" in measurement:  # a table looks far more often than ν does
            widths = np.array(measurement["table_blocks"])[:, None]
            scaled = widths * measurement["nu"][1] / widths.mean()
            rows += [itself, _deviations(scaled.tolist()) * (ladder > level)]
        else:
            rows.append(itself + (level >= first) * passed_on(own[:, 1:], level + 1))
    return np.concatenate(rows)


def _deviations(blocks: list[list[float]]) -> Doubles:
    """Scaled so that their squares add up to the squared standard error of the blocks' mean."""
    values, number = np.array(blocks), len(blocks)
    return np.asarray((values - values.mean(axis=0)) / math.sqrt(max(number * (number - 1), 1)))
