"""Which runs a phase diagram needs. Each follows from the verdicts of those before it."""

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import Any

from mlmc_engine.parameters import ParameterError, Parameters
from mlmc_engine.parameters.eos_grid import CRITICAL_SHARE
from mlmc_engine.parameters.fields import CUSTOM
from mlmc_engine.parameters.parameters import fixed_temperature
from mlmc_engine.parameters.potential import sticky_temperature
from mlmc_engine.parameters.reduced import own_shape
from mlmc_engine.potentials.scales import scales_of
from mlmc_engine.potentials.units import UNITS
from mlmc_engine.result.schema import ResultJson
from mlmc_engine.thermodynamics.critical_point import NEAREST_POINTS

FEWEST_LEVELS = 8
FIRST_DENSITY = 0.33  # per σ^dimension, until two phases say where the middle of the binodal is
STRIDE, MOST_STRIDES, HALVINGS = 1.12, 8, 2  # of the search for T_c, which ends within 3%
COLDER = (0.98, 0.95, 0.91, 0.86, 0.8, 0.74)  # than the warmest run that was not one phase
WARMER = 1.06  # than the coldest that was, to show the levels flow the other way
FEWEST_POINTS = 5  # a liquid that soon freezes gets more runs in between
NEAREST = 0.012  # two temperatures closer than this share are as good as one

# Each yields a run, and must be sent its finished result. A scan returns all that it was sent.
Wanted = Generator[Parameters, ResultJson, None]
Scan = Generator[Parameters, ResultJson, list[ResultJson]]


def without_diagram(parameters: Parameters) -> str | None:
    """Why this fluid can have none."""
    if problem := fixed_temperature(parameters):
        return problem
    if sticky_temperature(_template(parameters)) is None:
        return "Without enough attraction there is no liquid and gas, only one fluid."
    if parameters.dimension == 1:
        return "A fluid in one dimension is always one phase. Choose dimension 2 or 3."
    return None


def scan(parameters: Parameters) -> Scan:
    """Density and temperature play no part."""
    so_far = _SoFar(template := _template(parameters))
    if (start := sticky_temperature(template)) and not without_diagram(parameters):
        yield from _search(so_far, start)
    return so_far.results


def follow(
    wanted: Wanted | Scan, result_of: Callable[[Parameters], ResultJson | None]
) -> Iterator[ResultJson]:
    """The results of the wanted runs, up to the first that has none."""
    with suppress(StopIteration):
        state = next(wanted)
        while result := result_of(state):
            yield result
            state = wanted.send(result)


def scan_progress(parameters: Parameters, done: Sequence[ResultJson], share: float) -> float:
    """The runs that are done, with that share of the next, over all that the scan will need.

    Those still to come are counted by following it as if the critical point were where it is
    now expected.
    """
    verdicts = {result["parameters"]["temperature"]: result["phase"] for result in done}
    usual = (sticky_temperature(_template(parameters)) or 0) * CRITICAL_SHARE[parameters.dimension]
    uniform = [t for t, phase in verdicts.items() if phase["state"] == "one-phase"]
    others = verdicts.keys() - uniform
    critical = min([max([usual, *(t * (1 + NEAREST) for t in others)]), *uniform])

    def expected(state: Parameters) -> Any:
        split = state.temperature < critical
        phase = {
            "state": "two-phase" if split else "one-phase",
            "densities": [state.density] * 2 if split else None,
        }
        return {"phase": verdicts.get(state.temperature, phase)}

    runs = sum(1 for _ in follow(scan(parameters), expected))
    return (len(done) + share) / max(runs, len(done) + 1)


def _search(so_far: "_SoFar", temperature: float) -> Wanted:
    for _ in range(MOST_STRIDES):
        yield from so_far.visit(temperature)
        if so_far.uniform and so_far.others:
            break
        temperature *= 1 / STRIDE if so_far.uniform else STRIDE
    else:
        return
    for _ in range(HALVINGS):
        yield from so_far.visit((max(so_far.others) + min(so_far.uniform)) / 2)
    yield from so_far.visit(min(so_far.uniform) * WARMER)
    warmest = max(so_far.others)
    for share in COLDER:
        state = yield from so_far.visit(warmest * share)
        if state == "undecided" and len(so_far.middles) >= NEAREST_POINTS:  # the liquid freezes
            break
    for warmer, colder in pairwise(sorted(so_far.middles, reverse=True)):
        if len(so_far.middles) < FEWEST_POINTS:
            yield from so_far.visit((warmer + colder) / 2)


class _SoFar:
    def __init__(self, template: Parameters) -> None:
        self._template = template
        self.results: list[ResultJson] = []
        self.uniform: list[float] = []  # the temperatures of one phase
        self.others: list[float] = []
        self.middles: dict[float, float] = {}  # of the two phases, by temperature

    def visit(self, temperature: float) -> Generator[Parameters, ResultJson, str | None]:
        """Returns the verdict, or None if no run was needed or allowed."""
        temperature = _short(temperature)
        gaps = [abs(known / temperature - 1) for known in self.uniform + self.others]
        if min(gaps, default=1) < NEAREST or not (run := self._run_at(temperature)):
            return None
        self.results.append(result := (yield run))
        phase = result["phase"]
        (self.uniform if phase["state"] == "one-phase" else self.others).append(temperature)
        if phase["densities"]:
            self.middles[temperature] = float(f"{sum(phase['densities']) / 2:.2g}")
        return phase["state"]

    def _run_at(self, temperature: float) -> Parameters | None:
        template, density = self._template, FIRST_DENSITY
        if self.middles:
            density = self.middles[max(self.middles)]
        elif template.potential == CUSTOM:
            thermal = temperature * UNITS[template.units].boltzmann
            size = scales_of(own_shape(template), thermal, template.dimension).size
            density = float(f"{density / size**template.dimension:.2g}")
        try:
            return replace(template, temperature=temperature, density=density)
        except ParameterError:
            return None


def _template(parameters: Parameters) -> Parameters:
    levels = max(parameters.levels, FEWEST_LEVELS)
    if parameters.potential == CUSTOM:  # its ranges depend on each other
        return replace(parameters, levels=levels)
    return replace(parameters, density=FIRST_DENSITY, temperature=1, levels=levels)


def _short(temperature: float) -> float:
    """Within 0.25%, in few digits."""
    digits = 4 if f"{temperature:e}".startswith("1") else 3
    return float(f"{temperature:.{digits}g}")
