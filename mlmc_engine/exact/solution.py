"""The exact ν(V) = ν∞ + (2/πV)·∫₀^∞ (S(k) − ν∞)·(1 − cos kV)/k² dk, at every V alike."""

from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mlmc_engine.exact.chain import GapChain
from mlmc_engine.exact.custom import Unsolved, custom_chain
from mlmc_engine.exact.gaps import gap_weights
from mlmc_engine.exact.published import EQUATIONS
from mlmc_engine.exact.quadrature import Panels
from mlmc_engine.kernels.arrays import Doubles
from mlmc_engine.parameters import ParameterError, Parameters
from mlmc_engine.parameters.reduced import Reduced, reduced

# A bound on the error in ν that one panel adds; the true error is far smaller.
PANEL_TOLERANCE = 1e-7
# S(k) has a period of about 2π, which a panel of this width follows easily.
PANEL_WIDTH = 8.0
# Doubling panels carry the 1/k² tail on until it is 2^-32 of what it was.
TAIL_PANELS = 32
# For runs that differ only in their seed, effort or levels; a solution takes 10 to 300 kB.
CACHED_STATES = 256
# More than a server's unfinished runs. They take turns, so a smaller cache would miss every time.
CACHED_RUNS = 4096
LONGEST_CUTOFF = 2.5  # of a built-in potential, for a solution that ends at second neighbours


@dataclass(frozen=True, eq=False)
class ExactSolution:
    """The pressure βP, and the fluctuation ν(V), which tends to nu_inf + C/V."""

    beta_p: float
    nu_inf: float
    C: float
    _spectrum: Panels | None = field(default=None, repr=False)  # (S(k) − ν∞)/k²
    _length: float = field(default=1.0, repr=False)  # the unit of the spectrum's k is 1 over this

    def nu(self, volumes: ArrayLike) -> Doubles:
        """Var(n)/⟨n⟩ in cells of the given lengths."""
        lengths = np.asarray(volumes, dtype=np.float64)
        if not np.all(np.isfinite(lengths) & (lengths > 0)):
            raise ValueError("Cell lengths must be positive and finite.")
        flat, spectrum = lengths.ravel(), self._spectrum
        ripple = 2 / np.pi * spectrum.cosine_integrals(flat / self._length) if spectrum else 0.0
        return np.reshape(self.nu_inf + (self.C - ripple * self._length) / flat, lengths.shape)


class RunValues(NamedTuple):
    """What a result shows of the solution, in about a kilobyte."""

    nu_inf: float | None
    C: float | None
    nu: tuple[float | None, ...]  # at each level


@lru_cache(maxsize=CACHED_RUNS)
def values_for(parameters: Parameters) -> RunValues:
    if why_unsolved(parameters):
        return RunValues(None, None, (None,) * parameters.levels)
    solution = solve(parameters)
    slope = solution.C if parameters.dimension == 1 else None
    return RunValues(solution.nu_inf, slope, tuple(solution.nu(parameters.volumes).tolist()))


def solve(parameters: Parameters) -> ExactSolution:
    """The solution for the potential, density, temperature and cutoff, in the run's units."""
    if problem := why_unsolved(parameters):
        raise ParameterError("dimension" if parameters.dimension > 1 else "potential", problem)
    if isinstance(state := reduced(parameters), Reduced):
        solution = _solve_custom(_state_point(state))
        assert isinstance(solution, ExactSolution)
        return solution
    return _solve(
        parameters.potential, parameters.density, parameters.temperature, parameters.cutoff
    )


def why_unsolved(parameters: Parameters) -> str | None:
    """None if there is a solution."""
    if parameters.dimension == 1 and isinstance(state := reduced(parameters), Reduced):
        reason = _solve_custom(_state_point(state))
        return f"There is no exact solution, since {reason}." if isinstance(reason, str) else None
    if parameters.dimension == 1 and (parameters.cutoff or 0) > LONGEST_CUTOFF:
        return (
            f"There is no exact solution for a cutoff above {LONGEST_CUTOFF}, since third "
            "neighbours then interact."
        )
    if parameters.dimension == 1 or parameters.potential == "ideal-gas":
        return None
    problem = f"There is no exact solution for {parameters.potential} in {parameters.dimension}D"
    if parameters.potential not in EQUATIONS:
        return f"{problem}: use dimension 1, or simulate it with a run."
    highest = EQUATIONS[parameters.potential].highest_density
    if parameters.density > highest:
        return f"{problem}, and the published values end at density {highest}, near freezing."
    return f"{problem}: exact.published_values gives a published fit."


@lru_cache(maxsize=CACHED_STATES)
def _solve(
    potential: str, density: float, temperature: float, cutoff: float | None
) -> ExactSolution:
    if potential == "ideal-gas":
        return ExactSolution(beta_p=density, nu_inf=1.0, C=0.0)
    return _solution(GapChain.at_density(gap_weights(potential, temperature, cutoff), density))


def _state_point(state: Reduced) -> Reduced:
    return replace(state, levels=1, cell=1, neighbourhood="adaptive", effort="quick", seed=0)


@lru_cache(maxsize=CACHED_STATES)
def _solve_custom(state: Reduced) -> ExactSolution | str:
    if not (state.core or state.shape.energy.any()):
        return ExactSolution(beta_p=state.density / state.length, nu_inf=1.0, C=0.0)
    try:
        return _solution(custom_chain(state), state.length)
    except Unsolved as reason:
        return str(reason)


def _solution(chain: GapChain, length: float = 1.0) -> ExactSolution:
    """`length` is the chain's unit, in the user's."""
    nu_inf = chain.variance / chain.mean**2
    spectrum = _fit_spectrum(chain, nu_inf)
    slope = 2 / np.pi * spectrum.integral() * length
    return ExactSolution(chain.beta_p / length, nu_inf, slope, spectrum, length)


def _fit_spectrum(chain: GapChain, nu_inf: float) -> Panels:
    limit = chain.weights.max_wavenumber

    def spectrum(k: Doubles) -> Doubles:
        structure = np.ones_like(k)
        resolved = k[:, 0] < limit
        structure[resolved] = chain.structure_factor(k[resolved])
        return (structure - nu_inf) / k**2

    def tolerance(k: Doubles) -> Doubles:
        # (1 − cos kV)/V is under k at every V, so the longest waves matter less.
        return PANEL_TOLERANCE * max(1, nu_inf) / np.minimum(1, k)

    edges = np.r_[np.arange(0, limit, PANEL_WIDTH), limit * 2.0 ** np.arange(TAIL_PANELS + 1)]
    return Panels.fit(spectrum, edges, tolerance)
