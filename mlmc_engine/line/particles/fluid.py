"""What the particles measure alone. It is read from their gaps, and uses no random number."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from mlmc_engine.kernels.arrays import Doubles
from mlmc_engine.line.particles.interaction import TABLE, UNREACHABLE
from mlmc_engine.line.particles.particles import Ring
from mlmc_engine.line.particles.structure import pair_distribution, structure_factor
from mlmc_engine.measurement.records import Curves, FluidMeasurement, FluidVariances
from mlmc_engine.parameters import Parameters
from mlmc_engine.parameters.potential import potential_of
from mlmc_engine.parameters.reduced import is_dilute
from mlmc_engine.thermodynamics.averages import Average

GAP_LAGS = 2  # where second neighbours interact, each gap keeps under a tenth of the last's memory
LAGS_PER_NEIGHBOUR = 4  # beyond the first, under a custom potential, whose gaps may remember more
LEAST_RATIO = 0.2  # of the two acceptances that give the pressure, under a custom potential
LOOKS_PER_SAMPLE = 48  # ν∞ is cheap; the rest costs a hundred times as much, so is taken seldom
DILUTE_LOOKS = 2  # the same in a dilute gas, where one configuration has only a few pairs
BLOCKS = 4  # consecutive parts of a run, for its own error; more would not outlast its correlations
SEGMENTS = 32  # of the ring, for the error of one configuration; each holds about 300 gaps


class Probe(NamedTuple):
    delta: float  # about 1/βP, at which the acceptances differ clearly and neither is rare
    lags: int  # of the gaps' covariances that count


@dataclass
class FluidTally:
    parameters: Parameters
    nu_inf: list[float] = field(default_factory=list)
    samples: list[Doubles] = field(default_factory=list)  # the means of `_energy_and_acceptances`
    variances: list[Doubles] = field(default_factory=list)  # of each sample's energy and βP
    g: list[Doubles] = field(default_factory=list)  # each is r, then g(r)
    s: list[Doubles] = field(default_factory=list)  # each is k, then S(k)
    probe: Probe | None = None
    with_structure: bool = True

    def __post_init__(self) -> None:
        self._looks_per_sample = DILUTE_LOOKS if is_dilute(self.parameters) else LOOKS_PER_SAMPLE

    def look(self, ring: Ring) -> None:
        """Add the present configuration."""
        self.probe = self.probe or _probe(self.parameters, ring)
        self.nu_inf.append(bulk_fluctuation(ring, self.probe.lags))
        if len(self.nu_inf) % self._looks_per_sample == 0:
            self._sample(ring)

    def _sample(self, ring: Ring) -> None:
        gaps, self.probe = gaps_in_order(ring), self.probe or _probe(self.parameters, ring)
        spans = _neighbours(ring, gaps, self.probe.delta)
        by_gap = _energy_and_acceptances(self.parameters, gaps, spans, self.probe.delta)
        self.samples.append(by_gap.mean(axis=1))
        _, squeezed, stretched = self.samples[-1]
        pressure = (by_gap[2] / stretched - by_gap[1] / squeezed) / self.probe.delta  # linearised
        self.variances.append(_variance_of_means(np.array([by_gap[0], pressure]), gaps))
        if self.with_structure:
            self.g.append(pair_distribution(gaps))
            self.s.append(structure_factor(gaps, ring.length))

    def averages(self, ring: Ring) -> tuple[Average, Average, Average]:
        """ν∞, βP and the energy, with a last sample, which is the only one in a `quick` replica."""
        self._sample(ring)
        assert self.probe
        energy, squeezed, stretched = np.mean(self.samples, axis=0).tolist()
        of_energy, of_pressure = (np.mean(self.variances, axis=0) / len(self.samples)).tolist()
        blocks = [np.mean(part) for part in np.array_split(self.nu_inf, BLOCKS)]
        return (
            Average(float(np.mean(self.nu_inf)), float(np.var(blocks, ddof=1)) / BLOCKS),
            Average(math.log(stretched / squeezed) / self.probe.delta, of_pressure),
            Average(energy, of_energy),
        )

    def finish(self, ring: Ring) -> FluidMeasurement:
        nu, beta_p, energy = self.averages(ring)
        (r, g), (k, s) = np.mean(self.g, axis=0), np.mean(self.s, axis=0)
        return FluidMeasurement(
            nu_inf=nu.value,
            beta_p=beta_p.value,
            energy=energy.value,
            structure=Curves(r=_short(r), g=_short(g), k=_short(k), S=_short(s)),
            variances=FluidVariances(
                nu_inf=nu.variance, beta_p=beta_p.variance, energy=energy.variance
            ),
        )


def _variance_of_means(values: Doubles, gaps: Doubles) -> Doubles:
    """Of each row's mean over the gaps, from segments of the ring.

    A segment's length varies and the ring's does not, so what the length explains is taken out.
    """
    both = np.vstack([values, gaps])[:, : len(gaps) // SEGMENTS * SEGMENTS]
    means = both.reshape(len(both), SEGMENTS, -1).mean(axis=2)
    means -= means.mean(axis=1, keepdims=True)
    rows, length = means[:-1], means[-1]
    explained = np.outer((rows * length).sum(axis=1) / np.sum(length**2), length)
    return np.asarray(np.sum((rows - explained) ** 2, axis=1) / (SEGMENTS * (SEGMENTS - 2)))


def gaps_in_order(ring: Ring) -> Doubles:
    """Unwind the helix."""
    size = len(ring.gaps)
    return ring.gaps[np.arange(size) * len(ring.trial.shift) % size].astype(np.float64)


def bulk_fluctuation(ring: Ring, lags: int) -> float:
    """ν∞ = ρ²·Var(r₁ + … + r_n)/n for many gaps r: their variance plus twice their covariances.

    The ring's fixed length takes 1/N of that sum from each of its terms.
    """
    size, lanes = len(ring.gaps), len(ring.trial.shift)
    mean = ring.length / size
    excess = ring.gaps - np.float32(mean)
    variance, *covariances = (
        float(np.einsum("i,i", excess[: size - step], excess[step:])) / (size - step)
        for step in range(0, (lags + 1) * lanes, lanes)
    )
    return (variance + 2 * sum(covariances)) / mean**2 / (1 - (2 * lags + 1) / size)


def _probe(parameters: Parameters, ring: Ring) -> Probe:
    """A custom potential's is found from a first configuration."""
    if ring.model.kind != TABLE:
        delta = 1 / parameters.density - (parameters.potential != "ideal-gas")
        return Probe(delta, GAP_LAGS if ring.model.reach > 1 else 0)
    gaps, delta = gaps_in_order(ring), 1 / parameters.density - float(ring.model.core)
    while True:
        spans = _neighbours(ring, gaps, delta)
        _, squeezed, stretched = _energy_and_acceptances(parameters, gaps, spans, delta).mean(
            axis=1
        )
        if squeezed > LEAST_RATIO * stretched:
            return Probe(delta, LAGS_PER_NEIGHBOUR * (_neighbours(ring, gaps, 0) - 1))
        delta /= 2


def _neighbours(ring: Ring, gaps: Doubles, slack: float) -> int:
    """The most that a particle has on one side within the cutoff, if a gap shrinks by `slack`."""
    if ring.model.kind != TABLE:
        return ring.model.reach
    x, cutoff = np.cumsum(gaps), float(ring.model.cutoff)
    after = np.arange(1, len(x) + 1)
    if (np.searchsorted(x, x + cutoff * (1 - 1e-5)) - after).max() > ring.model.reach:
        raise OverflowError("The particles have collapsed into one place")
    return int(np.clip((np.searchsorted(x, x + cutoff + slack) - after).max(), 1, ring.model.reach))


def _energy_and_acceptances(
    parameters: Parameters, gaps: Doubles, reach: int, delta: float
) -> Doubles:
    """For each gap: its particle's energy, and its chances to accept shrinking and growing by δ.

    Detailed balance makes the ratio of the two exp(−βP·δ), for any δ. Unlike the virial, that needs
    no extrapolation to a hard core's contact or to the jump at a cutoff, and it includes both.
    """
    (energy, distance), changes = np.zeros((2, 2, len(gaps)))
    for span in range(1, reach + 1):
        distance += np.roll(gaps, 1 - span)  # from each particle to its neighbour `span` on
        now = _energies(parameters, distance)
        energy += now
        change = _energies(parameters, distance + np.array([[-delta], [delta]])) - now
        for offset in range(span):  # the pair spans this many gaps
            changes += np.roll(change, offset, axis=1)
    acceptances = np.exp(-np.clip(changes / parameters.temperature, 0, UNREACHABLE))
    acceptances[0] *= gaps > delta  # particles keep their order
    return np.vstack([energy, acceptances])


def _energies(parameters: Parameters, distances: Doubles) -> Doubles:
    """φ, worked out only within its range. A negative distance is the caller's to refuse."""
    energies = np.zeros(distances.size)
    near = np.flatnonzero((distances >= 0) & (distances <= (parameters.cutoff or 1)))
    energies[near] = potential_of(parameters).energy(distances.ravel()[near])
    return energies.reshape(distances.shape)


def _short(values: Doubles) -> list[float]:
    return values.round(7).tolist()
