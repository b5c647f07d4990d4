"""A run's numbers as text, for the page and for the offline file."""

from layouts.words.amounts import MEASURES, amount
from layouts.words.labels import dimension_of, known_beside, measured
from layouts.words.units import unit_after, with_unit
from mlmc_engine.parameters.fields import THERMAL
from mlmc_engine.potentials.units import UNITS
from mlmc_engine.result.digits import UNKNOWN, rounded
from mlmc_engine.result.export import is_undecided, jump_matters
from mlmc_engine.result.level_table import Column, Table, level_table
from mlmc_engine.result.schema import Measured, ResultJson

# Here and below, [name] marks a symbol of the glossary.
BULK_HEADER = ("[nu_inf]", "[alone]", "Known value")


def limit_text(result: ResultJson) -> str:
    if result["phase"]["state"] == "two-phase":
        return "none: two phases"
    return measured(result["nu_inf"]) + " (undecided)" * is_undecided(result)


def pressure_of(result: ResultJson) -> Measured:
    """P, in the unit of an equation of state."""
    run, beta_p = result["parameters"], result["beta_p"]
    units = UNITS[run.get("units", "reduced")]
    factor = run["temperature"] * units.boltzmann * units.pressure_factor(dimension_of(result))
    value, error = (each and each * factor for each in (beta_p["value"], beta_p["error"]))
    return Measured(value=value, error=error)


def bulk_cells(result: ResultJson) -> list[str]:
    fit = result["nu_inf"]
    return [limit_text(result), measured(fit["particles"]), known_beside(fit) or UNKNOWN]


def particle_readings(result: ResultJson) -> dict[str, str | None]:
    """What the particles measure without the hierarchy, by its label. None if it is not known."""
    parameters, pressure = result["parameters"], result["beta_p"]
    value, error = (x and x / parameters["density"] for x in (pressure["value"], pressure["error"]))
    readings: dict[str, tuple[Measured, str]] = {
        "[alone] [nu_inf]": (result["nu_inf"]["particles"], ""),
        "Pressure [beta_p]": (pressure, unit_after(parameters, "density")),
        "[beta_p_smooth]": (result["beta_p_smooth"], unit_after(parameters, "density")),
        "[Z]": (Measured(value=value, error=error), ""),
        "Energy [u]": (result["energy"], unit_after(parameters, "energy")),
        "Compressibility [kappa]": (
            result["compressibility"],
            unit_after(parameters, "compressibility"),
        ),
    }
    if not jump_matters(result):
        del readings["[beta_p_smooth]"]
    if parameters["potential"] not in THERMAL:
        del readings["Energy [u]"]
    return {
        label: None if reading["value"] is None else measured(reading) + unit
        for label, (reading, unit) in readings.items()
    }


def all_levels(result: ResultJson) -> Table:
    dimension = dimension_of(result)
    titles: dict[Column, str] = {
        "level": "Level",
        "side": with_unit("Cell side", [result], "length"),
        "volume": with_unit(f"Cell {MEASURES[dimension]}", [result], "volume"),
        "nu": "ν",
        "exact": "Exact",
        "particles": "Particles a cell",
        "cumulant": "Cumulant",
        "source": "Source",
        "returns": "Window returns",
    }
    if dimension == 1:
        del titles["side"]
    return level_table(result, titles, amount)


def level_notes(result: ResultJson) -> list[str]:
    if dimension_of(result) == 1:
        slope = result["C"]
        exact = (
            "" if slope["exact"] is None else f", exact {rounded(slope['exact'], slope['error'])}"
        )
        return [f"[C] = {measured(slope)}{unit_after(result['parameters'], 'length')}{exact}"]
    notes = [
        "Window returns count the periodic cells that were simulated at other densities, or "
        "interpolated from the lattice."
    ]
    if result["surface"]:
        terms = "".join(
            f" {'−' if term < 0 else '+'} {abs(term):.3g}/[h]{power}"
            for term, power in zip(result["surface"], ("", "²", "³"), strict=False)
        )
        notes.insert(0, f"From the first Gaussian table up, the fit is [nu] = [nu_inf]{terms}.")
    return notes
