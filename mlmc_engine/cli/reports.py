"""Results as plain-text tables for the terminal."""

from collections.abc import Sequence

from mlmc_engine.exact import ExactSolution, PublishedValues
from mlmc_engine.exact.solution import why_unsolved
from mlmc_engine.parameters import Parameters
from mlmc_engine.parameters.fields import CUSTOM, THERMAL
from mlmc_engine.parameters.potential import packing_fraction
from mlmc_engine.potentials.units import UNITS, Quantity
from mlmc_engine.result.digits import rounded, with_error
from mlmc_engine.result.eos.export import (
    coexistence_table,
    critical_words,
    second_virial_table,
    state_table,
)
from mlmc_engine.result.eos.schema import EosJson
from mlmc_engine.result.export import coexisting, jump_matters, verdict_words
from mlmc_engine.result.level_table import Column, level_table
from mlmc_engine.result.schema import Measured, ParticleRelaxation, ResultJson
from mlmc_engine.runner import PhaseDiagram


def run_report(result: ResultJson) -> str:
    parameters = Parameters.from_mapping(result["parameters"])
    titles = _level_titles(parameters)
    table = _table(*level_table(result, titles, "{:.12g}".format, "{:.4g}".format))
    phase = result["phase"]
    verdict = [f"{verdict_words(result)}. {phase['reason']}"] if parameters.dimension > 1 else []
    return "\n".join(
        [
            table,
            "",
            *verdict,
            *_limits(result),
            *_fluid(parameters, result),
            *_own_state(parameters),
        ]
    )


def _own_state(parameters: Parameters) -> list[str]:
    """A custom potential's defaults follow from its shape, so say what they came to."""
    unsolved = [*filter(None, [why_unsolved(parameters) if parameters.dimension == 1 else None])]
    if parameters.potential != CUSTOM:
        return unsolved
    state = (
        f"Run at ρ = {parameters.density:g}{_unit(parameters, 'density')} and "
        f"T = {parameters.temperature:g}{_unit(parameters, 'temperature')}, with a core of "
        f"{parameters.core:g} and a cutoff of {parameters.cutoff:g}{_unit(parameters, 'length')}, "
        f"in {parameters.units} units."
    )
    return ["", state, *unsolved]


def _unit(parameters: Parameters, quantity: Quantity) -> str:
    return UNITS[parameters.units].after(quantity, parameters.dimension)


def _headed(title: str, parameters: Parameters, quantity: Quantity) -> str:
    return f"{title} ({unit})" if (unit := _unit(parameters, quantity).strip()) else title


def _level_titles(parameters: Parameters) -> dict[Column, str]:
    fluctuation: dict[Column, str] = {"nu": "nu", "exact": "exact", "off": "off by"}
    if parameters.dimension == 1:
        volume = _headed("volume", parameters, "volume")
        return {"level": "level", "volume": volume, **fluctuation, "source": "source"}
    return {
        "level": "level",
        "side": _headed("cell side", parameters, "length"),
        "particles": "particles",
        **fluctuation,
        "cumulant": "cumulant",
        "source": "source",
    }


def _limits(result: ResultJson) -> list[str]:
    limit, beside = result["nu_inf"], ""
    if limit["value"] is None:
        return []
    if limit["exact"] is not None:
        beside = f", exact {rounded(limit['exact'], limit['error'])}"
    elif reference := limit["reference"]:
        beside = (
            f", reference {rounded(reference['value'], limit['error'])} ({reference['source']})"
        )
    lines = [f"ν∞ = {_text(limit)}{beside}"]
    if limit["particles"]["value"] is not None:
        lines.append(f"ν∞ = {_text(limit['particles'])} from the particles alone")
    return lines


def _fluid(parameters: Parameters, result: ResultJson) -> list[str]:
    pressure = result["beta_p"]
    z = _text(pressure, per=parameters.density)
    lines = [f"βP = {_text(pressure)}{_unit(parameters, 'density')}, Z = βP/ρ = {z}"]
    if jump_matters(result):
        smooth = f"{_text(result['beta_p_smooth'])}{_unit(parameters, 'density')}"
        lines.append(f"βP = {smooth} without the cutoff's jump, as molecular dynamics reports it")
    if (kappa := result["compressibility"])["value"] is not None:
        lines.append(f"compressibility = {_text(kappa)}{_unit(parameters, 'compressibility')}")
        if parameters.dimension == 3 and (gigapascals := UNITS[parameters.units].gigapascals):
            lines[-1] += f", or {_text(kappa, per=gigapascals)} per GPa"
    if parameters.potential in THERMAL:
        lines.append(
            f"energy = {_text(result['energy'])}{_unit(parameters, 'energy')} per particle"
        )
    if packing := packing_fraction(parameters):
        lines.append(f"packing fraction = {packing:.4g}")
    return lines


def _text(quantity: Measured, per: float = 1.0) -> str:
    value, error = quantity["value"], quantity["error"]
    return with_error(value and value / per, error and error / per)


def diagram_report(diagram: PhaseDiagram) -> str:
    if diagram.note:
        return diagram.note
    rows = []
    for result in reversed(diagram.runs):
        state = [f"{result.parameters.temperature:g}", f"{result.parameters.density:g}"]
        rows.append(
            [*state, result.phase.state, *map(_text, coexisting(result.to_dict()["phase"]))]
        )
    temperature, density = diagram.critical_temperature, diagram.critical_density
    fluid = diagram.runs[0].parameters if diagram.runs else Parameters()
    found = (
        f"T_c = {with_error(*temperature)}{_unit(fluid, 'temperature')}, "
        f"ρ_c = {with_error(*density)}{_unit(fluid, 'density')}"
    )
    state = [_headed("T", fluid, "temperature"), _headed("density", fluid, "density")]
    table = _table([*state, "verdict", "gas", "liquid"], rows)
    return f"{table}\n\n{found if temperature.value else 'No critical point was found.'}"


def eos_report(result: EosJson) -> str:
    tables = [state_table(result), coexistence_table(result), second_virial_table(result)]
    parts = [_table(heading, rows) for heading, rows in tables if rows]
    return "\n\n".join([*parts, *filter(None, [critical_words(result)])])


def exact_report(parameters: Parameters, solution: ExactSolution) -> str:
    rows = [
        [str(level), f"{volume:.12g}", f"{solution.nu(volume):#.5g}"]
        for level, volume in enumerate(parameters.volumes, start=1)
    ]
    limits = f"βP = {solution.beta_p:.5g}{_unit(parameters, 'density')}, ν∞ = {solution.nu_inf:.5g}"
    if parameters.dimension == 1:
        limits += f", C = {solution.C:.4g}{_unit(parameters, 'length')}"
    heading = ["level", _headed("volume", parameters, "volume"), "nu"]
    return f"{_table(heading, rows)}\n\n{limits}"


def published_report(parameters: Parameters, published: PublishedValues) -> str:
    return (
        f"Reference values from the fit of {published.source}. They are not exact.\n\n"
        f"βP = {published.beta_p:.5g}, Z = βP/ρ = {published.Z:.5g}, ν∞ = {published.nu_inf:.4g}, "
        f"packing fraction = {packing_fraction(parameters):.4g}"
    )


def relaxation_report(curve: ParticleRelaxation) -> str:
    points = zip(curve["sweeps"], curve["relaxation"], strict=True)
    table = _table(["sweep", "R"], [[str(sweep), f"{value:z.3f}"] for sweep, value in points])
    return (
        f"{table}\n\nτ_eq = {with_error(curve['tau'], curve['tau_error'])} sweeps, from the "
        f"{curve['quantity']} of {curve['particles']} particles in {curve['cells']} cells"
    )


def _table(heading: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(heading, *rows, strict=True)]
    return "\n".join("  ".join(map(str.rjust, row, widths)) for row in [heading, *rows])
