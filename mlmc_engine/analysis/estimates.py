"""From the tasks' outputs to the result JSON, with exact and published values set beside it."""

import math
from collections.abc import Mapping, Sequence
from typing import Literal, cast

import numpy as np

from mlmc_engine import exact
from mlmc_engine.analysis.averages import distribution, structure
from mlmc_engine.analysis.cutoff_jump import jump_term
from mlmc_engine.analysis.diagnosis import diagnose, no_bulk_level
from mlmc_engine.analysis.fine_features import fine_features
from mlmc_engine.analysis.fitting import bulk_fit, mean
from mlmc_engine.analysis.replica_noise import replica_variances
from mlmc_engine.analysis.space_diagnosis import (
    diagnose_space,
    flows,
    gaussian_replicas,
    shared_error,
)
from mlmc_engine.analysis.two_phase_errors import fluid_doubt
from mlmc_engine.analysis.verdict import verdict
from mlmc_engine.kernels.monitor import Output
from mlmc_engine.measurement.distributions import Histogram, cumulant, merge
from mlmc_engine.measurement.records import (
    FinishedReplica,
    FluidMeasurement,
    LevelMeasurement,
    ReplicaMeasurement,
)
from mlmc_engine.measurement.relaxation_time import relaxation
from mlmc_engine.parameters import Parameters
from mlmc_engine.parameters.effort import task_names
from mlmc_engine.parameters.version import ENGINE_VERSION, FORMAT
from mlmc_engine.result.schema import (
    BulkEstimate,
    Distribution,
    Estimate,
    LatticeRelaxation,
    Level,
    Measured,
    Phase,
    Reference,
    ResultJson,
    Source,
    Status,
)

# Near coexistence, replicas may reach one level in different ways.
LEAST_DIRECT_FIRST: tuple[Source, ...] = ("two-phase-formula", "table", "particles")


def summarise(
    parameters: Parameters,
    outputs: Mapping[str, Output],
    status: Status,
    error: str | None = None,
    rough: Output | None = None,
) -> ResultJson:
    """Tasks are combined in their fixed order, so the result does not depend on who did them.

    While the run goes on, a `rough` replica stands in for all the others.
    """
    names = task_names(parameters)
    present = [outputs[name] for name in names if name in outputs]
    shown = [rough] if rough and status == "running" else present
    replicas = [cast(ReplicaMeasurement, output) for output in shown if "levels" in output]
    finished = [cast(FinishedReplica, replica) for replica in replicas if replica["progress"] == 1]
    on_line = [replica for replica in finished if replica["regime"] == "line"]
    in_space = [replica for replica in finished if replica["regime"] != "line"]
    curves = [output["curve"] for output in present if "curve" in output]
    by_level = {
        level: [
            replica["levels"][level - 1] for replica in replicas if len(replica["levels"]) >= level
        ]
        for level in range(1, parameters.levels + 1)
    }
    histograms = {k: merge([m["histogram"] for m in seen]) for k, seen in by_level.items() if seen}
    fluids = [replica["fluid"] for replica in replicas if "fluid" in replica]
    phase = verdict(parameters, in_space, status)
    has_limit = _has_limit(finished, phase, status)
    fits = [bulk_fit(replica, parameters) for replica in finished if has_limit]
    alone = _from_particles(replicas) if has_limit else []
    own = [replica_variances(replica, parameters) for replica in replicas]
    of_levels = {k: [each.levels[k - 1] for each in own if len(each.levels) >= k] for k in by_level}
    of_fits, of_alone = [each.nu_inf for each in own], _variances(fluids, "nu_inf")
    surface = [mean(terms).value for terms in zip(*(fit.surface for fit in fits), strict=False)]
    slopes = [fit.surface[0] for fit in fits if parameters.dimension == 1]
    known, rho_t = exact.values_for(parameters), parameters.density * parameters.thermal_energy
    doubt = shared_error(gaussian_replicas(finished))  # the tables inherit it
    sharpest_nu = alone or [fit.nu_inf for fit in fits if parameters.dimension > 1]
    of_compressibility = [each and each / rho_t**2 for each in (of_alone if alone else of_fits)]
    warnings = (
        diagnose(parameters, on_line, curves)
        if parameters.dimension == 1
        else diagnose_space(parameters, in_space, curves)
    )
    if has_limit and (replaced := no_bulk_level(finished)):
        warnings.append(replaced)
    with_exact = status not in ("queued", "running")  # p_exact is too dear to redo at every poll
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
            _level(parameters, k, seen, of_levels[k], histograms.get(k), known.nu[k - 1], doubt)
            for k, seen in by_level.items()
        ],
        phase=phase,
        nu_inf=BulkEstimate(
            **_measured([fit.nu_inf for fit in fits], of_fits, doubt),
            exact=known.nu_inf,
            particles=_measured(alone, of_alone, doubt),
            reference=_reference(parameters),
        ),
        C=Estimate(**_measured(slopes, [each.slope for each in own]), exact=known.C),
        surface=[term or 0.0 for term in surface] or None,
        beta_p=_of_fluid("beta_p", fluids, finished),
        beta_p_smooth=_smooth_pressure(parameters, fluids, finished),
        energy=_of_fluid("energy", fluids, finished),
        compressibility=_measured(
            [nu / rho_t for nu in sharpest_nu], of_compressibility, doubt / rho_t
        ),
        structure=structure([fluid["structure"] for fluid in fluids]),
        warnings=[*(fine_features(parameters) if replicas else ()), *warnings],
        notes=parameters.notes,
        cmc=curves,
        lattice_cmc=[
            LatticeRelaxation(level=k, **relaxation(np.array(histories)))
            for k, seen in by_level.items()
            if (histories := [m["cmc"] for m in seen if "cmc" in m])
        ],
        distributions=[
            distribution(parameters, k, seen, with_exact) for k, seen in histograms.items()
        ],
        window_distribution=_window_distribution(parameters, replicas, with_exact),
        tables=next((replica["tables"] for replica in replicas if "tables" in replica), []),
        maps=next((replica["maps"] for replica in replicas if "maps" in replica), []),
        descent=next((replica["descent"] for replica in replicas if "descent" in replica), None),
    )


def _has_limit(replicas: Sequence[FinishedReplica], phase: Phase, status: Status) -> bool:
    """Near coexistence there is a ν∞ only if the levels flowed to one phase."""
    states = {flow["state"] for flow in flows(replicas)}
    undecided = status == "done" and phase["state"] != "one-phase"
    return not states or (states == {"one-phase"} and not undecided)


def _from_particles(replicas: Sequence[ReplicaMeasurement]) -> list[float]:
    """The particles' own ν∞. Where tables had to be fitted, their cell is too small to tell it."""
    if any(replica["regime"] == "fitted" and "fluid" in replica for replica in replicas):
        return []
    return [replica["fluid"]["nu_inf"] for replica in replicas if "fluid" in replica]


def _of_fluid(
    name: Literal["beta_p", "energy"],
    fluids: Sequence[FluidMeasurement],
    finished: Sequence[FinishedReplica],
) -> Measured:
    values = [fluid[name] for fluid in fluids]
    return _measured(values, _variances(fluids, name), fluid_doubt(finished, name))


def _smooth_pressure(
    parameters: Parameters, fluids: Sequence[FluidMeasurement], finished: Sequence[FinishedReplica]
) -> Measured:
    """A jump adds other amounts to a gas and to its liquid, so two phases have no one value."""
    terms = [jump_term(parameters, fluid["structure"]) for fluid in fluids]
    mixed = any(flow["state"] != "one-phase" for flow in flows(finished))
    if None in terms or (mixed and any(terms)):
        return Measured(value=None, error=None)
    values = [fluid["beta_p"] - (term or 0) for fluid, term in zip(fluids, terms, strict=True)]
    return _measured(values, _variances(fluids, "beta_p"), fluid_doubt(finished, "beta_p"))


def _variances(
    fluids: Sequence[FluidMeasurement], name: Literal["nu_inf", "beta_p", "energy"]
) -> list[float | None]:
    return [fluid["variances"][name] if "variances" in fluid else None for fluid in fluids]


def _measured(
    values: Sequence[float], variances: Sequence[float | None], doubt: float = 0.0
) -> Measured:
    """`doubt` is an error that all replicas share, and so cannot show by their scatter."""
    value, error = mean(values, variances)
    return Measured(value=value, error=error and math.hypot(error, doubt))


def _reference(parameters: Parameters) -> Reference | None:
    published = exact.published_values(parameters)
    return Reference(value=published.nu_inf, source=published.source) if published else None


def _level(
    parameters: Parameters,
    level: int,
    seen: Sequence[LevelMeasurement],
    variances: Sequence[float | None],
    histogram: Histogram | None,
    nu_exact: float | None,
    doubt: float,
) -> Level:
    sources = {measurement["source"] for measurement in seen}
    source = next((each for each in LEAST_DIRECT_FIRST if each in sources), None)
    from_table = source == "table"
    in_space = parameters.dimension > 1
    nu = _measured([measurement["nu"][0] for measurement in seen], variances, doubt * from_table)
    return Level(
        level=level,
        volume=parameters.volumes[level - 1],
        nu=nu["value"],
        nu_error=nu["error"],
        nu_exact=nu_exact,
        source=source,
        moves=sum(measurement["moves"] for measurement in seen),
        seconds=round(sum(measurement["seconds"] for measurement in seen), 4),
        window_returns=sum(measurement["window_returns"] for measurement in seen),
        cell=parameters.cells[level - 1],
        cumulant=_cumulant(seen, histogram, each_alone=in_space and from_table),
        gaussian=all(m.get("gaussian", True) for m in seen) if from_table and in_space else None,
    )


def _cumulant(
    seen: Sequence[LevelMeasurement], merged: Histogram | None, each_alone: bool
) -> float | None:
    """Near T_c, replicas differ in width, and their mixture has tails that none of them has."""
    histograms = [measurement["histogram"] for measurement in seen] if each_alone else [merged]
    values = [cumulant(histogram) for histogram in histograms if histogram]
    return mean([value for value in values if value is not None]).value


def _window_distribution(
    parameters: Parameters, replicas: Sequence[ReplicaMeasurement], with_exact: bool
) -> Distribution | None:
    returned = [replica["windows"] for replica in replicas if "windows" in replica]
    if not returned:
        return None
    seen = merge([windows["histogram"] for windows in returned])
    return distribution(parameters, returned[0]["level"], seen, with_exact)
