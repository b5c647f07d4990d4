"""R(τ) and τ_eq, eqs. 15 to 17, from the history of a quantity in many CMC runs."""

import numpy as np

from mlmc_engine.kernels.arrays import Doubles
from mlmc_engine.parameters import Parameters
from mlmc_engine.result.schema import ParticleRelaxation, Relaxation

SWEEPS = 80  # τ_f for the particles
LATTICE_SWEEPS = 8  # τ_f for a lattice, whose heat bath relaxes in about one
CLEAR_CHANGE = 0.025  # in k_B·T per particle: a smaller change of energy drowns in thermal noise
OVERSHOOT = 0.25  # of R outside 0 to 1: past it, rising and falling parts of the energy cancel
FINAL_SHARE = 4  # the last quarter of a history gives the final value


def particle_relaxation(
    histories: Doubles, parameters: Parameters, cells: int, particles: int, noise: float = 0.0
) -> ParticleRelaxation:
    """`histories` is [configuration, sweep, energy or offset], as changes per particle. A change
    of energy below `noise` does not count.

    It follows the energy, as the paper does. Where there is none, or the packed start has
    about the final energy already, it follows the mean squared offset from the cells' centres.
    """
    energy, offset = histories.transpose(2, 0, 1)
    curve = relaxation(energy)
    clear = abs(energy[:, -1].mean()) > max(CLEAR_CHANGE * parameters.temperature, noise)
    bounded = np.abs(np.array(curve["relaxation"]) - 0.5).max() < 0.5 + OVERSHOOT
    if clear and curve["tau"] > 0 and bounded:
        return ParticleRelaxation(cells=cells, particles=particles, quantity="energy", **curve)
    curve = relaxation(offset)
    return ParticleRelaxation(cells=cells, particles=particles, quantity="offset", **curve)


def relaxation(histories: Doubles) -> Relaxation:
    """`histories` is [configuration, sweep].

    Numerator and denominator are averaged separately, since one configuration can start at its
    final value. The error is a jackknife over configurations.
    """
    number, total = len(histories), histories.sum(axis=0)
    curve, error = _curve(total), None
    if number > 1:
        error = float(_integral(_curve(total - histories)).std() * np.sqrt(number - 1))
    return Relaxation(
        sweeps=list(range(len(curve))),
        relaxation=curve.round(5).tolist(),
        tau=float(_integral(curve)),
        tau_error=error,
    )


def _curve(history: Doubles) -> Doubles:
    """Zero throughout for a quantity that has nowhere to go."""
    tail = history.shape[-1] // FINAL_SHARE
    excess = history - history[..., -tail:].mean(axis=-1, keepdims=True)
    start = excess[..., :1]
    return np.divide(excess, start, out=np.zeros_like(excess), where=start != 0)


def _integral(curve: Doubles) -> Doubles:
    return np.asarray(curve.sum(axis=-1) - (curve[..., 0] + curve[..., -1]) / 2)
