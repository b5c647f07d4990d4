"""Moves on a table that is not Gaussian, and fitting one."""

import itertools

import numpy as np
import pytest
from scipy import special

from mlmc_engine.kernels.monitor import UNWATCHED
from mlmc_engine.kernels.randomness import new_stream
from mlmc_engine.space.flow.lattice.chains import Chains
from mlmc_engine.space.flow.lattice.compatible import compatible_sweep
from mlmc_engine.space.flow.lattice.fitting import fit
from mlmc_engine.space.flow.lattice.tables import DEGREE, SHELLS, TERMS, FittedTable, Scale
from mlmc_engine.space.flow.reservoirs import Reservoirs, Windows
from mlmc_engine.space.lattice.lattice import coarsen

ERRORS = 4.5  # standard errors, over many comparisons


def stream(seed):
    return new_stream(np.random.default_rng(seed))


def plain_energy(table, values):
    """Of [configuration, cell, cell], straight from the formula."""
    x, energy = 2 * values / table.scale.top - 1, table.own()[values].sum(axis=(1, 2))
    for offset in itertools.product(range(-3, 4), repeat=2):
        size, other = (
            tuple(sorted(abs(step) for step in offset if step)),
            np.roll(x, offset, (1, 2)),
        )
        for (shell, a, b), coupling in zip(TERMS, table.coefficients[DEGREE:], strict=True):
            if weight := SHELLS[shell].weights.get(size):
                energy += weight * coupling * (x ** (a + 1) * other ** (b + 1)).sum(axis=(1, 2))
    return energy


def chains_on(table, reservoirs, across, seed=1):
    start = np.full((len(reservoirs.mu), across, across), table.scale.top // 2)
    chains = Chains(table.scale, start, stream(seed), UNWATCHED)
    chains.use(table)
    chains.settle(reservoirs, 200)
    return chains


@pytest.mark.parametrize("broken", [False, True])
def test_a_small_lattice_has_the_exact_averages_and_a_wrong_table_has_not(broken):
    coefficients = np.random.default_rng(2).normal(0, 0.1, DEGREE + len(TERMS))
    coefficients[DEGREE + TERMS.index((3, 0, 0))] = 0  # three cells on, a cell would meet itself
    table = FittedTable(Scale(lowest=10, unit=3, top=2), coefficients)
    reservoirs = Reservoirs(np.linspace(105, 130, 8), np.linspace(-0.1, 0.1, 8), width=5.0)
    every = np.indices((3,) * 9).reshape(9, -1).T.reshape(-1, 3, 3)
    energy, total = plain_energy(table, every), table.scale.counts(every).sum(axis=(1, 2))
    away = total - reservoirs.centre[:, None]
    chances = special.softmax(reservoirs.mu[:, None] * total - away**2 / 50 - energy, axis=1)

    chains = chains_on(FittedTable(table.scale, coefficients * (1 + 0.2 * broken)), reservoirs, 3)
    film, number = chains.film(reservoirs, 8000, 4)
    found = chains.terms(film) @ coefficients
    assert found[0] == pytest.approx(plain_energy(table, film[0].astype(int)), abs=1e-4)
    misses = (found.mean(axis=1) - chances @ energy) / (found.std(axis=1) / np.sqrt(8000))
    assert (np.abs(misses).max() > ERRORS) == broken
    assert broken or number == pytest.approx(chances @ total, abs=0.15)


def attracting():
    """Two wells in f, and neighbours that like to be alike."""
    scale, coefficients = Scale(lowest=100, unit=1, top=30), np.zeros(DEGREE + len(TERMS))
    coefficients[[1, 3, DEGREE]] = 3.5, 2.5, -0.4
    return FittedTable(scale, coefficients), Reservoirs(
        np.linspace(109, 121, 16) * 64, np.zeros(16), width=10.0
    )


def test_compatible_moves_keep_the_coarser_counts_and_the_energy():
    table, reservoirs = attracting()
    chains, rng, gains = chains_on(table, reservoirs, 8), np.random.default_rng(3), []
    for _ in range(40):
        chains.film(reservoirs, 1, 10)
        before = chains.values.astype(int)
        compatible_sweep(chains, rng)
        after = chains.values.astype(int)
        assert np.mean(after != before) > 0.3
        assert all(
            np.array_equal(coarsen(a), coarsen(b)) for a, b in zip(before, after, strict=True)
        )
        gains += list(plain_energy(table, after) - plain_energy(table, before))
    assert abs(np.mean(gains)) < ERRORS * np.std(gains) / np.sqrt(len(gains))


def test_a_fitted_table_reproduces_the_one_that_made_its_counts_in_a_wider_lattice():
    table, reservoirs = attracting()
    film, number = chains_on(table, reservoirs, 8).film(reservoirs, 400, 6)
    fitted = fit(
        Windows(reservoirs, number, table.scale.counts(film), 1.0), 10, 1600, stream(4), UNWATCHED
    )
    wider, found = Reservoirs(4 * reservoirs.centre, reservoirs.mu, 20.0), []
    for each in (table, fitted):
        film, number = chains_on(each, wider, 16).film(wider, 200, 6)
        counts = each.scale.counts(film)
        found.append((wider.mu_at(number), counts.var(axis=(2, 3)).mean(), np.diff(counts).var()))
    (mu, *variances), (fitted_mu, *fitted_variances) = found
    assert fitted_mu == pytest.approx(mu, abs=0.06 * np.ptp(mu))
    assert fitted_variances == pytest.approx(variances, rel=0.02)
