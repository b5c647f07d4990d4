import numpy as np
import pytest

from mlmc_engine import ParameterError, Parameters
from mlmc_engine.line.passage.relaxation import relax_particles
from mlmc_engine.measurement.relaxation_time import relaxation


def test_an_exponential_gives_back_its_time_even_if_one_start_is_already_relaxed():
    histories = 7 + np.outer([3, 0, 1, 2], np.exp(-np.arange(81) / 5))
    found = relaxation(histories)
    assert found["tau"] == pytest.approx(5, rel=0.01)
    assert found["relaxation"][0] == 1


def test_a_quantity_with_nowhere_to_go_gives_zero_and_not_nan():
    assert relaxation(np.ones((3, 9)))["tau"] == 0


def test_the_time_does_not_depend_on_the_size_and_grows_on_cooling():
    taus = []
    for temperature in (1, 0.3):
        state = Parameters(density=0.2, temperature=temperature)
        small, large = (relax_particles(state, cells) for cells in (32, 512))
        assert (small["particles"], large["particles"], large["quantity"]) == (16, 256, "energy")
        assert abs(small["tau"] - large["tau"]) < 4 * np.hypot(
            small["tau_error"], large["tau_error"]
        )
        taus.append(large["tau"])
    assert taus[1] > 2 * taus[0]


@pytest.mark.parametrize(
    "state",
    [
        {"potential": "hard-rods", "density": 0.95},
        {"potential": "ideal-gas", "density": 0.01, "cell": 1},
        {"potential": "square-well", "density": 0.8},  # its energy rises, then falls
        {"potential": "lennard-jones", "temperature": 8},  # packed, it has its final energy
    ],
)
def test_the_time_is_defined_where_the_energy_says_nothing(state):
    found = relax_particles(Parameters(**state), 32)
    assert found["quantity"] == "offset"
    assert 0 < found["tau"] < 40


@pytest.mark.parametrize("potential", ["square-well", "lennard-jones", "ideal-gas"])
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_fluid_whose_cells_are_nearly_all_empty_gives_no_nan(potential, seed):
    found = relax_particles(Parameters(potential, 0.01, 0.15, cell=1, seed=seed), 8)
    assert np.isfinite([found["tau"], found["tau_error"], *found["relaxation"]]).all()


@pytest.mark.parametrize("cells", [0, 7, 1025])
def test_a_cell_count_out_of_range_is_refused(cells):
    with pytest.raises(ParameterError, match="8 to 1024"):
        relax_particles(Parameters(), cells)
