"""CPU time to a true error of 2% in ν(V): conventional, multilevel, and the particles alone."""

import time
from dataclasses import replace

import numpy as np

from mlmc_engine import Parameters, exact
from mlmc_engine.kernels.monitor import UNWATCHED
from mlmc_engine.kernels.randomness import new_stream
from mlmc_engine.line import conventional
from mlmc_engine.line.hierarchy import run_hierarchy
from mlmc_engine.line.lattice.moments import moments, new_tally
from mlmc_engine.line.particles import particles
from mlmc_engine.line.particles.fluid import bulk_fluctuation
from mlmc_engine.line.plan import make_plan
from mlmc_engine.line.replica import new_replica
from validation.report import Section, table, verdict

RODS = Parameters(potential="hard-rods", density=0.5, levels=10)
ERROR = 0.02
REACHABLE = (20.0, 40.0, 80.0, 160.0)
RUNS = 32  # give a root-mean-square error to 13%, so a time to 25%
OBSERVATIONS = 200  # at most, in a conventional run
SWEEPS_PER_CUBE = 1 / 20  # runs of V³/20 sweeps end near 2%, so they need little rescaling
LOOKS = 4  # at the gaps, for the particles alone: enough to end safely under 2%
DIFFUSIVE_POWER = 3  # a cell relaxes in V² sweeps, and the ring holds 1/V as many cells


def true_error(nu: list[float], volume: float) -> float:
    return float(np.sqrt(np.mean((nu / exact.solve(RODS).nu(np.array([volume])) - 1) ** 2)))


def conventional_run(volume: float) -> tuple[float, float]:
    """Seconds and true error of one run. It starts in equilibrium and measures for free."""
    stream = new_stream(np.random.default_rng(int(volume)))
    ring, step = particles.new_ring(RODS), conventional.best_step(RODS)
    total = round(SWEEPS_PER_CUBE * volume**3)
    observations = min(total, OBSERVATIONS)
    nu, spent = [], 0.0
    for _ in range(RUNS):
        particles.mix(ring, 50, stream)
        tally = new_tally(RODS.density * volume)
        for _ in range(observations):
            started = time.thread_time()
            particles.sweep(ring, step, total // observations, stream)
            spent += time.thread_time() - started
            conventional.observe(ring, volume, tally, stream)
        nu.append(moments(tally, ring.length / volume).nu())
    return spent / RUNS, true_error(nu, volume)


def multilevel_run() -> tuple[float, float]:
    """The same for one `quick` replica, from a cold start."""
    started = time.thread_time()
    plan = make_plan(replace(RODS, cell=RODS.cell * (1 + 1e-9)))  # a pilot that is not cached
    pilot = time.thread_time() - started
    runs = [run_hierarchy(new_replica(RODS, plan, number, UNWATCHED)) for number in range(RUNS)]
    nu = [found["levels"][-1]["nu"][0] for found in runs]
    return pilot + (time.thread_time() - started - pilot) / RUNS, true_error(nu, RODS.volumes[-1])


def particles_run() -> tuple[float, float]:
    """The same for ν∞ from the gaps, from a cold start. It stands in for ν at the top level."""
    started, nu = time.thread_time(), []
    for number in range(RUNS):
        stream = new_stream(np.random.default_rng(number))
        ring = particles.equilibrated_ring(RODS, particles.LANES, stream, UNWATCHED)
        looks = []
        for _ in range(LOOKS):
            particles.mix(ring, particles.ROUNDS_PER_LOOK, stream)
            looks.append(bulk_fluctuation(ring, lags=0))
        nu.append(sum(looks) / LOOKS)
    return (time.thread_time() - started) / RUNS, true_error(nu, RODS.volumes[-1])


def _time_needed(seconds: float, error: float) -> float:
    """Never less than the one run that was made."""
    return seconds * max((error / ERROR) ** 2, 1)


def _ratio(slow: float, fast: float) -> str:
    return f"{float(f'{slow / fast:.2g}'):,.0f}"


def compare() -> Section:
    conventional_run(REACHABLE[0])  # compiles
    runs = [conventional_run(volume) for volume in REACHABLE]
    needed = [seconds * (error / ERROR) ** 2 for seconds, error in runs]
    power = np.polyfit(np.log(REACHABLE), np.log(needed), 1)[0]
    goal = RODS.volumes[-1]
    theirs = needed[-1] * (goal / REACHABLE[-1]) ** min(power, DIFFUSIVE_POWER)
    rivals = {"multilevel": multilevel_run(), "particles alone": particles_run()}
    ours, alone = (_time_needed(*run) for run in rivals.values())

    rows = [
        ["conventional", f"{volume:g}", f"{t:.2g} s", f"{e:.1%}", f"{need:.2g} s"]
        for volume, (t, e), need in zip(REACHABLE, runs, needed, strict=True)
    ]
    rows.append(["conventional", f"{goal:g}", "", "", f"{theirs:.0f} s, *extrapolated*"])
    rows += [
        [name, f"{goal:g}", f"{t:.2g} s", f"{e:.1%}", f"{_time_needed(t, e):.2g} s"]
        for name, (t, e) in rivals.items()
    ]
    met = theirs >= 100 * ours
    summary = (
        f"Conventional time grows as V^{power:.2f}. At V = {goal:g} the multilevel method is "
        f"about {_ratio(theirs, ours)} times sooner than that (extrapolated). "
        f"Target, 100: {verdict(met)}. The particles alone, with stretch moves, are about "
        f"{_ratio(ours, alone)} times sooner than the multilevel method."
    )
    header = ["Method", "V", "One run", "Its true error", "Time to 2%"]
    return Section(f"{table(header, rows)}\n\n{summary}", met)
