"""R(τ) and τ_eq, eqs. 15 to 17, from the history of a quantity in many CMC runs."""

import numpy as np

from mlmc_engine.kernels.arrays import Doubles
from mlmc_engine.result.schema import Relaxation

FINAL_SHARE = 4  # the last quarter of a history gives the final value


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
