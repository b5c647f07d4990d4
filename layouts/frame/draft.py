"""What follows the run's form as it is filled in, before Run is pressed."""

from typing import Any

from layouts.figures.potential import potential_figure
from layouts.messages import Draft, Parts, Texts
from layouts.state.look import Look
from layouts.state.models import DEFINING, fluid_model
from mlmc_engine.inputs.parsing import number_text
from mlmc_engine.parameters import Parameters, field_errors
from mlmc_engine.parameters.effort import long_run_notice
from mlmc_engine.parameters.fields import CUSTOM, CUSTOM_ONLY
from mlmc_engine.parameters.kinds import ChoiceField, Field
from mlmc_engine.parameters.parameters import field_of
from mlmc_engine.parameters.potential import packing_fraction
from mlmc_engine.potentials.units import UNITS, Quantity

# The fields whose range, default and unit depend on the fluid.
MEASURED: dict[str, Quantity] = {
    "density": "density",
    "temperature": "temperature",
    "cell": "length",
    "cutoff": "length",
    "core": "length",
}
SOURCE = (*CUSTOM_ONLY, "cutoff")  # a custom potential stands or falls with all of these


def readable_part(typed: Texts) -> tuple[Parameters, Texts]:
    """The parameters with a default in place of each bad value, and what is wrong with those."""
    good = typed
    errors: Texts = {}
    # A default dimension can put a further value out of range.
    while found := field_errors(good):
        errors |= found
        dropped = set(found)
        if dropped & set(CUSTOM_ONLY) or ("cutoff" in found and _is_custom(good)):
            dropped |= {"potential", *SOURCE, *MEASURED}
        good = {name: text for name, text in good.items() if name not in dropped}
    return Parameters.from_mapping(good), errors


def help_text(field: Field) -> str:
    return field.help if isinstance(field, ChoiceField) else f"{field.help} Use {field.allowed}."


def note_id(name: str) -> str:
    """Of what stands in a field's box: its unit or, for hard cores, the packing fraction."""
    return "packing" if name == "density" else f"{name}-note"


def drafted(typed: Texts, look: Look) -> Draft:
    fluid, errors = readable_part(typed)
    custom = typed.get("potential") == CUSTOM
    known = fluid.potential == CUSTOM or not custom
    note = next((errors[name] for name in SOURCE if custom and name in errors), "")
    if fluid.table:
        note = f"A table of {len(fluid.table.r):,} rows. "
    if energy := UNITS[fluid.units].energy:
        note += f"φ is in {energy}."
    parts: Parts = {
        "potential-plot": {"figure": potential_figure(fluid if known else None, look)},
        "preview-note": {"children": note},
        "reading-notes": {"children": " ".join(_notes(typed, fluid)) if custom else ""},
        "duration-note": {"children": "" if errors else long_run_notice(fluid) or ""},
    }
    units = UNITS.get(typed.get("units", ""), UNITS["reduced"])
    for name, quantity in MEASURED.items():
        parts |= _following(name, fluid, known, units.label(quantity, fluid.dimension))
    if (packing := packing_fraction(fluid)) and "density" not in errors:
        parts[note_id("density")] = {"children": f"packing {packing:.3g}"}
    is_whole = known and not errors.keys() & DEFINING
    return Draft(parts=parts, model=fluid_model(fluid, typed) if is_whole else None)


def _notes(typed: Texts, fluid: Parameters) -> list[str]:
    """A table's are shown even beside a bad cutoff or core, which they may explain."""
    if fluid.potential != CUSTOM and typed.get("table"):
        fluid, _ = readable_part(typed | {"cutoff": "", "core": ""})
    return fluid.notes


def _following(name: str, fluid: Parameters, known: bool, unit: str) -> Parts:
    field = field_of(name, fluid)
    usual: Any = field.default if known else None
    blank_will_do = usual is not None and (fluid.potential == CUSTOM or name == "cutoff")
    return {
        name: {"placeholder": number_text(usual) if blank_will_do else ""},
        f"{name}-help": {"data-tip": help_text(field) if known else field.help},
        note_id(name): {"children": unit},
    }


def _is_custom(typed: Texts) -> bool:
    return bool(typed.get("formula") or typed.get("table"))
