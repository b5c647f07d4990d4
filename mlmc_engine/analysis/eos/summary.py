"""The JSON of an equation of state: the states that were asked, the binodal, B₂ and warnings."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from mlmc_engine.analysis.binodal import critical_point
from mlmc_engine.analysis.eos.asked_states import read_states, temperature_span, temperatures_asked
from mlmc_engine.analysis.eos.critical_region import from_runs
from mlmc_engine.analysis.fine_features import fine_features
from mlmc_engine.parameters.eos import EosParameters, state_of
from mlmc_engine.parameters.potential import potential_of
from mlmc_engine.parameters.version import ENGINE_VERSION, EOS_FORMAT
from mlmc_engine.potentials.integrals import second_virial
from mlmc_engine.potentials.units import UNITS
from mlmc_engine.result.eos import states as reading
from mlmc_engine.result.eos.regions import OffTheMap, Regions
from mlmc_engine.result.eos.schema import (
    CoexistenceJson,
    EosJson,
    Range,
    SecondVirial,
)
from mlmc_engine.result.schema import Measured, ResultJson, Status

NO_FLUID = "No cell held a fluid, so there is no surface. Ask for higher temperatures."


def summarise_eos(
    asked: EosParameters,
    regions: Regions | None,
    runs: Sequence[ResultJson],
    status: Status,
    progress: float,
) -> EosJson:
    """`runs` are the hierarchy's finished ones, near the critical point."""
    stored, temperatures = regions.stored if regions else None, temperatures_asked(asked)
    states, warnings = read_states(asked, regions) if regions else ([], [])
    fluid, thermal = asked.fluid, np.multiply(temperatures, UNITS[asked.fluid.units].boltzmann)
    b2 = second_virial(potential_of(fluid), fluid.dimension, thermal) + asked.tail_energy / thermal
    critical = [Measured(value=value, error=error) for value, error in critical_point(runs)]
    if regions:
        warnings += _left_off(regions)
    summary = EosJson(
        format=EOS_FORMAT,
        kind="equation-of-state",
        id=asked.run_id,
        engine_version=ENGINE_VERSION,
        parameters=asked.to_dict(),
        status=status,
        progress=progress,
        warnings=warnings,
        range=Range(density=[0, stored["densities"][-1]], temperature=temperature_span(asked))
        if stored
        else None,
        states=states,
        coexistence=_binodal(asked, regions, runs, critical[0]["value"]) if regions else [],
        second_virial=[
            SecondVirial(temperature=temperature, value=value + 0.0)
            for temperature, value in zip(temperatures, b2.tolist(), strict=True)
        ],
        critical_temperature=critical[0],
        critical_density=critical[1],
        surface=stored,
    )
    return with_status(summary, status)


def with_status(summary: EosJson, status: Status, error: str | None = None) -> EosJson:
    """Why it failed, or ended without a surface, comes first among the warnings."""
    cause = error or (NO_FLUID if status == "done" and not summary["surface"] else None)
    return summary | {"status": status, "warnings": [*filter(None, [cause]), *summary["warnings"]]}


def _binodal(
    asked: EosParameters, regions: Regions, runs: Sequence[ResultJson], critical: float | None
) -> list[CoexistenceJson]:
    """The surface's rows, and the hierarchy's where the surface is not to be trusted."""
    known = regions.stored["temperatures"]
    usual = [float(f"{each:.3g}") for each in np.geomspace(known[0], known[-1], 3 * len(known))]
    rows = {}
    for temperature in (*usual, *asked.temperature):
        with suppress(OffTheMap):
            if row := reading.coexistence(regions, temperature):
                below = temperature in asked.temperature and temperature < (critical or 0)
                if row["gas"]["value"] or below:
                    rows[temperature] = row
    warmest = max((t for t, row in rows.items() if row["gas"]["value"]), default=0)
    rows |= {row["temperature"]: row for row in from_runs(runs) if row["temperature"] > warmest}
    return [rows[temperature] for temperature in sorted(rows)]


def _left_off(regions: Regions) -> Iterator[str]:
    stored = regions.stored
    temperatures, densities = np.array(stored["temperatures"]), np.array(stored["densities"])
    if (frozen := np.less(stored["densest"], densities[-1])).any():
        warmest = regions.name(float(f"{temperatures[frozen].max():.3g}"))
        where = f" of the isotherms up to {warmest}" if regions.thermal else ""
        yield f"The fluid freezes at the dense end{where}, which is left off the map."
    if (poor := np.array(stored["poor"])).any():
        isotherms, isochores = np.nonzero(poor)
        middle = np.median(temperatures[isotherms]), np.median(densities[isochores])
        temperature, density = (float(f"{each:.2g}") for each in middle)
        yield (
            f"The surface fits {poor.sum()} of the {poor.size} simulated states poorly, around "
            f"{regions.name(temperature, density=density)}. They are left off the map."
        )
    if coldest := state_of(regions.fluid, densities[len(densities) // 2], temperatures[0]):
        yield from fine_features(coldest)
