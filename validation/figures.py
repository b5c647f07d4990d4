"""The paper's three figures, recomputed."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mlmc_engine import Parameters, exact, run
from mlmc_engine.line.passage.relaxation import relax_particles
from mlmc_engine.parameters.effort import CMC_CELLS
from validation.report import DOCS, Section, table, verdict

TEMPERATURES = (0.3, 0.4, 0.5, 0.7, 1, 1.5, 2)
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00")  # safe for colour-blind readers
LEVELS = 10


def _axes(x_label: str, y_label: str) -> Axes:
    axes = Figure(figsize=(6.4, 4), layout="constrained").subplots()
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.set_prop_cycle(color=COLOURS)
    axes.spines[["top", "right"]].set_visible(False)
    return axes


def _save(axes: Axes, number: int, description: str) -> str:
    figure = axes.get_figure(root=True)
    assert figure is not None
    figure.legend(frameon=False, loc="outside right upper")
    (DOCS / "figures").mkdir(exist_ok=True)
    figure.savefig(DOCS / "figures" / f"figure-{number}.png", dpi=120, metadata={"Software": None})
    return f"![Figure {number}: {description}](figures/figure-{number}.png)"


def figure_1() -> Section:
    states = [Parameters(density=0.2, temperature=t, effort="precise") for t in TEMPERATURES]
    curves = [[relax_particles(state, cells) for state in states] for cells in CMC_CELLS]
    tau = np.array([[curve["tau"] for curve in size] for size in curves])
    error = np.array([[curve["tau_error"] for curve in size] for size in curves], dtype=float)
    sizes = [f"N = {size[0]['particles']}, M = {size[0]['cells']}" for size in curves]

    axes = _axes("T", r"$\tau_\mathrm{eq}$ (sweeps)")
    for k, marker in enumerate("o^"):
        axes.errorbar(
            TEMPERATURES, tau[k], error[k], marker=marker, mfc="none", lw=1, label=sizes[k]
        )
    axes.set_ylim(bottom=0)
    agree = np.abs(tau[0] - tau[1]) <= np.maximum(0.25 * tau.min(axis=0), 2 * np.hypot(*error))
    rows = [
        [t, *(f"{tau[k, i]:.2f} ± {error[k, i]:.2f}" for k in range(2)), verdict(agree[i])]
        for i, t in enumerate(TEMPERATURES)
    ]
    picture = _save(axes, 1, "the CMC relaxation time against temperature, for two sizes")
    header = ["T", *sizes, "Within 25% or two error bars"]
    return Section(f"{picture}\n\n{table(header, rows)}", bool(agree.all()))


def _fluctuations(number: int, description: str, states: Mapping[str, Parameters]) -> Section:
    axes = _axes("$V_k$", r"$\nu_k$")
    axes.set_xscale("log")
    for (name, state), colour in zip(states.items(), COLOURS, strict=False):
        result = run(replace(state, levels=LEVELS, effort="standard"))
        volumes = np.geomspace(result.volume[0], result.volume[-1], 200)
        axes.plot(volumes, exact.solve(state).nu(volumes), color=colour, lw=1)
        axes.axhline(exact.solve(state).nu_inf, color=colour, lw=0.8, ls="--")
        axes.errorbar(
            result.volume, result.nu, result.nu_error, fmt="o", ms=4, color=colour, label=name
        )
    axes.set_ylim(bottom=0)
    return Section(_save(axes, number, description), True)


def figure_2() -> Section:
    states = {
        f"ρ = {rho}": Parameters(potential="hard-rods", density=rho) for rho in (0.2, 0.4, 0.6, 0.8)
    }
    return _fluctuations(2, "fluctuations of hard rods at four densities", states)


def figure_3() -> Section:
    states = {f"T = {t}": Parameters(density=0.2, temperature=t) for t in (2, 0.5, 0.3, 0.2)}
    return _fluctuations(3, "fluctuations of Lennard-Jones at four temperatures", states)
