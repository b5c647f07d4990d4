"""Timed runs of whichever engine is on PYTHONPATH, through its public interface alone.

It reads {"state": parameters, "seeds": [...]} as JSON, and prints a line of JSON for each seed.
"""

import json
import multiprocessing
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from mlmc_engine import Parameters, Result, run

WARM_AT = 0.3  # of a run on one thread: the first replica and both CMC curves are then done
NUDGE = 1.001  # on the density and temperature of the warm-up, whose pilot run must not be reused


class Warm(Exception):
    """Stops a run that has used every kernel."""


def warm_up(state: Parameters) -> None:
    def stop_when_warm(result: Result) -> None:
        if result.progress > WARM_AT:
            raise Warm

    nearby = replace(state, density=state.density * NUDGE, temperature=state.temperature * NUDGE)
    with suppress(Warm):
        run(nearby, stop_when_warm, threads=1)


def megabytes(field: str) -> float:
    """VmRSS is the resident size of this process, and VmHWM its peak."""
    return int(Path("/proc/self/status").read_text().split(f"{field}:")[1].split()[0]) / 1024


def measure(state: Parameters, parent_megabytes: float) -> dict[str, object]:
    """A forked process does not count its parent's libraries as resident, so they are added."""
    libraries, started = parent_megabytes - megabytes("VmRSS"), time.process_time()
    on_wall, result = time.perf_counter(), run(state, threads=2)
    return {
        "wall": time.perf_counter() - on_wall,
        "cpu": time.process_time() - started,
        "hierarchy": result.nu_inf[:2],
        "particles": result.nu_inf_particles,
        "levels": float(max(result.nu_error / result.nu)),
        "megabytes": megabytes("VmHWM") + libraries,
    }


def main() -> None:
    request = json.load(sys.stdin)
    state = Parameters.from_mapping(request["state"])
    warm_up(state)
    for seed in request["seeds"]:
        # A forked process has the kernels loaded, and remembers nothing of the other seeds.
        with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as process:
            found = process.submit(measure, replace(state, seed=seed), megabytes("VmRSS")).result()
        print(json.dumps(found), flush=True)


if __name__ == "__main__":
    main()
