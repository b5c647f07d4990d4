"""Pool the passes over the grid, and fit the surface to them."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from mlmc_engine.analysis.eos.freezing import densest_fluid, is_solid
from mlmc_engine.kernels.arrays import Doubles
from mlmc_engine.kernels.monitor import Output
from mlmc_engine.parameters.eos import EosParameters
from mlmc_engine.parameters.eos_grid import ISOCHORES, TaskName, grid_for
from mlmc_engine.parameters.potential import potential_of
from mlmc_engine.potentials.integrals import second_virial
from mlmc_engine.potentials.units import UNITS
from mlmc_engine.result.eos.regions import Regions
from mlmc_engine.result.eos.schema import Data, SurfaceJson
from mlmc_engine.thermodynamics.surface.fit import Observations
from mlmc_engine.thermodynamics.surface.nodes import Nodes, fit_nodes, smoothed_errors
from mlmc_engine.thermodynamics.surface.spline import Derivative

DIGITS = 7  # that are stored


def finished_passes(asked: EosParameters, finished_tasks: Collection[str]) -> list[int]:
    """Those that count. The first has smaller cells, so it gives way to any other."""
    done = [
        number
        for number in range(len(grid_for(asked).passes))
        if all(str(TaskName(number, i)) in finished_tasks for i in range(ISOCHORES))
    ]
    return [number for number in done if number] or done


def fitted_regions(
    asked: EosParameters, outputs: Mapping[str, Output], passes: list[int]
) -> Regions | None:
    """From those passes, which must be finished. None if no cell held a fluid."""
    grid, fluid = grid_for(asked), asked.fluid
    top, boltzmann = outputs[str(TaskName(passes[0], 0))]["top"], UNITS[fluid.units].boltzmann
    nodes, peaks = _pooled(asked, outputs, passes, top)
    if not np.isfinite(peaks).any():
        return None
    between = np.geomspace(min(grid.temperatures), max(grid.temperatures), 2 * len(peaks) - 1)
    b2 = second_virial(potential_of(fluid), fluid.dimension, between * boltzmann)
    dilute = Observations("second_virial", 0 * b2, between, b2, 0 * b2)
    surface, poor = fit_nodes(nodes, grid.spline(top), dilute, grid.may_condense)
    tail = asked.tail_energy / boltzmann
    cell_z = 1 + nodes.values["z"] + tail * nodes.density / nodes.temperature[:, None]
    stored = SurfaceJson(
        density_knots=surface.fit.spline.knots[0],
        log_temperature_knots=surface.fit.spline.knots[1],
        smoothing=list(surface.fit.smoothing),
        data=[_data(each) for each in surface.fit.data],
        biases=[_short(bias) for bias in surface.biases],
        tail=tail,
        may_condense=grid.may_condense,
        temperatures=_short(nodes.temperature),
        densities=_short(nodes.density),
        densest=_short(densest_fluid(nodes.density, peaks, fluid.dimension)),
        poor=poor.tolist(),
        cell_z=[[z if np.isfinite(z) else None for z in _short(row)] for row in cell_z],
    )
    return Regions(fluid, stored)


def _pooled(
    asked: EosParameters, outputs: Mapping[str, Output], passes: list[int], top: float
) -> tuple[Nodes, Doubles]:
    """With the main peak of S(k). A state that was solid in any pass is left out."""
    grid, dimension = grid_for(asked), asked.fluid.dimension
    kinds: list[Derivative] = ["z"]
    kinds += ["energy"] if len(grid.temperatures) > 1 else []
    kinds += ["slope"] if dimension == 1 else []
    found = np.full((len(passes), len(grid.temperatures), ISOCHORES, len(kinds) + 1, 2), np.nan)
    for each, number in zip(found, passes, strict=True):
        for isochore in range(ISOCHORES):
            for cooled, node in enumerate(outputs[str(TaskName(number, isochore))]["nodes"]):
                if not is_solid(node, dimension):
                    peak = node["order"]["main_peak"] if "order" in node else 0
                    others = peak, 1 / node["particles"]
                    each[-1 - cooled, isochore] = [*(node[kind] for kind in kinds), others]
    *measured, (peaks, inverse) = np.moveaxis(found.mean(axis=0), (2, 3), (0, 1))
    by_kind = dict(zip(kinds, measured, strict=True))
    nodes = Nodes(
        np.array(grid.temperatures),
        grid.densities(top),
        values={kind: mean for kind, (mean, _) in by_kind.items()},
        errors={kind: smoothed_errors(var / len(passes)) for kind, (_, var) in by_kind.items()},
        particles=1 / inverse,
    )
    return nodes, peaks


def _data(observations: Observations) -> Data:
    kind: Any = observations.kind
    density, temperature, value, error = map(_short, observations[1:])
    return Data(kind=kind, density=density, temperature=temperature, value=value, error=error)


def _short(values: Doubles) -> list[float]:
    return [float(f"{value:.{DIGITS}g}") for value in values.tolist()]
