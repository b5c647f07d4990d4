"""What each parameter is called, means and may be, for the form, URL, API and command line."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from mlmc_engine.parameters.parsing import Unreadable, fold_name, number_text, read_number


@dataclass(frozen=True)
class NumberField:
    label: str
    help: str
    default: float | None
    low: float
    high: float
    whole: bool = False
    excludes_low: bool = False

    @property
    def allowed(self) -> str:
        low, high = number_text(self.low), number_text(self.high)
        span = f"above {low}, up to {high}" if self.excludes_low else f"from {low} to {high}"
        return f"a whole number {span}" if self.whole else f"a number {span}"

    def read(self, value: object) -> float:
        number = read_number(value)
        if not self.low <= number <= self.high or (self.excludes_low and number == self.low):
            raise Unreadable("is out of range")
        if self.whole and not number.is_integer():
            raise Unreadable("is not a whole number")
        return int(number) if self.whole else number


@dataclass(frozen=True)
class ChoiceField:
    label: str
    help: str
    default: str
    choices: Mapping[str, str]  # value -> label
    aliases: Mapping[str, str] = field(default_factory=dict)  # folded spelling -> value

    @property
    def allowed(self) -> str:
        *others, last = self.choices
        return f"{', '.join(others)} or {last}"

    def read(self, value: object) -> str:
        spellings = {fold_name(choice): choice for choice in self.choices} | dict(self.aliases)
        if not isinstance(value, str) or fold_name(value) not in spellings:
            raise Unreadable("is not one of the choices")
        return spellings[fold_name(value)]


Field = NumberField | ChoiceField

_CUTOFF = NumberField(
    "Cutoff",
    "The distance beyond which particles do not interact, in particle diameters. "
    "It has no effect on hard rods or the ideal gas.",
    default=None,
    low=1,
    high=2.5,
    excludes_low=True,
)

# The potentials that have an energy scale, and so a temperature and a cutoff.
CUTOFFS: Mapping[str, NumberField] = {
    "lennard-jones": replace(_CUTOFF, default=2.5, low=1.12, excludes_low=False),
    "square-well": replace(_CUTOFF, default=1.5, high=2),
}

FIELDS: Mapping[str, Field] = {
    "potential": ChoiceField(
        "Potential",
        "How two particles repel or attract each other.",
        default="lennard-jones",
        choices={
            "hard-rods": "Hard rods",
            "lennard-jones": "Lennard-Jones",
            "square-well": "Square well",
            "ideal-gas": "Ideal gas",
        },
        aliases={
            **dict.fromkeys(["hardrod", "rods", "rod", "hr", "tonks", "tonksgas"], "hard-rods"),
            **dict.fromkeys(["lj", "lenardjones"], "lennard-jones"),
            **dict.fromkeys(["sw", "well"], "square-well"),
            "ideal": "ideal-gas",
        },
    ),
    "density": NumberField(
        "Density",
        "Particles per unit length. The unit is one particle diameter, so rods jam at 1.",
        default=0.2,
        low=0.01,
        high=0.95,
    ),
    "temperature": NumberField(
        "Temperature",
        "Thermal energy, in units of the depth of the attractive well. "
        "It has no effect on hard rods or the ideal gas.",
        default=1.0,
        low=0.15,
        high=100,
    ),
    "levels": NumberField(
        "Levels",
        "How many cell sizes to simulate. Each level's cells are twice as long as the last's.",
        default=8,
        low=1,
        high=30,
        whole=True,
    ),
    "cell": NumberField(
        "First cell",
        "The length of a cell at level 1, in particle diameters.",
        default=2.5,
        low=1,
        high=40,
    ),
    "cutoff": _CUTOFF,
    "neighbourhood": ChoiceField(
        "Neighbourhood",
        "Which cells a coarse move looks at: as many as matter (adaptive), or one on each side "
        "(nearest, the paper's simplest table, which is biased in dense or cold fluids).",
        default="adaptive",
        choices={"adaptive": "Adaptive", "nearest": "Nearest"},
        aliases={f"nearestneighb{end}": "nearest" for end in ("our", "ours", "or", "ors")},
    ),
    "effort": ChoiceField(
        "Effort",
        "How many samples to draw. More take longer and give smaller error bars.",
        default="quick",
        choices={"quick": "Quick", "standard": "Standard", "precise": "Precise"},
    ),
    "seed": NumberField(
        "Seed",
        "Starts the random numbers. The same seed always gives the same result.",
        default=1,
        low=0,
        high=2**32 - 1,
        whole=True,
    ),
}

# Other spellings of the parameters' names.
NAME_ALIASES = {"neighborhood": "neighbourhood", "rho": "density", "temp": "temperature"}
