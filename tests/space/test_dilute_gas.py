"""Gases that are thinner or colder than the ordinary limits, against the virial series."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mlmc_engine import ParameterError, Parameters, run
from mlmc_engine.analysis.estimates import summarise
from mlmc_engine.kernels.monitor import UNWATCHED
from mlmc_engine.measurement.sparse_counts import SparseCounts
from mlmc_engine.parameters.effort import SPACE_EFFORTS
from mlmc_engine.parameters.eos import EosParameters
from mlmc_engine.parameters.potential import potential_of
from mlmc_engine.parameters.reduced import is_dilute, reduced
from mlmc_engine.potentials.integrals import second_virial
from mlmc_engine.result.export import to_json
from mlmc_engine.result.loading import load_result
from mlmc_engine.runner import tasks
from mlmc_engine.space import plan
from mlmc_engine.space.observables.virial import Virial
from mlmc_engine.space.particles.fluid import Fluid
from mlmc_engine.space.particles.interaction import interaction
from tests.fluids import standard_errors, stream

ARGON = {
    "formula": "4*0.238*((3.405/r)^12 - (3.405/r)^6)",
    "cutoff": 10,
    "units": "real",
    "dimension": 3,
}
MORSE = {"formula": "10*(exp(-12(r-1)) - 2exp(-6(r-1)))", "cutoff": 2.2}


@pytest.mark.parametrize(
    ("values", "field", "reason"),
    [
        ({"density": 1e-7, "dimension": 3}, "density", "meet too seldom.*1e-06 to 1 in 3D"),
        (ARGON | {"density": 1e-9}, "density", "meet too seldom"),
        ({"temperature": 0.1}, "temperature", "from a density of 0.05 down.*0.15 to 100"),
        ({"temperature": 0.06, "density": 0.001}, "temperature", "outlast the run.*0.073 to"),
        (MORSE | {"temperature": 1}, "temperature", "outlast the run.*from 1.4 to"),
    ],
)
def test_what_stays_refused_says_why(values, field, reason):
    with pytest.raises(ParameterError, match=reason) as refusal:
        Parameters(**values)
    assert refusal.value.field == field


def test_an_equation_of_state_stays_above_the_ordinary_temperatures():
    with pytest.raises(ParameterError, match=r"0\.15 to 100"):
        EosParameters.of(Parameters(density=0.001), temperature=0.1)


def test_only_a_state_beyond_the_ordinary_limits_is_dilute():
    assert not is_dilute(Parameters(density=0.01, temperature=0.15))
    assert is_dilute(Parameters(density=0.01, temperature=0.14))
    argon = Parameters(**ARGON, density=2.45e-5)
    assert is_dilute(reduced(argon)) and argon.cell == Parameters(**ARGON).cell


@given(st.lists(st.lists(st.integers(0, 49), min_size=20, max_size=20), min_size=1, max_size=4))
def test_sparse_counts_are_those_of_the_whole_grid(configurations):
    sparse = SparseCounts(50)
    for indices in configurations:
        sparse.add(np.array(indices))
    grids = np.array([np.bincount(indices, minlength=50) for indices in configurations])
    assert sparse.nu(bulk=0) == pytest.approx(grids.var() / grids.mean())
    assert sparse.histogram()["counts"] == np.bincount(grids.ravel()).tolist()


@pytest.mark.parametrize("dimension", [2, 3])
def test_two_particles_are_bound_as_often_as_their_partition_function_says(dimension):
    state = Parameters("square-well", 1e-4, 0.1, dimension=dimension)
    length = {2: 300.0, 3: 60.0}[dimension]
    start = np.random.default_rng(0).uniform(0, length, (2, dimension))
    fluid = Fluid(start, length, interaction(state), stream())
    fluid.choose_moves(stiff=False)
    virial, bound = Virial(state, fluid.blocks), []
    for _ in range(2000):
        fluid.advance(4)
        bound.append(-2 * virial.read(fluid.blocks)[1])
    pair = -2 * second_virial(potential_of(state), dimension, state.temperature)
    blocks = np.reshape(bound, (20, -1)).mean(axis=1)
    assert standard_errors(blocks, pair / (pair + length**dimension)) < 4
    assert blocks.std() < 0.2  # hops alone would make and break a few bonds in all


def short_run(parameters, monkeypatch, replicas):
    effort = replace(SPACE_EFFORTS["quick"], wave_work=6e7, snapshots=8, cmc_work=0)
    monkeypatch.setitem(SPACE_EFFORTS, "quick", effort)
    monkeypatch.setattr(plan, "SOFT_NUMBER", 1000)
    names = ["cmc-32", *(f"replica-{number}" for number in range(replicas))]
    outputs = {name: tasks.perform(parameters, name, UNWATCHED) for name in names}
    return summarise(parameters, outputs, "done")


@pytest.mark.slow
def test_argon_at_one_atmosphere_follows_the_virial_series(monkeypatch):
    argon = Parameters(**ARGON, density=2.45e-5, temperature=300)
    result = short_run(argon, monkeypatch, replicas=3)
    excess = argon.density * second_virial(potential_of(argon), 3, argon.thermal_energy)
    beta_p, nu = result["beta_p"], result["nu_inf"]["particles"]
    assert abs(beta_p["value"] - argon.density * (1 + excess)) < 4 * beta_p["error"] < 1e-7
    assert abs(nu["value"] - 1 / (1 + 2 * excess)) < 4 * nu["error"] < 0.2
    assert result["energy"]["value"] == pytest.approx(-0.001386, rel=0.1)
    assert result["phase"]["state"] == "one-phase" and result["descent"]
    assert load_result(to_json(result).encode()) == result


@pytest.mark.slow
@pytest.mark.parametrize(("temperature", "words"), [(0.75, "is super"), (0.12, "may be super")])
def test_a_supersaturated_gas_is_undecided(monkeypatch, temperature, words):
    gas = Parameters("lennard-jones", 0.009, temperature, dimension=3, levels=2)
    phase = short_run(gas, monkeypatch, replicas=1)["phase"]
    assert phase["state"] == "undecided" and words in phase["reason"]


@pytest.mark.slow
def test_a_gas_of_chains_on_a_line_has_the_exact_fluctuations():
    result = run(Parameters(**MORSE, density=1e-4, temperature=1))
    assert result.nu_exact[-1] > 1.3 and result.nu_error.max() < 0.01
    assert (np.abs(result.nu - result.nu_exact) < 4 * result.nu_error).all()
