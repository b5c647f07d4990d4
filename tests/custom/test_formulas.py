import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from layouts.state.examples import EXAMPLES
from mlmc_engine import ParameterError, Parameters
from mlmc_engine.parameters.potential import potential_of
from mlmc_engine.parameters.reduced import own_shape
from mlmc_engine.potentials.formula.operations import evaluate
from mlmc_engine.potentials.formula.parser import parse

R = np.array([0.7, 1.1, 1.3, 1.9])
LJ = 4 * (R**-12 - R**-6)
WELL = np.where(R < 1.2, -1, 0)


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("4*(r^-12 - r^-6)", LJ),
        ("4 * (r**-12 − r**(-6))", LJ),
        ("U(r) = 4[(1/R)¹² – (1/R)⁶]", LJ),
        ("=4(r⁻¹² - r^{-6})", LJ),
        ("4/r^12-4/pow(r,6)", LJ),
        ("2r", 2 * R),
        ("2e-1r^2", 0.2 * R**2),
        ("-r^2", -(R**2)),
        ("2^-r^2", 2 ** -(R**2)),
        ("1/r/2", 0.5 / R),
        ("r-1-2", R - 3),
        ("exp(-r²)", np.exp(-(R**2))),
        ("np.exp(-0,5 r)·π", np.pi * np.exp(-R / 2)),
        ("Exp[-r] × ln(r) ÷ √r", np.exp(-R) * np.log(R) / np.sqrt(R)),
        ("r^2 exp(-r)(1-r)", R**2 * np.exp(-R) * (1 - R)),
        ("r^2(1-r)", R**2 * (1 - R)),
        ("max(0,1-r)", np.maximum(0, 1 - R)),
        ("MAX(0,5; 1,5-r)", np.maximum(0.5, 1.5 - R)),
        ("3", 3 + 0 * R),
        ("-(r<1.2)", WELL),
        ("-step(1.2-r)", WELL),
        ("if(r<1.2,-1,0)", WELL),
        ("r >= 1.2 ? 0 : -1", WELL),
        ("-1 if r ≤ 1.2 else 0", WELL),
        ("-(0 < r < 1.2)", WELL),
        ("where((r>0) & (r<1.2), -1, 0)", WELL),
        ("r<1 ? 5 : r<1.2 or r>1.5 ? -1 : 0", [5, -1, 0, -1]),
        ("(r<1)*sqrt(1-r)", [0.3**0.5, 0, 0, 0]),
    ],
)
def test_formulas_as_people_type_them(typed, expected):
    assert evaluate(parse(typed), R) == pytest.approx(np.array(expected))


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ("4*(r^-12 - r^-6", "character 3.*never closed"),
        ("r) + 1", "character 2.*never opened"),
        ("2 * * r", "character 5"),
        ("r +", "at its end"),
        ("r 2", "character 3.*operator is missing"),
        ("4*A/r", "character 3.*'A' is unknown.*add “; A="),
        ("expp(r)", "did you mean exp"),
        ("exp r", "needs brackets"),
        ("min(r)", "takes 2 values"),
        ("1/2r", "character 4.*two ways"),
        ("e^-2r", "two ways"),
        ("1,000/r", "1.000 or 1000"),
        ("9^9^9^9", "a power must"),
        ("r$", "character 2.*no meaning"),
        ("__import__('os').system('true')", "character"),
        ("r.__class__", "character 2"),
        ("(" * 21 + "r" + ")" * 21, "nested only 20 deep"),
        ("r+" * 300 + "r", "limit of 500"),
        ("sqrt(1.5-r)", "not a real number at r = 1.5"),
        ("(r-1)^0.5", "not a real number at r = 0"),
        ("1/(r-1.3)", "not finite at r = 1.3"),
        ("1/(r-1.3)^2", "not finite at r = 1.3"),
        ("-log(abs(r-1.3))", "not finite at r = 1.3"),
        ("if(r>2, inf, 1)", "infinite at r = 2"),
        ("inf", "infinite all the way"),
        ("-1/r", "collapse"),
        ("1e5*exp(-12r) - 1/r^6", "collapse.*core such as 0.285"),
        ("-exp(-r^2)", "collapse"),
        ("exp(-4r^2) - 0.8exp(-r^2)", "collapse"),
        ("floor(40r)", "more than 32 steps"),
    ],
)
def test_a_mistake_is_named_with_its_place(typed, said):
    with pytest.raises(ParameterError, match=said) as refusal:
        Parameters(formula=typed, cutoff=2.5)
    assert refusal.value.field == "formula"


def test_a_core_hides_what_is_inside_it():
    fluid = Parameters(formula="-1/r + sqrt(r-1)", core=1, cutoff=2)
    assert potential_of(fluid).energy([0.5, 1.25, 2.5]) == pytest.approx([np.inf, -0.3, 0])


def test_steps_and_an_infinite_core_are_found_exactly():
    fluid = Parameters(formula="r<1.1 ? inf : exp(-r) - 2(r<1.4) - 0.01(r<1.77)", cutoff=2)
    shape = own_shape(fluid)
    assert [shape.core, *shape.steps] == pytest.approx([1.1, 1.4, 1.77], abs=1e-10)
    for smooth in ("4(r^-12 - r^-6)", "r^-200 + tanh(500(1.5-r))", "abs(r-1)", "1 + cos(9r)/r"):
        assert own_shape(Parameters(formula=smooth, cutoff=2.5)).steps == ()


def test_spelling_does_not_change_the_id_and_arithmetic_does():
    ids = [
        Parameters(formula=typed, cutoff=2).run_id
        for typed in ("40*exp(-3*r)/r", "U(r) = 40 EXP[−3R] / r", "41*exp(-3*r)/r")
    ]
    assert ids[0] == ids[1] != ids[2]


@pytest.mark.parametrize("example", EXAMPLES.values())
@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_each_example_fits_the_forms_usual_state(example, dimension):
    _, formula, cutoff, core = example
    fluid = Parameters(formula=formula, cutoff=cutoff, core=core, dimension=dimension, density=0.2)
    assert Parameters.from_query(fluid.to_query()) == fluid


PIECES = [*"r R 1 2.5 0 1e300 . , ; + - − * / ^ ** ( ) [ < > = ? : ² ⁻ √ e pi inf".split(), " "]  # noqa: SIM905
PIECES += ["exp(", "log(", "if(", "min(", "step(", " if ", " else ", " and ", "\n", "\0"]
SOUND = st.recursive(
    st.sampled_from(["r", "r", "0", "1", "2.5", "1e300", "inf"]),
    lambda inner: (
        st.builds("({}{}{})".format, inner, st.sampled_from("+-*/^<"), inner)
        | st.builds("{}({})".format, st.sampled_from(["exp", "log", "tan", "sqrt", "step"]), inner)
    ),
    max_leaves=8,
)


@given(st.text() | st.lists(st.sampled_from(PIECES), max_size=30).map("".join) | SOUND)
def test_any_text_is_read_or_refused(typed):
    try:
        fluid = Parameters(formula=typed or "r", cutoff=2.5, dimension=3)
    except ParameterError:
        return
    assert np.isfinite(own_shape(fluid).energy).all()
    assert Parameters.from_query(fluid.to_query()).run_id == fluid.run_id


def test_the_work_is_bounded_by_the_length():
    """A comparison's middle is worked out twice, which nesting must not turn into a million."""
    nested = "r"
    for _ in range(19):
        nested = f"(0<{nested}<2)"
    with pytest.raises(ParameterError, match="join these"):
        parse(nested)
    assert len(parse("-" * 499 + "r")) == 500
