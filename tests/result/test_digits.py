import pytest
from hypothesis import given
from hypothesis import strategies as st

from mlmc_engine.result.digits import rounded, with_error


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (0.25123, 0.00213, "0.251 ± 0.002"),
        (0.25123, 0.00142, "0.2512 ± 0.0014"),
        (0.25123, 0.00197, "0.251 ± 0.002"),
        (0.25123, 0.00998, "0.251 ± 0.010"),
        (1234.5, 56, "1230 ± 60"),
        (-0.0001, 0.03, "0.00 ± 0.03"),
        (0.25123, None, "0.251"),
        (0.99996, 0, "1.00"),
        (0.0, 0.0, "0.00"),
        (None, 0.1, "–"),
    ],
)
def test_only_supported_digits_are_shown(value, error, text):
    assert with_error(value, error) == text


def test_an_exact_value_matches_the_estimate_beside_it():
    assert rounded(0.25, 0.002) == "0.250"


@given(st.floats(-1e3, 1e3), st.floats(1e-9, 1e3))
def test_rounding_stays_well_inside_the_error(value, error):
    shown, shown_error = map(float, with_error(value, error).split(" ± "))
    assert abs(shown - value) <= 0.26 * error
    assert shown_error == pytest.approx(error, rel=0.26)
