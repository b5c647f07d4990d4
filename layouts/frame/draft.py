"""What follows the run's form as it is filled in, before Run is pressed."""

from layouts.messages import Texts
from mlmc_engine.parameters import Parameters, field_errors
from mlmc_engine.parameters.fields import ChoiceField, Field, field_for
from mlmc_engine.parameters.potentials import packing_fraction

FOLLOWING_HELP = ("density", "cell", "cutoff")  # their ranges depend on the fluid


def readable_part(typed: Texts) -> tuple[Parameters, Texts]:
    """The parameters with a default in place of each bad value, and what is wrong with those."""
    good = typed
    errors: Texts = {}
    # A default dimension can put a further value out of range.
    while found := field_errors(good):
        errors |= found
        good = {name: text for name, text in good.items() if name not in found}
    return Parameters.from_mapping(good), errors


def help_text(field: Field) -> str:
    return field.help if isinstance(field, ChoiceField) else f"{field.help} Use {field.allowed}."


def following_help(fluid: Parameters) -> list[str]:
    return [help_text(field_for(name, fluid.potential, fluid.dimension)) for name in FOLLOWING_HELP]


def packing_note(fluid: Parameters) -> str:
    packing = packing_fraction(fluid)
    return "" if packing is None else f"packing {packing:.3g}"
