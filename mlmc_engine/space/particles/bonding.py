"""Moves that make and break the pairs of a dilute gas: aggregation-volume bias (Chen and Siepmann).

A hop seldom finds a partner in a thin gas, and seldom leaves a deep well. So half of these moves
put a particle beside another of its block, at a distance drawn by the Boltzmann factor, and half
put it anywhere in the block. Hastings's ratio corrects for the aim. Neither place may have more
than one neighbour, so larger clusters grow only as fast as hops bring particles to them.
"""

import math
from typing import NamedTuple

import numpy as np

from mlmc_engine.kernels.arrays import Doubles
from mlmc_engine.kernels.jit import kernel, kernel_part
from mlmc_engine.kernels.variates import next_variates, pick
from mlmc_engine.kernels.vectors import WIDE, total, wide_spread
from mlmc_engine.potentials.integrals import ball_volume
from mlmc_engine.space.particles.cell_lists import (
    FAR,
    CellLists,
    Nearby,
    Stencil,
    gather,
    get,
    put,
    return_own,
    take_own,
)
from mlmc_engine.space.particles.interaction import Interaction, Point, energy_at, pair_energies
from mlmc_engine.space.particles.metropolis import scaled
from mlmc_engine.space.particles.moves import Span, Workspace

SHELLS = 512  # out to the cutoff: some tens then span the well of Lennard-Jones, however cold


class Aim(NamedTuple):
    """Where a particle is put around its partner, in shells of equal width."""

    width: float
    below: Doubles  # the probability of each shell and those inside it
    density: Doubles  # the probability per unit volume, in each shell


def new_aim(model: Interaction, dimension: int) -> Aim:
    edges = np.linspace(0, math.sqrt(model.cutoff), SHELLS + 1)
    _fill_costs(costs := np.empty(SHELLS), edges[1], model)
    factors = np.exp(costs.min() - costs)
    below = np.cumsum(factors * ball_volume(dimension) * np.diff(edges**dimension))
    return Aim(float(edges[1]), below / below[-1], factors / below[-1])


@kernel
def _fill_costs(costs: Doubles, width: float, model: Interaction) -> None:
    """βφ in the middle of each shell, as the moves see it."""
    for shell in range(len(costs)):
        squared = wide_spread(((shell + 0.5) * width) ** 2)
        costs[shell] = model.beta * total(pair_energies(squared, model)) / WIDE


@kernel_part
def _beside(partner: Point, aim: Aim, dimension: int, work: Workspace) -> Point:
    along, around = next_variates(work.buffer, work.stream), next_variates(work.buffer, work.stream)
    shell = min(int(np.searchsorted(aim.below, along.x + 0.5)), SHELLS - 1)
    inner, outer = float(shell) ** dimension, (shell + 1.0) ** dimension
    r = aim.width * (inner + (along.y + 0.5) * (outer - inner)) ** (1 / dimension)
    height = 2.0 * around.z if dimension == 3 else 0.0
    flat, angle = r * math.sqrt(1 - height * height), 2 * math.pi * around.x
    return (
        np.float32(partner[0] + flat * math.cos(angle)),
        np.float32(partner[1] + flat * math.sin(angle)),
        np.float32(partner[2] + r * height),
    )


@kernel_part
def _chance(near: Nearby, span: Span, point: Point, aim: Aim, volume: float) -> float:
    """Twice the density with which this place is proposed, or 0 if it has several neighbours."""
    chance, neighbours = 1 / volume, 0
    for j in range(span[1]):
        x, y, z = get(near, j)
        squared = (x - point[0]) ** 2 + (y - point[1]) ** 2 + (z - point[2]) ** 2
        if squared < (SHELLS * aim.width) ** 2:
            shell, neighbours = min(int(math.sqrt(squared) / aim.width), SHELLS - 1), neighbours + 1
            chance += (j >= span[0]) * aim.density[shell] / (span[1] - span[0] - 1)
    return chance if neighbours <= 1 else 0.0


@kernel
def bond(
    blocks: CellLists, stencil: Stencil, model: Interaction, aim: Aim, work: Workspace
) -> None:
    """As many tries in each block as it has particles."""
    near, volume = work.here, np.float64(blocks.side) ** blocks.dimension
    for block in range(len(blocks.counts)):
        held = int(np.int64(blocks.counts[block]))
        if held < 2:
            continue
        start = gather(blocks, stencil, block, len(stencil.shifts), near)
        span = start, take_own(blocks, block, near, start)
        for _ in range(held):
            i, random = (
                pick(work.buffer, work.stream, held),
                next_variates(work.buffer, work.stream),
            )
            old, new = get(near, start + i), scaled(random, blocks.side, blocks.dimension)
            if pick(work.buffer, work.stream, 2):
                j = (i + 1 + pick(work.buffer, work.stream, held - 1)) % held
                new = _beside(get(near, start + j), aim, blocks.dimension, work)
            if max(abs(new[0]), abs(new[1]), abs(new[2])) >= blocks.side / np.float32(2):
                continue
            near.x[start + i] = FAR
            back, there = (
                _chance(near, span, old, aim, volume),
                _chance(near, span, new, aim, volume),
            )
            change = energy_at(near, span[1], new, model) - energy_at(near, span[1], old, model)
            taken = (
                back * there > 0
                and model.beta * change + math.log(there / back) <= random.threshold
            )
            x, y, z = new if taken else old
            put(near, start + i, x, y, z)
        return_own(blocks, block, near, *span)
