"""Plain explanations of the symbols, shown on hover and on focus."""

import re
from functools import cache
from typing import Any

from dash import html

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
        "The fluctuation in an infinitely long cell, from a fit of ν∞ + C/V to the top levels. "
        "It is the fluid's compressibility, relative to an ideal gas.",
    ),
    "V": (
        "V",
        "k",
        "The length of a cell at level k, in particle diameters. Each level doubles it.",
    ),
    "C": ("C", "", "The size of the cell's edge effect: in long cells, ν = ν∞ + C/V."),
    "rho": ("ρ", "", "The density: particles per unit length. At 1, hard rods touch."),
    "T": ("T", "", "The temperature, in units of the depth of the attraction between particles."),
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
        "hardly changes, as for rods, it is that of the particles' offset from their cells' "
        "centres, and is marked so. Compare only like with like.",
    ),
    "CP": (
        "CP table",
        "",
        "Conditional probabilities: how two neighbouring cells share their particles, given the "
        "cells around them. They are counted on the finer level and drive the coarser one.",
    ),
    "S": ("S", "", "The number of particles in a pair of neighbouring cells. A move keeps it."),
    "m": (
        "m",
        "",
        "What the surrounding cells predict for the difference within the pair: a weighted sum "
        "of the counts on its left minus those on its right.",
    ),
    "alpha": ("α", "r", "The weight, in m, of the cells r places away from the pair."),
    "p": ("p", "k", "The probability of finding n particles in one cell of level k."),
    "phi": ("φ(r)", "", "The energy of two particles a distance r apart, in particle diameters."),
}


def explained(symbol: Any, explanation: str) -> html.Span:
    """assets/scripts/tooltip.js shows the explanation."""
    tip: dict[str, Any] = {"data-tip": explanation}
    return html.Span(symbol, className="term", tabIndex=0, **tip)


@cache  # every drawing has a dozen, and Dash components are slow to build
def term(name: str) -> html.Span:
    symbol, subscript, explanation = TERMS[name]
    return explained([symbol, html.Sub(subscript)] if subscript else symbol, explanation)


def rich(text: str) -> list[Any]:
    """Turn each [name] in one of our own sentences into an explained symbol."""
    pieces = re.split(r"\[(\w+)\]", text)
    return [term(piece) if index % 2 else piece for index, piece in enumerate(pieces) if piece]
