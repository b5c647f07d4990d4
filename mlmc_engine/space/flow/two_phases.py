"""Levels whose cells each lie in one of two plain phases. They need no table.

Then ν = V·(ρ − ρ_gas)(ρ_liquid − ρ)/ρ, plus what each phase fluctuates by itself.
"""

from collections.abc import Iterator

import numpy as np
from scipy import special

from mlmc_engine.measurement.distributions import origin
from mlmc_engine.measurement.records import LevelMeasurement
from mlmc_engine.space.flow.census import spread_over
from mlmc_engine.space.flow.ensemble import Ensemble
from mlmc_engine.space.replica import Replica

TAILS, EDGES = 4.5, 1025  # standard deviations of each peak that p_k(n) shows; and its fineness
FINEST = 1e-4  # of the gap between the peaks: a narrower one is drawn this wide


def formula_levels(
    replica: Replica, seen: Ensemble, first: int, first_variance: float
) -> Iterator[LevelMeasurement]:
    """From level `first` up. The last periodic cell saw the variance of the density there."""
    dome = seen.dome
    assert dome
    peaks, density = np.array([dome.gas, dome.liquid]), seen.density
    shares = np.abs(peaks[::-1] - density) / np.ptp(peaks)
    within = seen.isotherm.volume * np.array(
        [seen.isotherm.side_of(dome, peak).variance(dome.mu) for peak in peaks]
    )
    between, bulk = float(np.prod(np.abs(peaks - density))), float(np.sum(shares * within))
    surface = (first_variance - between) * replica.volume(first) - bulk  # it fades as 1/h
    for level in range(max(first, 1), replica.parameters.levels + 1):
        volume, own = replica.volume(level), max(bulk + surface / 2 ** (level - first), 0.01 * bulk)
        means, zero = peaks * volume, origin(density * volume)
        variances = within * volume * own / bulk + (FINEST * np.ptp(means)) ** 2
        ends = means + TAILS * np.sqrt(variances) * (-1, 1)
        edges = np.linspace(max(ends[0], 0), ends[1], EDGES)
        # A gamma law has this mean and variance, and leans as the counts of a gas do.
        below = special.gammainc(means**2 / variances, edges[:, None] * means / variances)
        yield LevelMeasurement(
            source="two-phase-formula",
            nu=[(between * volume + own) / density],
            histogram=spread_over(edges + 0.5 - zero, np.diff((shares * below).sum(axis=1))),
            moves=0,
            seconds=0.0,
            window_returns=0,
            put_off=0.0,
        )
