"""Plain explanations of the symbols, shown on hover and on focus."""

import re
from functools import cache
from typing import Any

from dash import html

_MARK = re.compile(r"\[(\w+)\]")

# name -> (symbol, subscript, explanation)
TERMS = {
    "nu": (
        "ν",
        "k",
        "The fluctuation at level k: the variance of the number of particles in a cell, divided "
        "by its mean. It is 1 for an ideal gas, lower when particles keep apart, and higher when "
        "they cluster.",
    ),
    "nu_inf": (
        "ν",
        "∞",
        "The fluctuation in an infinitely large cell: what is left at the top levels once the "
        "effect of the cells' surfaces is fitted and taken off. It is the fluid's "
        "compressibility, relative to an ideal gas.",
    ),
    "alone": (
        "Particles alone",
        "",
        "Measured on the particles, with no coarse level. Away from a critical point this ν∞ is "
        "the sharper one. If the hierarchy's differs by several errors, trust neither.",
    ),
    "V": (
        "V",
        "k",
        "The length, area or volume of a cell at level k. Each level multiplies it by 2 in 1D, by "
        "4 in 2D and by 8 in 3D. A built-in potential's unit of length is the particle diameter.",
    ),
    "h": ("h", "k", "The side of a cell at level k. Each level doubles it."),
    "C": ("C", "", "The size of the cell's edge effect: in long cells, ν = ν∞ + C/V."),
    "rho": ("ρ", "", "The density: particles per unit length, area or volume."),
    "eta": ("η", "", "The packing fraction: the share of space that the hard cores fill."),
    "beta_p": ("βP", "", "The pressure divided by the temperature. For an ideal gas it equals ρ."),
    "beta_p_smooth": (
        "Without the jump",
        "",
        "βP, less what comes from the jump of the potential at its cutoff. Molecular dynamics has "
        "no force there, so this is the pressure that it reports.",
    ),
    "P": (
        "P",
        "",
        "The pressure: an energy per volume, or in 3D the usual unit of a table's program.",
    ),
    "mu": (
        "βμ",
        "ex",
        "The chemical potential over the temperature, less an ideal gas's: the work that it takes "
        "to add a particle. A gas and its liquid have equal chemical potentials.",
    ),
    "C_v": (
        "C",
        "v",
        "The heat capacity per particle at fixed volume, in k_B, less an ideal gas's.",
    ),
    "Z": ("Z", "", "The pressure relative to an ideal gas of the same density: βP/ρ."),
    "u": ("u", "", "The potential energy per particle. A built-in well has a depth of 1."),
    "kappa": (
        "κ",
        "",
        "The share by which the fluid shrinks under a unit of added pressure: ν∞/ρT, with the "
        "particles' ν∞ where they have one. Hard cores and the ideal gas count as having T = 1.",
    ),
    "g": (
        "g(r)",
        "",
        "The density at a distance r from a particle, relative to the mean. Each peak is a shell "
        "of neighbours.",
    ),
    "S_k": (
        "S(k)",
        "",
        "The strength of density waves of wavelength 2π/k, relative to an ideal gas. It is what "
        "X-ray and neutron scattering measure, and it tends to ν∞ as k goes to 0.",
    ),
    "T": ("T", "", "The temperature. At 1, the thermal energy equals a built-in well's depth."),
    "CMC": (
        "CMC",
        "",
        "Compatible Monte Carlo: moves that keep the number of particles in every coarse cell "
        "fixed. If it settles quickly, the counts are a good coarse description.",
    ),
    "R": (
        "R(τ)",
        "",
        "The share of the way to equilibrium that is left after τ sweeps. A sweep is one trial "
        "move for each particle or cell.",
    ),
    "tau": (
        "τ",
        "eq",
        "The relaxation time of the energy, in sweeps: the area under R(τ). Where the energy "
        "hardly changes, as for hard cores, it is that of the particles' offset from their cells' "
        "centres, and is marked so. Compare only like with like.",
    ),
    "CP": (
        "CP table",
        "",
        "Conditional probabilities: how two cells share their particles, given the "
        "cells around them. They are measured on the finer level and drive the coarser one.",
    ),
    "S": ("S", "", "The number of particles in the two cells of a move, which keeps it."),
    "m": (
        "m",
        "",
        "What the surrounding cells predict for the difference within the pair: a weighted sum "
        "of the counts around one of its cells minus that around the other.",
    ),
    "alpha": ("α", "r", "The weight, in m, of the cells r places away."),
    "p": ("p", "k", "The probability of finding n particles in one cell of level k."),
    "U": (
        "U",
        "k",
        "How far the counts at level k are from Gaussian: 1 − ⟨δn⁴⟩/3⟨δn²⟩². It is 0 for a "
        "Gaussian and 2/3 for two sharp peaks of equal weight. Unequal peaks give less.",
    ),
    "T_c": ("T", "c", "The critical temperature. Above it, liquid and gas cannot be told apart."),
    "rho_c": ("ρ", "c", "The critical density, at which the liquid and the gas become one."),
    "phi": ("φ(r)", "", "The energy of two particles a distance r apart."),
}


def explained(symbol: Any, explanation: str, words: bool = False, **more: Any) -> html.Span:
    """assets/scripts/tooltip.js shows the explanation. Only `words` may be translated."""
    tip: dict[str, Any] = {"data-tip": explanation, **more}
    return html.Span(symbol, className="term" if words else "term notranslate", tabIndex=0, **tip)


@cache  # every drawing has a dozen, and Dash components are slow to build
def term(name: str) -> html.Span:
    symbol, subscript, explanation = TERMS[name]
    return explained(
        [symbol, html.Sub(subscript)] if subscript else symbol, explanation, " " in symbol
    )


def unexplained(mark: str) -> html.Span:
    """One [name] as its symbol alone, for a button, which cannot hold another focus."""
    symbol, subscript, explanation = TERMS[mark.strip("[]")]
    return html.Span([symbol, html.Sub(subscript)], className="notranslate", title=explanation)


def rich(text: str) -> list[Any]:
    """Turn each [name] in one of our own sentences into an explained symbol."""
    pieces = _MARK.split(text)
    return [term(piece) if index % 2 else piece for index, piece in enumerate(pieces) if piece]


def plain(text: str) -> str:
    """The same as `rich`, where there are neither tooltips nor subscripts: νk is written ν."""

    def spelled(mark: re.Match[str]) -> str:
        symbol, subscript, _ = TERMS[mark[1]]
        return symbol if subscript == "k" else symbol + subscript

    return _MARK.sub(spelled, text)
