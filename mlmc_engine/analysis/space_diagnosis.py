"""Warnings in two and three dimensions, from the run's own evidence."""

import math
from collections.abc import Iterator, Mapping, Sequence

from mlmc_engine.analysis.diagnosis import (
    FEWEST_REPLICAS,
    LARGEST_GAP,
    SIGNIFICANT,
    more_effort,
    noise,
    slow_cmc,
)
from mlmc_engine.analysis.fitting import bulk_fit, mean
from mlmc_engine.measurement.records import (
    FinishedReplica,
    Flow,
    GaussianReplica,
    Replacement,
    SpaceReplica,
)
from mlmc_engine.parameters import Parameters
from mlmc_engine.parameters.fields import THERMAL
from mlmc_engine.result.schema import ParticleRelaxation

Replicas = Sequence[GaussianReplica]

SLOW_TAU = 22.0  # sweeps; liquids take 10 to 15, and a curve that never levels off gives 35
FREEZING_PEAK = {2: 4.4, 3: 2.7}  # of S(k): a little below its height where simple fluids freeze
BRAGG = 1.5  # a fluid's strongest wave gives 0.3 to 0.7
LONG_CORRELATION = 0.06  # of the cell's side; the longest wave then has 0.88 of ν∞
LARGEST_NU = 4.0  # beyond it, counts in the first table's cells are far from Gaussian
LIQUID_Z = 0.5  # a liquid that can boil has a lower βP/ρ
SECOND_OPINION = 0.25  # S(k) is rough in a stiff fluid, so only a gap this large counts
DRIFTS = {"pressure": 0.01, "energy": 0.01, "longest waves": 0.25}  # between the run's halves
LARGEST_BEND = 0.06  # of the pressure's chord from its slope; simple liquids give up to 0.03
# As shares of ν∞. The five-point slope's error is about this times the square of the chord's, for a
# pressure that has a pole. The second allows for the size of the pressure's cells.
TRUNCATION, SMALL_CELLS = 2.5, 5e-4
MANY_LOOKS = 1.5  # times SIGNIFICANT, where chance alone often gives a gap that large
REPLACED: Mapping[Replacement, str] = {
    "pressure": "the pressure did not rise clearly with the density, so the particles' ν∞ was "
    "taken from S(k) instead. The fluid may be separating or freezing, so do not trust ν∞.",
    "waves": "S(k) had no limit at long waves, so ν∞ was set to ten times its highest value. That "
    "is no measurement: the fluid may be separating into two phases.",
    "table": "the counts were too ordered for a Gaussian table, which was made softer than "
    "measured. Do not trust the levels that come from tables. The particles' own ν∞ still holds.",
}


def diagnose_space(
    parameters: Parameters, replicas: Sequence[SpaceReplica], curves: Sequence[ParticleRelaxation]
) -> list[str]:
    """`replicas` are the finished ones."""
    warnings: list[str | None] = [*_replacements(gaussian_replicas(replicas))]
    if len(replicas) >= FEWEST_REPLICAS:
        warnings.append(crystal(parameters, replicas))
        if len(gaussian := gaussian_replicas(replicas)) == len(replicas):
            checks = unexplored, _long_range, _drift, _two_routes, _bend, _disagreement, noise
            warnings += [check(parameters, gaussian) for check in checks]
        elif all(flow["state"] == "one-phase" for flow in flows(replicas)):
            warnings.append(noise(parameters, replicas))
    warnings.append(slow_cmc(parameters, curves, SLOW_TAU))
    return [warning for warning in warnings if warning]


def gaussian_replicas(replicas: Sequence[FinishedReplica]) -> list[GaussianReplica]:
    return [replica for replica in replicas if replica["regime"] == "gaussian"]


def flows(replicas: Sequence[FinishedReplica]) -> list[Flow]:
    """Every replica has one near coexistence, and none has elsewhere."""
    return [r["flow"] for r in replicas if r["regime"] != "line" and r["flow"]]


def shared_error(replicas: Replicas) -> float:
    """The error of ν∞ that all replicas have in common, so that their scatter cannot show it."""
    seen = [replica["evidence"] for replica in replicas]
    if seen and _from_pressure(replicas):
        truncation = TRUNCATION * _average([evidence["bend"] for evidence in seen]) ** 2
        return _nu(replicas) * math.hypot(truncation, SMALL_CELLS)
    # How far the limit of S(k) moves with the fit's range, beyond twice what noise explains.
    gap, error = mean([each["nu_waves"] - each["nu_longer_waves"] for each in seen])
    return math.sqrt(max(gap**2 - (2 * error) ** 2, 0)) if gap and error else 0.0


def _from_pressure(replicas: Replicas) -> bool:
    return all(replica["evidence"]["from_pressure"] for replica in replicas)


def _average(values: Sequence[float]) -> float:
    return math.fsum(values) / len(values)


def _beyond(gaps: Sequence[float], tolerance: float, errors: float) -> float:
    """The mean gap if it is both large and significant, and otherwise 0."""
    gap, error = mean(gaps)
    return gap if gap and abs(gap) > max(tolerance, errors * (error or 0)) else 0.0


def _nu(replicas: Replicas) -> float:
    return _average([replica["fluid"]["nu_inf"] for replica in replicas])


def _z(parameters: Parameters, replicas: Replicas) -> float:
    return _average([replica["fluid"]["beta_p"] for replica in replicas]) / parameters.density


def crystal(parameters: Parameters, replicas: Sequence[SpaceReplica]) -> str | None:
    peak = _average([replica["order"]["main_peak"] for replica in replicas])
    if max(replica["order"]["bragg"] for replica in replicas) > BRAGG:
        sign = "S(k) has the sharp peaks of a crystal"
    elif peak > FREEZING_PEAK[parameters.dimension]:
        sign = f"The main peak of S(k) is {peak:.1f}, about as high as where fluids freeze"
    else:
        return None
    return (
        f"{sign}. This state is crystalline or freezing, and the method describes only fluids. "
        f"Lower the density{', or raise the temperature' * (parameters.potential in THERMAL)}."
    )


def supersaturation(replicas: Replicas) -> str | None:
    """Why a dilute gas may not be the stable phase."""
    evidence = replicas[0]["evidence"]
    if evidence.get("saturated"):
        return "This gas is supersaturated, or nearly so."
    if "saturated" in evidence and evidence["too_cold"]:
        return "This gas may be supersaturated: it is too cold to find its vapour pressure."
    return None


def unexplored(parameters: Parameters, replicas: Replicas) -> str | None:
    """A small cell can stay in one phase where a large one would not, unless it is compressed."""
    z, too_cold = _z(parameters, replicas), replicas[0]["evidence"]["too_cold"]
    if cause := supersaturation(replicas):
        return (
            f"{cause} It may form clusters or condense, so these values describe at best a "
            "metastable gas. Raise the temperature, or lower the density."
        )
    if z > 0 and (not too_cold or (_from_pressure(replicas) and z > LIQUID_Z)):
        return None
    return (
        "This state may be inside coexistence, and is too cold for the run to find out. The "
        "tables' Gaussian counts may not hold, and ν may have no limit. Raise the temperature."
    )


def _replacements(replicas: Replicas) -> Iterator[str]:
    for kind, words in REPLACED.items():
        if count := sum(kind in replica["evidence"]["replaced"] for replica in replicas):
            yield f"In {count} of {len(replicas)} replicas, {words}"


def _long_range(parameters: Parameters, replicas: Replicas) -> str | None:
    seen = [replica["evidence"] for replica in replicas]
    share = _average([evidence["correlation"] for evidence in seen])
    if _from_pressure(replicas) or (share < LONG_CORRELATION and _nu(replicas) < LARGEST_NU):
        return None
    remedy = "Raise the temperature." if parameters.potential in THERMAL else "Lower the density."
    return (
        "The correlation length is not small beside the particle cell, so ν∞ is a long "
        f"extrapolation and the tables miss some correlations. {remedy}"
    )


def _drift(parameters: Parameters, replicas: Replicas) -> str | None:
    columns = zip(*(replica["evidence"]["drift"] for replica in replicas), strict=True)
    stiff = _from_pressure(replicas)
    # The pressure's tolerance is relative, and a stiff fluid's ν∞ does not rest on its long waves.
    scales = max(abs(_z(parameters, replicas)), 1), 1, math.inf if stiff else 1
    for (name, tolerance), gaps, scale in zip(DRIFTS.items(), columns, scales, strict=True):
        if _beyond(gaps, tolerance * scale, MANY_LOOKS * SIGNIFICANT):
            return (
                f"The particles are not equilibrated: their {name} still drifted during the "
                f"measurement. {more_effort(parameters)}"
            )
    return None


def _two_routes(parameters: Parameters, replicas: Replicas) -> str | None:
    gaps = [math.log(r["evidence"]["nu_waves"] / r["fluid"]["nu_inf"]) for r in replicas]
    # Long waves start out too weak and grow slowly, so only an excess is news.
    if (gap := _beyond(gaps, SECOND_OPINION, MANY_LOOKS * SIGNIFICANT)) <= 0:
        return None
    return (
        f"S(k) gives a ν∞ that is {math.exp(gap):.1f} times what the pressure gives, so the fluid "
        f"is not uniform, or not equilibrated. {more_effort(parameters)}"
    )


def _bend(parameters: Parameters, replicas: Replicas) -> str | None:
    bends = [replica["evidence"]["bend"] for replica in replicas]
    if not _beyond(bends, LARGEST_BEND, SIGNIFICANT):
        return None
    return (
        "The pressure bends sharply near this density, as it does near a transition, so its slope "
        "and ν∞ may be off by more than their errors. Compare runs at nearby densities."
    )


def _disagreement(parameters: Parameters, replicas: Replicas) -> str | None:
    nu = _nu(replicas)
    gaps = [bulk_fit(r, parameters).nu_inf - r["fluid"]["nu_inf"] for r in replicas]
    if not (gap := _beyond(gaps, LARGEST_GAP * nu, SIGNIFICANT)):
        return None
    remedy = (
        "Face neighbours do not describe this state: choose the adaptive neighbourhood."
        if parameters.neighbourhood == "nearest"
        else f"The tables miss some correlations here. {more_effort(parameters)}"
    )
    return (
        f"Levels disagree: the hierarchy's ν∞ differs by {abs(gap) / nu:.0%} from that of the "
        f"particles alone. Do not trust the levels that come from tables. {remedy}"
    )
