"""Formulas to start from. Each is in reduced units."""

from typing import NamedTuple


class Example(NamedTuple):
    title: str
    formula: str
    cutoff: str
    core: str = ""


EXAMPLES = {
    "yukawa": Example("Yukawa", "40*exp(-3r)/r", "3"),
    "morse": Example("Morse", "exp(-12(r-1)) - 2exp(-6(r-1))", "2.5"),
    "gaussian-core": Example("Gaussian core", "5exp(-r^2)", "3.5"),
    "square-shoulder": Example("Square shoulder", "if(r < 1.5, 1, 0)", "2", core="1"),
    "wca": Example("WCA", "4ε((σ/r)^12 - (σ/r)^6) + ε; ε=1; σ=1", "2^(1/6)"),
}
