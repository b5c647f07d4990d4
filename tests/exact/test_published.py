import math

import pytest

from mlmc_engine import ParameterError, Parameters, exact


def at_packing(potential, packing):
    density = packing * (4 if potential == "disks" else 6) / math.pi
    return exact.published_values(Parameters(potential, density))


@pytest.mark.parametrize(
    ("potential", "density", "z", "nu_inf"),
    [
        ("disks", 0.382, 2.063394, 0.258101),
        ("disks", 0.8276, 8.407843, 0.026128),
        ("spheres", 0.382, 2.409574, 0.211681),
        ("spheres", 0.8594, 9.403008, 0.027866),
    ],
)
def test_values_that_were_worked_out_separately(potential, density, z, nu_inf):
    found = exact.published_values(Parameters(potential, density))
    assert found[:3] == pytest.approx((z, z * density, nu_inf), abs=1e-6)


@pytest.mark.parametrize(
    ("potential", "second", "third"),
    [("disks", 2, 16 / 3 - 4 * math.sqrt(3) / math.pi), ("spheres", 4, 10)],
)
def test_thin_fluids_follow_the_virial_series(potential, second, third):
    excess = at_packing(potential, 0.01).Z - 1 - second * 0.01
    assert excess / 0.01**2 == pytest.approx(third, rel=0.02)  # the fourth term is under 2% here


@pytest.mark.parametrize("eta", [0.1, 0.3, 0.45])
def test_the_simpler_formulas_come_close(eta):
    henderson = (1 + eta**2 / 8) / (1 - eta) ** 2
    carnahan_starling = (1 + eta + eta**2 - eta**3) / (1 - eta) ** 3
    found = [at_packing(potential, eta).Z for potential in ("disks", "spheres")]
    assert found == pytest.approx([henderson, carnahan_starling], rel=0.004)


def test_there_is_no_value_for_a_solid_or_for_another_fluid():
    others = [Parameters("disks", 0.89), Parameters("spheres", 0.95), Parameters("rods")]
    assert not any(map(exact.published_values, [*others, Parameters(dimension=3)]))


def test_a_published_value_is_never_passed_off_as_exact():
    with pytest.raises(ParameterError, match=r"no exact solution.*published_values"):
        exact.solve(Parameters("disks"))
