"""A class presses Run at once while a precise run is under way: `python -m benchmarks.load`.

Each class gets a new server on loopback, with warm kernels. Every client opens the first screen,
starts its own quick run and polls as the page does. The clients share the server's cores. A class
runs fluids on a line, or the 2D fluid at states from the sliders' whole range.
"""

import argparse
import re
import statistics
import sys
import tempfile
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

from benchmarks.slider_states import PLANE, in_a_plane
from benchmarks.visitor import Visit, Visitor
from layouts.state.presets import WELCOME
from mlmc_engine.jobs.options import whole_number
from mlmc_engine.parameters import Parameters
from tests.servers import Server, wait_until

POTENTIALS = ("lennard-jones", "hard-rods", "square-well")
LONG_RUN = {"effort": "precise", "levels": 20}
WORKERS = 2
# Runs of a stiff liquid and of a near-critical fluid, which between them load every 2D kernel.
KERNELS_OF_A_PLANE = [replace(PLANE, density=0.75), replace(PLANE, density=0.35, temperature=0.5)]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--clients", type=whole_number(1, 500), nargs="*", default=[30, 300])
    parser.add_argument("--plane", type=whole_number(1, 500), nargs="*", default=[30])
    parser.add_argument("--seconds", type=whole_number(1, 900), default=480, help="for each class")
    args = parser.parse_args()
    classes = {f"{clients} in 1D": on_a_line(clients) for clients in args.clients}
    classes |= {f"{clients} in 2D": in_a_plane(clients) for clients in args.plane}
    if not (columns := [measure(runs, args.seconds) for runs in classes.values()]):
        parser.error("there is no class to measure")
    print("| Clients | " + " | ".join(classes) + " |")
    print("|---|" + "---:|" * len(columns))
    for name in columns[0]:
        print(f"| {name} | " + " | ".join(column[name] for column in columns) + " |")
    return int(any(column["Clients with a failed request"] != "0" for column in columns))


def measure(runs: Sequence[Parameters], seconds: int) -> dict[str, str]:
    print(f"{len(runs)} clients, for up to {seconds} s...", file=sys.stderr)
    with tempfile.TemporaryDirectory() as folder, Server(folder, "--workers", WORKERS) as server:
        server.finished(server.submit(**WELCOME.to_dict()))
        for run in KERNELS_OF_A_PLANE if runs[0].dimension == 2 else ():
            server.finished(server.submit(**run.to_dict()))
        visitors = [Visitor(server.port, run) for run in runs]
        for visitor in visitors:
            visitor.open_page()
        long_run = server.submit(**LONG_RUN)
        wait_until(lambda: server.result(long_run)["progress"] > 0)
        with ThreadPoolExecutor(len(runs)) as pool:
            list(pool.map(lambda visitor: visitor.run(seconds), visitors))
        visits = [visitor.visit for visitor in visitors]
        done = sum(
            server.result(run.run_id)["status"] == "done"
            for run, visit in zip(runs, visits, strict=True)
            if visit.finished
        )
        for problem in {visit.failure or visit.refusal for visit in visits} - {None}:
            print(problem, file=sys.stderr)
        return {
            f"Runs done within {seconds} s": str(done),
            **figures(visits),
            "Progress of the precise run": f"{server.result(long_run)['progress']:.0%}",
            "Server's peak memory": peak_memory(server.process.pid),
        }


def on_a_line(clients: int) -> list[Parameters]:
    """Each has its own state point, so no two share even an exact solution."""
    return [
        Parameters(POTENTIALS[number % len(POTENTIALS)], round(0.1 + 0.5 * number / clients, 4))
        for number in range(clients)
    ]


def figures(visits: Sequence[Visit]) -> dict[str, str]:
    polls = sorted(poll for visit in visits for poll in visit.polls)
    curves = [visit.first_curve for visit in visits if visit.first_curve]
    ends = [visit.finished for visit in visits if visit.finished]
    return {
        "Last of them done after": f"{max(ends):.0f} s" if ends else "none",
        "Clients with a full first curve": str(len(curves)),
        "Median wait for that curve": f"{statistics.median(curves):.1f} s" if curves else "none",
        "Last of those curves after": f"{max(curves):.1f} s" if curves else "none",
        "Polls": str(len(polls)),
        "Median poll": f"{1000 * statistics.median(polls):.0f} ms" if polls else "none",
        "95th-percentile poll": f"{1000 * polls[len(polls) * 95 // 100]:.0f} ms"
        if polls
        else "none",
        "Clients with a failed request": str(sum(visit.failure is not None for visit in visits)),
        "Clients refused": str(sum(visit.refusal is not None for visit in visits)),
    }


def peak_memory(pid: int) -> str:
    status = Path(f"/proc/{pid}/status")
    peak = re.search(r"VmHWM:\s*(\d+) kB", status.read_text()) if status.exists() else None
    return f"{int(peak[1]) * 1024 / 1e6:.0f} MB" if peak else "measured on Linux only"


if __name__ == "__main__":
    sys.exit(main())
