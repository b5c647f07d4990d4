"""The units that a table may be in, and the ways in which people write them."""

import re
import unicodedata
from collections.abc import Mapping
from typing import NamedTuple

from mlmc_engine.potentials.units import JOULES_PER_KELVIN, UNITS

SIGMA, EPSILON, THERMAL = "σ", "ε", "k_BT"
_HARTREE = 315775.02480398  # kelvin; this and the other factors are CODATA's


class Unit(NamedTuple):
    size: float  # a length's in Å, and an energy's in kelvin; 0 if it has no fixed size
    spellings: str  # a pattern, for text without capitals, blanks or punctuation


LENGTHS: Mapping[str, Unit] = {
    "Å": Unit(1.0, "å|a|aa|a°|[aå]ng|[aå]ngs|[aå]ngstr(o|ö|oe|ø)ms?"),
    "nm": Unit(10.0, "nm|nanomet(er|re)s?|нм"),
    "pm": Unit(0.01, "pm|picomet(er|re)s?"),
    "bohr": Unit(0.529177210544, "bohrs?|a0|bohrradi(us|i)|atomicunits?"),
    SIGMA: Unit(0.0, "σ|sig(ma)?|(reduced|lj)(units?)?"),
}
ENERGIES: Mapping[str, Unit] = {
    "kcal/mol": Unit(1 / UNITS["real"].boltzmann, "kcal(/?mole?|mole?-1)?|ккал/моль"),
    "kJ/mol": Unit(1 / UNITS["gromacs"].boltzmann, "kj(/?mole?|mole?-1)?|кдж/моль"),
    "eV": Unit(1 / UNITS["metal"].boltzmann, "ev|electronvolts?|эв"),
    "meV": Unit(1e-3 / UNITS["metal"].boltzmann, "mev"),
    "K": Unit(1.0, "k|°k|kelvins?|kb|kbk|k/kb"),
    "hartree": Unit(_HARTREE, "hartrees?|ha|eh|atomicunits?"),
    "Ry": Unit(_HARTREE / 2, "ry|rydbergs?"),
    "zJ": Unit(1e-21 / JOULES_PER_KELVIN, "zj"),
    "cm⁻¹": Unit(1.438776877, "cm-1|1?/cm|invcm|wavenumbers?"),
    THERMAL: Unit(0.0, "kb?t|rt"),
    EPSILON: Unit(0.0, "ε|eps(ilon)?|(reduced|lj)(units?)?"),
}
# Under LAMMPS's names, and under this project's own.
SYSTEMS: Mapping[str, tuple[str, str]] = {
    **{name: (units.length, units.energy) for name, units in UNITS.items() if units.metres},
    **dict.fromkeys(["reduced", "lj"], (SIGMA, EPSILON)),
    **dict.fromkeys(["electron", "atomic"], ("bohr", "hartree")),
    "nano": ("nm", "zJ"),
}
# Outside brackets, a word is taken for a unit only if it is known to be one.
_UNCONVERTED = re.compile(
    r"[cmμuf]?m|(micro|centi)?met(er|re)s?|microns?|[amk]?j(/?mol)?|joules?|ergs?|cal(/?mol)?"
    r"|[kμu]ev|m(eh|ha|hartree|ry|k)|[mgt]hz|au|pnnm"
)
_PER_LENGTH = re.compile(r"[pn]?n|newtons?|.+(/|mol)\(?(nm|[aå](ng\w*)?|bohr|pm|σ|sigma)(-1)?\)?")


def known_unit(text: str, among: Mapping[str, Unit]) -> str | None:
    if "MeV" in text:
        return None
    folded = _folded(text)
    return next(
        (name for name, unit in among.items() if re.fullmatch(unit.spellings, folded)), None
    )


def is_unconverted(text: str) -> bool:
    return "MeV" in text or bool(_UNCONVERTED.fullmatch(_folded(text)))


def is_force_unit(text: str) -> bool:
    return not known_unit(text, ENERGIES) and bool(_PER_LENGTH.fullmatch(_folded(text)))


def _folded(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).lower().replace("−", "-")
    text = re.sub(r"^\s*(in\s+)?(units\s+of\s+)?|\\(mathrm|text|rm)", "", text)
    return re.sub(r"[\s_.·⋅*^{}$\\()]", "", re.sub(r"[\s_]per[\s_]", "/", text))
