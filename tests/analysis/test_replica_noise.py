"""Error bars that use the blocks within each replica too."""

import numpy as np
import pytest
from outputs import SPHERES, made_up_outputs

from mlmc_engine import Parameters
from mlmc_engine.analysis.estimates import summarise
from mlmc_engine.analysis.fitting import fit, mean
from mlmc_engine.analysis.replica_noise import replica_variances
from mlmc_engine.kernels.monitor import UNWATCHED
from mlmc_engine.runner.tasks import perform

FLUID = Parameters("lennard-jones", 0.4, 1, levels=6)


@pytest.fixture(scope="module")
def replicas():
    return [perform(FLUID, f"replica-{number}", UNWATCHED) for number in range(1, 41)]


def test_the_error_is_the_larger_of_the_scatter_and_the_replicas_own():
    assert mean([1, 3], [0.5, 0.5]).error == pytest.approx(1)
    assert mean([1, 3], [8, None]).error == pytest.approx(2)


def test_a_replica_knows_how_far_replicas_scatter(replicas):
    """Forty replicas give a ratio to 11%. Without the inherited noise, level 6 would have 4."""
    values, variances = [], []
    for replica in replicas:
        own, fluid = replica_variances(replica, FLUID), replica["fluid"]
        levels = [level["nu"][0] for level in replica["levels"]]
        values.append([*levels, *fit(replica, FLUID.cell), *map(fluid.get, fluid["variances"])])
        variances.append([*own.levels, own.nu_inf, own.slope, *fluid["variances"].values()])
    ratios = np.std(values, axis=0, ddof=1) / np.sqrt(np.mean(variances, axis=0))
    assert ratios.min() > 0.67 and ratios.max() < 1.5


def test_replicas_that_agree_by_chance_still_get_error_bars(replicas):
    result = summarise(FLUID, {f"replica-{number}": replicas[0] for number in range(8)}, "done")
    limit = result["nu_inf"]
    estimates = limit, limit["particles"], *(result[key] for key in ("beta_p", "energy", "C"))
    assert all(each["error"] > 3e-4 * abs(each["value"]) for each in estimates)
    assert all(level["nu_error"] > 3e-4 * level["nu"] for level in result["levels"])


def test_outputs_without_blocks_get_their_scatter_alone(replicas):
    old = replicas[0] | {"handover": {key: replicas[0]["handover"][key] for key in ("level", "nu")}}
    result = summarise(FLUID, {"replica-0": old, "replica-1": old}, "cancelled")
    assert {level["nu_error"] for level in result["levels"]} == {0}


def test_in_space_the_tables_inherit_the_error_of_the_particles():
    outputs = made_up_outputs(SPHERES)
    for output in outputs.values():
        output["fluid"]["variances"] = {"nu_inf": 2e-4, "beta_p": 0.08, "energy": 0.18}
        output["evidence"]["from_pressure"] = False  # so that the replicas share no error
    result = summarise(SPHERES, outputs, "done")
    errors = [result[key]["error"] for key in ("nu_inf", "beta_p", "energy", "compressibility")]
    assert errors == pytest.approx([0.01, 0.2, 0.3, 0.01 / (0.6 * SPHERES.thermal_energy)])
    assert result["nu_inf"]["particles"]["error"] == pytest.approx(0.01)
    assert [result["levels"][k]["nu_error"] for k in (1, -1)] == pytest.approx([0.005, 0.01])


@pytest.mark.slow
def test_a_tower_of_tables_does_not_overstate_its_noise():
    """Judged by ν's own blocks, which look eight times less often, this ratio would be 2."""
    tall, added, claimed = Parameters("hard-rods", 0.3, levels=24), [], []
    for replica in (perform(tall, f"replica-{number}", UNWATCHED) for number in range(1, 61)):
        variances = replica_variances(replica, tall).levels
        added.append(replica["levels"][-1]["nu"][0] - replica["levels"][11]["nu"][0])
        claimed.append(variances[-1] - variances[11])
    assert 0.5 < np.mean(claimed) / np.var(added, ddof=1) < 1.5
