"""Results of a fluid whose phase diagram is known by construction, and costs nothing."""

import functools
import gzip
import json
from pathlib import Path

from mlmc_engine import Result
from mlmc_engine.analysis.phase_scan import follow, scan
from mlmc_engine.jobs.store import Store
from mlmc_engine.result.migration import migrated

T_C, RHO_C, FREEZING = 0.52, 0.37, 0.43
FIXTURES = Path(__file__).parent / "fixtures" / "format-3-engine-1" / "results"


@functools.cache
def stored():
    files = sorted(FIXTURES.iterdir())
    return [migrated(json.loads(gzip.decompress(path.read_bytes()))) for path in files]


def boiling():
    """A real run in 2D, with fitted tables and two phases."""
    return next(result for result in stored() if result["phase"]["state"] == "two-phase")


def result_for(parameters, critical=T_C, freezing=FREEZING):
    below = 1 - parameters.temperature / critical
    phase = {"state": "one-phase", "densities": None, "errors": None, "reason": "Made up."}
    if abs(below) < 0.01 or parameters.temperature < freezing:
        phase["state"] = "undecided"
    elif below > 0:
        middle, half = RHO_C + 0.1 * below, 0.4 * below**0.125
        phase |= {"state": "two-phase", "densities": [middle - half, middle + half]}
        phase["errors"] = [0.001, 0.001]
    return boiling() | {"id": parameters.run_id, "parameters": parameters.to_dict(), "phase": phase}


def store_scan(data_dir, fluid):
    """Every run of its scan, so that a server need make none."""
    results = list(follow(scan(fluid), result_for))
    for result in results:
        Store(data_dir).save(result)
    return results


def pretend(patch, *fluid):
    def run(parameters, **_):
        return Result(result_for(parameters, *fluid))

    patch.setattr("mlmc_engine.runner.phases.run", run)
