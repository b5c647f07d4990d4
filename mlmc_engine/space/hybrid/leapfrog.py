"""The leapfrog integrator, in the form of velocity Verlet, and what it records on the way."""

from typing import NamedTuple

import numpy as np

from mlmc_engine.kernels.arrays import Doubles, Indices, Singles
from mlmc_engine.kernels.jit import kernel, kernel_inline
from mlmc_engine.kernels.vectors import WIDE, fused, total, wide_load, wide_spread
from mlmc_engine.space.hybrid.neighbours import SIDE, Lists, make_lists
from mlmc_engine.space.hybrid.pair_forces import System, compute_forces

KINETIC, POTENTIAL, VIRIAL = range(3)  # the columns of a point's record
LONGEST_DRIFT = np.float32(SIDE / 8)  # in one step: it keeps a runaway within the integers


class Phase(NamedTuple):
    """A point in phase space. Each array is [axis, particle], flat and padded to whole vectors."""

    x: Indices
    velocity: Singles
    force: Singles


@kernel_inline
def _kinetic_energy(velocity: Singles) -> float:
    twice = wide_spread(0)
    for at in range(0, len(velocity), WIDE):
        twice = fused(wide_load(velocity, at), wide_load(velocity, at), twice)
    return float(total(twice)) / 2


@kernel_inline
def _kick(phase: Phase, time: np.float32) -> None:
    for i in range(len(phase.velocity)):
        phase.velocity[i] += time * phase.force[i]


@kernel_inline
def _drift(phase: Phase, lists: Lists, per_speed: np.float32, flat: bool) -> bool:
    """Returns whether the lists still hold. A reversed velocity undoes this exactly."""
    x, origins, padded, strayed = phase.x, lists.origins, lists.padded, np.int32(0)
    for i in range(len(x)):
        by = min(max(phase.velocity[i] * per_speed, -LONGEST_DRIFT), LONGEST_DRIFT)
        x[i] = np.int32(x[i] + np.int32(np.rint(by)))
    y, z, from_y, from_z = x[padded:], x[2 * padded :], origins[padded:], origins[2 * padded :]
    for i in range(padded):
        a, b = np.float32(np.int32(x[i] - origins[i])), np.float32(np.int32(y[i] - from_y[i]))
        c = np.float32(0) if flat else np.float32(np.int32(z[i] - from_z[i]))
        strayed = np.int32(strayed | (a * a + b * b + c * c > lists.slack * lists.slack))
    return not strayed


@kernel_inline
def _integrate(
    phase: Phase,
    system: System,
    step: float,
    between: int,
    points: Indices,
    records: Doubles,
    flat: bool,
) -> None:
    per_speed, holds = np.float32(step * SIDE / system.length), False
    for done in range((len(records) - 1) * between + 1):
        if done:
            _kick(phase, np.float32(step / 2))
            holds = _drift(phase, system.lists, per_speed, flat)
        if not holds:
            make_lists(phase.x, system.lists, flat)
        recording = done % between == 0
        if system.forces.repulsion:
            energy, virial = compute_forces(phase.x, phase.force, system, recording, flat, False)
        else:
            energy, virial = compute_forces(phase.x, phase.force, system, recording, flat, True)
        if done:
            _kick(phase, np.float32(step / 2))
        if recording:
            record, point = records[done // between], points[done // between]
            record[POTENTIAL], record[VIRIAL] = energy, virial
            record[KINETIC] = _kinetic_energy(phase.velocity)
            for i in range(len(point)):
                point[i] = phase.x[i]


@kernel
def integrate_2d(
    phase: Phase, system: System, step: float, between: int, points: Indices, records: Doubles
) -> None:
    """Fill each row of `points` and `records`: at the start, and then `between` steps apart."""
    _integrate(phase, system, step, between, points, records, True)


@kernel
def integrate_3d(
    phase: Phase, system: System, step: float, between: int, points: Indices, records: Doubles
) -> None:
    _integrate(phase, system, step, between, points, records, False)
