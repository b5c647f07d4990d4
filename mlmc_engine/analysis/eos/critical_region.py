"""The hierarchy's part of an equation of state: the top of the binodal, and the critical point."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from mlmc_engine.analysis.binodal import critical_point
from mlmc_engine.analysis.eos.asked_states import read_states
from mlmc_engine.analysis.phase_scan import Wanted, scan
from mlmc_engine.parameters.eos import EosParameters, state_of
from mlmc_engine.potentials.units import UNITS
from mlmc_engine.result.eos.regions import OffTheMap, Regions
from mlmc_engine.result.eos.schema import CoexistenceJson
from mlmc_engine.result.export import coexisting
from mlmc_engine.result.schema import Measured, ResultJson

CLEARLY_ABOVE = 2  # errors of T_c, above which no run need look for two phases


def wanted_runs(asked: EosParameters, regions: Regions) -> Wanted:
    """Yields a run, and must be sent its result. There is none if all that is asked is far away.

    No run has a long-range correction, so with one the region is only marked.
    """
    middles = dict(_marked_tie_lines(asked, regions))
    near = middles or any(s["phase"] == "near-critical" for s in read_states(asked, regions)[0])
    if asked.tail or not regions.stored["may_condense"] or (asked.temperature and not near):
        return
    results = yield from scan(asked.fluid)
    value, error = critical_point(results).temperature
    made = {result["parameters"]["temperature"] for result in results}
    for temperature, density in middles.items():
        above = value is not None and temperature > value + CLEARLY_ABOVE * (error or 0)
        run = state_of(asked.fluid, float(f"{density:.2g}"), temperature)
        if run and not above and temperature not in made:
            yield run


def from_runs(results: Sequence[ResultJson]) -> Iterator[CoexistenceJson]:
    """A row for each run that found two phases."""
    for result in results:
        if result["phase"]["densities"]:
            run, (gas, liquid) = result["parameters"], coexisting(result["phase"])
            units = UNITS[run.get("units", "reduced")]
            value, error = result["beta_p"]["value"], result["beta_p"]["error"]
            factor = run["temperature"] * units.boltzmann * units.pressure_factor(run["dimension"])
            yield CoexistenceJson(
                temperature=run["temperature"],
                gas=gas,
                liquid=liquid,
                pressure=Measured(value=value and value * factor, error=error and error * factor),
                source="hierarchy",
            )


def _marked_tie_lines(asked: EosParameters, regions: Regions) -> Iterator[tuple[float, float]]:
    """Each asked temperature that crosses the critical region, with the density in its middle."""
    for temperature in asked.temperature:
        with suppress(OffTheMap):
            _, tie, near_critical = regions.isotherm(temperature)
            if tie and near_critical:
                yield temperature, (tie.gas + tie.liquid) / 2
