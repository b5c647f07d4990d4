"""The table and the ranges that the server sends to the live fluid."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from layouts.frame.draft import drafted
from layouts.state.examples import EXAMPLES
from layouts.state.look import Look
from layouts.state.models import built_in_models, fluid_key, fluid_model
from mlmc_engine import Parameters
from mlmc_engine.parameters.fields import CUSTOM, FIELDS
from mlmc_engine.parameters.potential import potential_of

ROWS = np.linspace(0.25, 1, 200)
FLUIDS = [
    *(Parameters(name) for name in FIELDS["potential"].choices if name != CUSTOM),
    *(Parameters(formula=e.formula, cutoff=e.cutoff, core=e.core or 0) for e in EXAMPLES.values()),
    Parameters(formula="if(r < 1.0001, -8, 0)", core=1, cutoff=2),
    Parameters(formula="0", core=1, cutoff=2),
    Parameters(table=(ROWS, 4 * ((0.34 / ROWS) ** 12 - (0.34 / ROWS) ** 6)), units="gromacs"),
]


@pytest.mark.parametrize("fluid", FLUIDS)
@settings(max_examples=3)
@given(seed=st.integers(0, 1000))
def test_the_table_gives_the_potentials_boltzmann_factor(fluid, seed):
    table = fluid_model(fluid, {})["table"]
    rows = np.array(table["r"])
    r = np.random.default_rng(seed).uniform(0, 1.2 * rows[-1] + 0.1, 2000)
    r = np.r_[r, 1.00005]
    found = np.interp(r**2, rows**2, table["energy"], left=np.inf, right=0) / fluid.temperature
    exact = potential_of(fluid).energy(r) / fluid.thermal_energy
    assert np.exp(-found) == pytest.approx(np.exp(-exact), rel=0.003, abs=0.001)
    assert len(rows) < 1000


def test_a_built_in_model_is_what_the_server_would_send():
    for model in built_in_models():
        typed = {name: texts[0] for name, texts in model["spellings"].items()}
        sent = drafted({name: text for name, text in typed.items() if text}, Look())["model"]
        assert sent | {"spellings": None} == model | {"spellings": None}


def test_a_thin_gas_tells_the_browser_its_cell_at_every_density():
    fluid = {"formula": "1/r^2", "cutoff": 12, "dimension": 3}
    cells = fluid_model(Parameters(**fluid, density=1e-5), {})["cells"]
    assert cells[0][0] == 1e-5 and cells[0][1]["usual"] > 4 * cells[-1][1]["usual"]
    for density, cell in cells:
        assert cell["usual"] == Parameters(**fluid, density=density).cell


def test_a_key_tells_fluids_apart_but_not_states():
    assert len({fluid_key(fluid) for fluid in FLUIDS}) == len(FLUIDS)
    assert fluid_key(Parameters(density=0.5, temperature=3, cell=4)) == fluid_key(Parameters())
    for other in (Parameters(dimension=2), Parameters(cutoff=3)):
        assert fluid_key(other) != fluid_key(Parameters())


@pytest.mark.parametrize(
    "typed",
    [
        {"potential": "custom", "formula": "r +", "cutoff": "2"},
        {"potential": "lennard-jones", "cutoff": "99"},
    ],
)
def test_a_faulty_potential_is_not_replaced_by_a_default(typed):
    assert drafted(typed, Look())["model"] is None
