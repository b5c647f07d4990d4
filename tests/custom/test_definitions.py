"""Formulas with named constants, and as they are pasted from papers and programs."""

import shlex

import numpy as np
import pytest

from layouts.state.links import format_link, parse_link
from layouts.state.view import RunRef, View
from mlmc_engine import ParameterError, Parameters
from mlmc_engine.cli import commands, flags
from mlmc_engine.exact import solve
from mlmc_engine.parameters.eos import EosParameters
from mlmc_engine.parameters.potential import potential_of
from mlmc_engine.result import export

R = np.array([0.9, 1.1, 1.9])
LATEX = r"$U_{\rm LJ}(r)=4\epsilon\left[\left(\frac{\sigma}{r}\right)^{12}-\frac1{r^6}\right].$"


@pytest.mark.parametrize(
    "typed",
    [
        "4*eps*((sig/r)^12-(sig/r)^6); eps=1; sig=1",
        '"4*epsilon*(x^2-x); s=1; x=(s/r)^6; epsilon=s;"',
        "e=1; s=1; U=4*e*((s/r)^12-(s/r)^6)",
        "A/r^12 - a/r^6; A=2*a-4; a=4",
        "8εσ^12/r^12/2 - 4εσ^6/r^6, ε=1, σ=1",
        "2*lambda*((r₀/r)^12 - r^-6)\nλ=2\nr_0=1",
        "max(4*(r^-12 - r^-6); -a); a=9,5",
        "max(4*(r^-12 - r^-6),-9)*select(delta(r),0,1);",
        "@(r) 4.*((1./r).^12 - (1./r).^6)",
        "4.d0*(1.0D0/r**12 - 1._dp/r**6)",
        LATEX,
    ],
)
def test_each_is_lennard_jones_and_survives_its_link_and_its_lines(typed):
    fluid = Parameters(formula=typed, cutoff=2, levels=1)
    assert potential_of(fluid).energy(R) == pytest.approx(4 * (R**-12 - R**-6))
    view = View(RunRef(fluid, fluid.run_id), pins=(RunRef(fluid),))
    assert parse_link(format_link(view)).view == view
    names = {}
    exec(export.python_lines(fluid).partition("result =")[0], names)
    assert names["parameters"] == fluid
    line = export.command_line(fluid)
    assert not set(line) & set("$`\\!%")
    assert flags.read_parameters(commands._parser().parse_args(shlex.split(line)[1:])) == fluid


def test_definitions_change_neither_the_id_nor_the_tail():
    named, written = (
        Parameters(formula=typed, cutoff=8, units="real", dimension=3)
        for typed in (
            "4*eps*((sig/r)^12-(sig/r)^6); eps=0.238; sig=3.4",
            "4*0.238*((3.4/r)^12-(3.4/r)^6)",
        )
    )
    assert (named.run_id, named.notes) == (written.run_id, [])
    x = 3.4 / 8
    tail = 8 / 3 * np.pi * 0.238 * 3.4**3 * (x**9 / 3 - x**3)
    assert EosParameters.of(named, tail=True).tail_energy == pytest.approx(tail)


def test_sigma_and_epsilon_are_one_in_reduced_units_alone():
    notes = Parameters(formula="ε(σ/r)^12; s=2", cutoff=2).notes
    assert "ε and σ are not defined" in notes[0] and "not used: s" in notes[1]
    with pytest.raises(ParameterError, match=r"'eps' is unknown.*“; eps="):
        Parameters(formula="eps*(sig/r)^12; sigma=3", cutoff=9, units="real")


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ("A*exp(-a*r); A=1", "character 8.*'a' is unknown.*“; a=.*did you mean A"),
        ("a/r; a=b; b=c; c=a", "circular: a needs b needs c needs a"),
        (
            "a0;" + "".join(f"a{i}=a{i + 1}*a{i + 1};" for i in range(38)) + "a38=r",
            "2000 operations",
        ),
        ("a/r; a=9^999", "a is not a finite number"),
        ("r^n; n=2000", "a power must"),
        ("a/r; a=" + "(" * 21 + "1" + ")" * 21, "nested only 20 deep"),
        ("a/r; a=1; a=2", "defined twice"),
        ("1/r; r=2", "r is the distance"),
        ("a=1; b=2", "only definitions"),
        ("1/r; 2/r", "second potential"),
        ("2D0/r; D0=3", "two ways"),
        ("h(r-1); h=2", "a function too"),
        ("f(r)/r; f(r)=exp(-r)", r"without \(r\)"),
        (r"\frac{1}{r} + \oops", r"character 15.*'oops' is not known"),
        ("a/r; a=__import__('os').getpid()", "character"),
        ('1/r; a="$(true)"', "no meaning"),
    ],
)
def test_a_mistake_is_named(typed, said):
    with pytest.raises(ParameterError, match=said):
        Parameters(formula=typed, cutoff=2.5)


def test_a_number_field_takes_arithmetic_and_nothing_that_only_looks_like_it():
    fluid = Parameters(cutoff="2^(1/6)", density="0,3*6/pi", levels="2^3", temperature="1.5d0")
    assert (fluid.cutoff, fluid.levels, fluid.temperature) == (2 ** (1 / 6), 8, 1.5)
    assert fluid.density == pytest.approx(1.8 / np.pi)
    for typed in ("2e", "1.5(2)", "2.5σ", "r", "9^9^9", "1/(1-1)", "2024-1-15"):
        with pytest.raises(ParameterError, match="is not a number"):
            Parameters(temperature=typed)


def test_wca_is_lennard_jones_shifted_at_its_well():
    wca = Parameters("WCA", density=0.6, cutoff=2.5)
    assert (wca.potential, wca.cutoff) == ("wca", 2 ** (1 / 6))
    assert potential_of(wca).energy(R) == pytest.approx((4 * (R**-12 - R**-6) + 1) * [1, 1, 0])
    typed = Parameters(formula="4(r^-12 - r^-6) + 1", cutoff="2^(1/6)", density=0.6)
    assert solve(wca).nu_inf == pytest.approx(solve(typed).nu_inf, rel=1e-4)
